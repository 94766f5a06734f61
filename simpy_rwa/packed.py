"""Arrays as values that compare, pickle and go into JSON, and stay small."""

import base64
import zlib
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Packed:
    dtype: str
    shape: tuple[int, ...]
    text: str = field(repr=False)

    @classmethod
    def of(cls, array: NDArray[Any]) -> Self:
        text = base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()
        return cls(array.dtype.str, array.shape, text)

    def unpack(self) -> NDArray[Any]:
        data = zlib.decompress(base64.b64decode(self.text))
        return np.frombuffer(data, self.dtype).reshape(self.shape)
