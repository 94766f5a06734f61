"""Running the file of a user's policy, and noting which other files the policy reads."""

import functools
import importlib.util
import os
import pickle
import sys
import sysconfig
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from simpy_rwa.cache import PACKAGE, cache_folder, file_digest
from simpy_rwa.errors import located, unknown
from simpy_rwa.policies.catalog import OwnPolicy

_watched = threading.local()


def load_function(own: OwnPolicy) -> Any:
    """A fresh copy of the function, so that no point sees the state that another left."""
    if own.pickled:
        return pickle.loads(bytes.fromhex(own.pickled))
    module = ModuleType("simpy_rwa_own_policy")
    module.__file__ = own.file
    sys.modules[module.__name__] = module  # dataclasses look their module up
    if (folder := str(Path(own.file).parent)) not in sys.path:
        sys.path.append(folder)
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


@contextmanager
def files_read() -> Iterator[dict[str, str]]:
    """The user's files that this thread reads or imports in the block, each with its digest.

    A stored result is stale once one of them changes. For workers only: the hook stays for good.
    """
    _watch_opens()
    found: dict[str, str] = {}
    # Bytecode is checked by size and second only, so it can miss a quick edit.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    _watched.found, search_path = found, list(sys.path)
    try:
        yield found
    finally:
        _watched.found, sys.dont_write_bytecode = None, before
        sys.path[:] = search_path
        for name, module in list(sys.modules.items()):
            if getattr(module, "__dict__", {}).get("__file__") in found:
                del sys.modules[name]  # the next point imports it afresh


@functools.cache
def _watch_opens() -> None:
    installed = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    folders = (*installed, str(PACKAGE), str(cache_folder()), "/proc", "/sys", "/dev", "/etc")
    not_the_users = tuple(os.path.join(folder, "") for folder in folders)

    def hook(event: str, args: tuple[Any, ...]) -> None:
        if event != "open" or (found := getattr(_watched, "found", None)) is None:
            return
        if isinstance(args[0], int) or args[2] & (os.O_WRONLY | os.O_CREAT):
            return
        path = os.path.abspath(os.fsdecode(args[0]))
        if path.endswith(".pyc"):
            with suppress(ValueError):
                path = importlib.util.source_from_cache(path)
        if path not in found and not path.startswith(not_the_users) and "site-packages" not in path:
            found[path] = ""  # first, since taking the digest opens the file again
            found[path] = file_digest(path)

    sys.addaudithook(hook)
