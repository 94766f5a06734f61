"""Save the values that a user's modules hold, and put them into newly loaded copies of those."""

import importlib
import pickle
from collections.abc import Iterator
from enum import Enum
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
from numba.extending import is_jitted

Place = tuple[str, ...]  # a module's name, and then the names that lead to a value


def snapshot(modules: dict[str, ModuleType], kept: Any) -> bytes:
    """Pickle ``kept`` with the modules' values. The modules must be importable meanwhile."""
    values = {place: getattr(*holder) for place, holder in _holders(modules).items()}
    try:
        return bytes(cloudpickle.dumps((list(modules), values, kept)))
    except Exception:
        # What cannot be pickled, such as an open file, stays as loading makes it.
        values = {place: value for place, value in values.items() if _can_pickle(value)}
        return bytes(cloudpickle.dumps((list(modules), values, kept)))


def restore(saved: bytes) -> Any:
    """Set the values of the modules that ``import`` finds now, and return what was ``kept``."""
    names, values, kept = pickle.loads(saved)
    modules = {name: importlib.import_module(name) for name in names}
    holders = _holders(modules)
    for place, value in values.items():
        if place in holders:
            setattr(*holders[place], value)
        elif len(place) == 2:  # a global that the rule made later
            setattr(modules[place[0]], place[1], value)
        elif len(place) == 3:
            setattr(getattr(modules[place[0]], place[1]), place[2], value)
    return kept


def _can_pickle(value: Any) -> bool:
    try:
        cloudpickle.dumps(value)
    except Exception:
        return False
    return True


def _holders(modules: dict[str, ModuleType]) -> dict[Place, tuple[Any, str]]:
    """For each value, the object that holds it and the name of the attribute."""
    return dict(x for name, module in modules.items() for x in _within(module, (name,)))


def _within(owner: Any, place: Place) -> Iterator[tuple[Place, tuple[Any, str]]]:
    if isinstance(owner, FunctionType):
        yield (*place, "__defaults__"), (owner, "__defaults__")
        yield (*place, "__kwdefaults__"), (owner, "__kwdefaults__")
        for name, cell in zip(owner.__code__.co_freevars, owner.__closure__ or (), strict=True):
            if not _is_code(cell.cell_contents):
                yield (*place, "__closure__", name), (cell, "cell_contents")
    for name, value in vars(owner).items():
        if name.startswith(("__", "_abc_")):
            continue
        if not _is_code(value):
            yield (*place, name), (owner, name)
        elif len(place) < 3 and _holds_values(value) and value.__module__ == place[0]:
            yield from _within(value, (*place, name))


def _is_code(value: Any) -> bool:
    return (
        isinstance(value, ModuleType | type) or is_jitted(value) or hasattr(type(value), "__get__")
    )


def _holds_values(value: Any) -> bool:
    if isinstance(value, type):
        return not issubclass(value, Enum)
    return isinstance(value, FunctionType)
