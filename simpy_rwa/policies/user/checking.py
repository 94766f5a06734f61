"""Make numba check indices in a user's rule and its helpers, and find a rule that was seen before.

numba freezes the values that a function reads into its code. So compiled code can serve another
point only if the functions, their options and all those values are the same.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from enum import Enum
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.registry import cpu_target

from simpy_rwa.policies.user.inputs import is_users, swapped

_LIBRARIES = {*sys.stdlib_module_names, "numpy", "numba", "scipy", "simpy_rwa"}
_PLAIN = (type(None), int, float, complex, str, bytes, range, np.dtype, numba.types.Type)
# An error in a parallel loop may never reach its caller, and the engines cannot run object mode.
_DROPPED = ("parallel", "forceobj", "looplift")
_KEPT = 16  # rules; each holds on to its arrays


@contextmanager
def checking() -> Iterator[None]:
    """A user's numba functions that are made in this block check indices, and use no cache.

    numba's caches do not notice a change of options or of a global value.
    """
    make, enable_caching = Dispatcher.__init__, Dispatcher.enable_caching

    def make_checked(self: Any, py_func: Any, *args: Any, **options: Any) -> None:
        make(self, py_func, *args, **options)
        if is_users(py_func.__code__.co_filename):
            self.targetoptions["boundscheck"] = True

    def cache_unless_users(self: Any) -> None:
        if not is_users(self.py_func.__code__.co_filename):
            enable_caching(self)

    with (
        swapped(Dispatcher, "__init__", make_checked),
        swapped(Dispatcher, "enable_caching", cache_unless_users),
        swapped(Dispatcher, "_memo", {}),  # of those that were unpickled
    ):
        yield


@dataclass
class Checked:
    """A copy of a numba function in which it, and all that it calls, checks indices."""

    jitted: Any
    compiled: dict[object, Any] = field(default_factory=dict)  # into the engines, by parameters


_seen: dict[tuple[object, ...], Checked] = {}


def checked(function: Any) -> Checked:
    """The checked copy of a numba function. An equal function gets the same one again."""
    copier = _Copier()
    result = Checked(copier.copy(function, ()))
    if known := _seen.get(key := tuple(copier.facts)):
        return known
    for copy, signatures in copier.declared:
        for signature in signatures:
            copy.compile(signature)
        copy.disable_compile()
    if copier.complete:
        _seen[key] = result
        if len(_seen) > _KEPT:
            del _seen[next(iter(_seen))]
    return result


class _Copier:
    """Copies numba functions, and notes all that their compiled code depends on."""

    def __init__(self) -> None:
        self.facts: list[object] = []
        self.complete = True  # False once it meets a value that it cannot describe
        self.declared: list[tuple[Any, Any]] = []  # the copies that have fixed signatures
        self._copies: dict[object, Any] = {}

    def copy(self, value: Any, names: tuple[str, ...]) -> Any:
        """``names`` are the attributes that the function in hand may read from a module."""
        place = (id(value), names) if isinstance(value, ModuleType) else id(value)
        if place in self._copies:
            self.facts.append(("again", list(self._copies).index(place)))
            return self._copies[place]
        if _is_of_a_library(value):
            self.facts.append(("library", id(value)))  # the copy keeps it alive
        elif isinstance(value, Dispatcher):
            copy = self._function(place, value.py_func, value.targetoptions, value.locals)
            if not value._can_compile:  # type: ignore[attr-defined]
                self.facts.append(str(value.nopython_signatures))
                self.declared.append((copy, value.nopython_signatures))
            return copy
        elif isinstance(value, FunctionType) and (options := _jitable_options(value)) is not None:
            return self._function(place, value, options, {})
        elif isinstance(value, ModuleType):
            module = self._copies[place] = ModuleType(value.__name__)
            vars(module).update(vars(value))
            vars(module).update(self._named(vars(value), names, names))
            self.complete &= "__getattr__" not in vars(value)
            return module
        elif isinstance(value, tuple):
            self.facts.append((type(value).__name__, getattr(value, "_fields", ()), len(value)))
            return getattr(value, "_make", tuple)([self.copy(x, names) for x in value])
        else:
            self.facts.append(fact := _described(value))
            self.complete &= fact is not None
        return value

    def _named(self, space: Any, wanted: Any, names: tuple[str, ...]) -> dict[str, Any]:
        self.facts.append(found := tuple(name for name in wanted if name in space))
        return {name: self.copy(space[name], names) for name in found}

    def _function(self, place: object, function: Any, options: Any, local_types: Any) -> Any:
        code, cells = function.__code__, function.__closure__ or ()
        options = {key: x for key, x in options.items() if key not in _DROPPED}
        options |= {"nopython": True, "boundscheck": True}
        self.facts.append((code, code.co_filename, repr(options), repr(local_types)))
        steps = list(_instructions(code))
        names = tuple(sorted({x.argval for x in steps if x.opname in ("LOAD_ATTR", "LOAD_METHOD")}))
        wanted = sorted({x.argval for x in steps if x.opname == "LOAD_GLOBAL"})
        space, own_cells = dict(function.__globals__), tuple(CellType() for _ in cells)
        plain = FunctionType(code, space, function.__name__, None, own_cells)
        plain.__defaults__ = self.copy(function.__defaults__, names)
        if keywords := function.__kwdefaults__:
            plain.__kwdefaults__ = self._named(keywords, keywords, names)
        # It is noted before its helpers are copied, since they may call it.
        copy = self._copies[place] = numba.jit(plain, locals=dict(local_types), **options)
        space.update(self._named(function.__globals__, wanted, names))
        for own, cell in zip(own_cells, cells, strict=True):
            with suppress(ValueError):  # an empty cell
                own.cell_contents = self.copy(cell.cell_contents, names)
        return copy


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _is_of_a_library(value: Any) -> bool:
    """True for the modules, functions and classes that are the same for every point."""
    if isinstance(value, BuiltinFunctionType | np.ufunc):
        return True
    if not isinstance(value, ModuleType):
        if not callable(value):
            return False
        value = sys.modules.get(getattr(value, "__module__", None) or "")
    file = getattr(value, "__file__", None)
    name = getattr(value, "__name__", "").partition(".")[0]
    return name in _LIBRARIES and not (file and is_users(file))


def _jitable_options(function: Any) -> Any:
    """The options that ``register_jitable`` gave a function, or None if it did not mark it."""
    cpu_target.typing_context.refresh()
    with suppress(ValueError, AttributeError):
        (template,) = cpu_target.typing_context.resolve_value_type(function).templates
        if template._overload_func.__qualname__.startswith("register_jitable."):
            return template._jit_options
    return None


def _described(value: Any) -> object:
    """What tells a constant from every other, or None if that is not known."""
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        content = hashlib.sha256(value.tobytes()).digest()
        return type(value).__name__, repr(value.dtype), value.shape, value.strides, content
    if isinstance(value, (*_PLAIN, Enum)):
        return type(value).__name__, repr(value)
    if isinstance(value, type) and issubclass(value, Enum):
        return repr(list(value.__members__.items()))
    if isinstance(value, type) and issubclass(value, tuple | Exception):
        return value.__name__, repr([getattr(value, x, 0) for x in ("_fields", "_field_defaults")])
    return None
