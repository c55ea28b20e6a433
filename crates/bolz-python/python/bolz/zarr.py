"""The codec "bolz" for arrays of Zarr format 3."""

from __future__ import annotations

import asyncio
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal, Self

from zarr.abc.codec import BytesBytesCodec

from ._bolz import BolzCompressor, compress, decompress

if TYPE_CHECKING:
    from zarr.abc.buffer import Buffer
    from zarr.core.array_spec import ArraySpec


@dataclass(frozen=True)
class BolzCodec(BytesBytesCodec):
    """Compresses each chunk as one frame, with the level and favor of bolz.compress."""

    is_fixed_size = False

    level: int = 6
    favor: Literal["size", "balance", "speed"] | int = "size"

    def __post_init__(self) -> None:
        # The constructor refuses a wrong level or favor, before an array is stored with it.
        BolzCompressor(self.level, favor=self.favor)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        if data.get("name", "bolz") != "bolz":
            raise ValueError(f"the codec's name must be 'bolz', not {data['name']!r}")
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": "bolz", "configuration": asdict(self)}

    async def _encode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        data = chunk.as_numpy_array().data
        packed = await asyncio.to_thread(compress, data, self.level, favor=self.favor)
        return spec.prototype.buffer.from_bytes(packed)

    async def _decode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        content = await asyncio.to_thread(decompress, chunk.as_numpy_array().data)
        return spec.prototype.buffer.from_bytes(content)

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size depends on the content")
