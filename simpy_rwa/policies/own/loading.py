"""Running the file of a user's policy, with modules that no other policy shares."""

import os
import pickle
import sys
import sysconfig
import traceback
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from simpy_rwa.errors import located, unknown
from simpy_rwa.policies.catalog import OwnPolicy
from simpy_rwa.policies.own.inputs import users_modules

_MODULE = "simpy_rwa_own_policy"


class Imports:
    """Within ``with``, imports look beside one policy's file, and find that policy's modules."""

    def __init__(self, file: str) -> None:
        self._path = list(sys.path)
        self._own: dict[str, ModuleType] = {}
        self._hidden: list[str] = []  # modules from elsewhere, whose names the policy's have
        if file:
            folder, library = str(Path(file).parent), sysconfig.get_path("stdlib")
            last = max((i for i, x in enumerate(self._path) if _is_in(x, library)), default=-1)
            self._path = [x for x in self._path[: last + 1] if _is_in(x, library)]
            self._path += [folder, *sys.path]
            self._hidden = [
                name
                for name, module in users_modules().items()
                if (rival := PathFinder.find_spec(name.partition(".")[0], [folder]))
                and rival.origin
                and not _is_in(module.__file__ or "", os.path.dirname(rival.origin))
            ]

    def __enter__(self) -> None:
        names = (*self._hidden, *self._own)
        self._others = {name: sys.modules.pop(name) for name in names if name in sys.modules}
        self._count = len(sys.modules) + len(self._own)
        sys.modules.update(self._own)
        self._path, sys.path = sys.path, self._path

    def __exit__(self, *_: object) -> None:
        self._path, sys.path = sys.path, self._path
        if len(sys.modules) != self._count:
            self._own |= users_modules(list(sys.modules)[self._count :])
        for name in self._own:
            sys.modules.pop(name, None)
        sys.modules.update(self._others)


def _is_in(path: str, folder: str) -> bool:
    return Path(path).is_relative_to(folder) and "site-packages" not in Path(path).parts[-1:]


def load_function(own: OwnPolicy) -> Any:
    """In a worker this is a fresh copy, so that no point sees the state that another left."""
    if own.pickled:
        return pickle.loads(own.pickled)
    if own.given is not None:
        return own.given
    module = sys.modules[_MODULE] = ModuleType(_MODULE)  # dataclasses look their module up
    module.__file__ = own.file
    try:
        exec(compile(own.source, own.file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        line = next((frame.lineno for frame in frames[::-1] if frame.filename == own.file), None)
        problem = f"policy {own.name} cannot be loaded ({type(error).__name__}: {error})"
        raise located(own.file, line, f"{problem}. Correct the file.") from None
    functions = {name: value for name, value in vars(module).items() if callable(value)}
    if own.function not in functions:
        raise located(own.file, None, unknown("function", own.function, functions))
    return functions[own.function]
