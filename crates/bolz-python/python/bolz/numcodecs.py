"""The codec "bolz" for numcodecs, and so for arrays of Zarr format 2."""

from dataclasses import dataclass
from typing import Any, Literal

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ndarray_copy

from ._bolz import BolzCompressor, compress, decompress


@dataclass
class Bolz(Codec):  # type: ignore[misc]
    """Compresses each chunk as one frame, with the level and favor of bolz.compress."""

    codec_id = "bolz"

    level: int = 6
    favor: Literal["size", "balance", "speed"] | int = "size"

    def __post_init__(self) -> None:
        # The constructor refuses a wrong level or favor, before an array is stored with it.
        BolzCompressor(self.level, favor=self.favor)

    def encode(self, buf: Any) -> bytes:
        return compress(ensure_contiguous_ndarray(buf), self.level, favor=self.favor)

    def decode(self, buf: Any, out: Any = None) -> Any:
        return ndarray_copy(decompress(ensure_contiguous_ndarray(buf)), out)
