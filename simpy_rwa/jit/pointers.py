"""Functions that kernels call by address, and that a copy or another process can find again."""

import ctypes
from collections.abc import Callable
from typing import Any
from weakref import WeakValueDictionary

# By address. Each has an ``address``, which is right again once it is copied or unpickled.
POINTERS: WeakValueDictionary[int, Any] = WeakValueDictionary()

_RULE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)


class PythonRule:
    """A Python function that kernels can call at ``address``, for as long as this object lives.

    It can be copied if it is a method or a ``partial``. A copy of a closure would still act on
    the original's objects.
    """

    function: Callable[[int], int]

    def __init__(self) -> None:
        self._entry = _RULE(lambda _, number: self.function(number))
        self.address = ctypes.cast(self._entry, ctypes.c_void_p).value or 0
        POINTERS[self.address] = self

    def __reduce__(self) -> tuple[Any, ...]:
        # The function comes last, since it usually leads back to what holds the address.
        return PythonRule, (), {"function": self.function}
