"""The codec "bolz" for numcodecs, and so for arrays of Zarr format 2."""

from dataclasses import dataclass
from typing import Any, Literal

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ndarray_copy

from ._bolz import compress, decompress


@dataclass
class Bolz(Codec):  # type: ignore[misc]
    """Compresses each chunk as one frame, with the level and favor of bolz.compress."""

    codec_id = "bolz"

    level: int = 6
    favor: Literal["size", "balance", "speed"] | int = "size"

    def encode(self, buf: Any) -> bytes:
        return compress(ensure_contiguous_ndarray(buf), self.level, favor=self.favor)

    def decode(self, buf: Any, out: Any = None) -> Any:
        return ndarray_copy(decompress(ensure_contiguous_ndarray(buf)), out)
