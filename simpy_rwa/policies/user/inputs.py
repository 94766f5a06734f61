"""Track the files and environment variables that a user's rule reads.

A stored point is reused only if they are unchanged. An input is written ``kind:name``, and is
stored with the value that it had.
"""

import functools
import importlib.util
import os
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import ModuleType
from typing import Any
from urllib.parse import unquote, urlsplit

from simpy_rwa.cache import PACKAGE, cache_folder, digest, file_digest
from simpy_rwa.errors import RwaError

Inputs = dict[str, str]
_watching: list["_Watch"] = []
# What these events lead to cannot be checked later.
_OPAQUE = {
    **dict.fromkeys(("subprocess.Popen", "os.system", "os.posix_spawn"), "runs another program"),
    "socket.connect": "uses the network",
}


def _listing(folder: str) -> str:
    try:
        return digest(sorted(os.listdir(folder)))
    except OSError:
        return ""


_VALUES: dict[str, Callable[[str], str]] = {
    "file": file_digest,
    "database": lambda path: file_digest(path) + file_digest(f"{path}-wal"),
    "exists": lambda path: str(os.path.exists(path)),
    "listing": _listing,
    "variable": lambda name: digest(os.environ.get(name)),
    "directory": lambda _: os.getcwd(),
    "unknown": lambda _: "",
}


def _value(key: str) -> str:
    kind, _, name = key.partition(":")
    return _VALUES[kind](name)


def named(inputs: Inputs, *kinds: str) -> list[str]:
    parts = (key.partition(":") for key in inputs)
    return [name for kind, _, name in parts if kind in kinds]


def unchanged(inputs: Inputs) -> bool:
    return not named(inputs, "unknown") and all(_value(key) == x for key, x in inputs.items())


def one_version(seen: Inputs, inputs: Inputs) -> None:
    """Add a point's inputs to those of the run, unless it read another version of a file."""
    for key, value in inputs.items():
        kind, _, name = key.partition(":")
        if kind in ("file", "database") and seen.setdefault(key, value) != value:
            raise RwaError(
                f"{name} changed during the run, which was stopped so that the results do not "
                "mix two versions. Run again to compute them all with the new one."
            )


@functools.cache
def _not_the_users() -> tuple[str, ...]:
    installed = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    folders = (*installed, str(PACKAGE), str(cache_folder()), "/proc", "/sys", "/etc")
    return (*(os.path.join(folder, "") for folder in folders), "/dev/null", "/dev/urandom")


def is_users(path: str) -> bool:
    installed = "site-packages" in path or "dist-packages" in path
    return not (installed or path.startswith(_not_the_users()))


def users_modules(names: Iterable[str] | None = None) -> dict[str, ModuleType]:
    """Those of the imported modules that are neither Python's, ours nor installed."""
    found = {}
    for name in list(sys.modules) if names is None else names:
        fields: Any = getattr(sys.modules.get(name), "__dict__", {})
        places = [fields.get("__file__")] if fields.get("__file__") else fields.get("__path__")
        with suppress(Exception):  # a module may hold anything
            if name != "__main__" and places and all(map(is_users, places)):
                found[name] = sys.modules[name]
    return found


class _Watch:
    def __init__(self) -> None:
        self.found: Inputs = {}
        self.written: set[str] = set()
        self._busy = False  # taking a value causes events of its own

    def note(self, kind: str, name: str) -> None:
        if not self._busy and (key := f"{kind}:{name}") not in self.found:
            self._busy = True
            try:
                self.found[key] = _value(key)
            finally:
                self._busy = False

    def note_path(self, kind: str, path: Any) -> None:
        if isinstance(path, str | bytes | os.PathLike):
            path = os.path.abspath(os.fsdecode(path))
            if path.endswith(".pyc"):
                with suppress(ValueError):
                    path = importlib.util.source_from_cache(path)
            if is_users(path):
                self.note(kind, path)

    def hear(self, event: str, args: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(args[0], int):
            if args[2] & (os.O_WRONLY | os.O_RDWR):
                self.written.add(os.path.abspath(os.fsdecode(args[0])))
            if not args[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
                self.note_path("file", args[0])
        elif event == "sqlite3.connect" and (name := os.fsdecode(args[0])) not in ("", ":memory:"):
            is_uri = name.startswith("file:")
            self.note_path("database", unquote(urlsplit(name).path) if is_uri else name)
        elif event == "ctypes.dlopen" and os.path.isfile(args[0] or ""):
            self.note_path("file", args[0])
        elif event in ("os.listdir", "os.scandir") and _by_the_user():
            self.note_path("listing", args[0] or ".")
        elif event in _OPAQUE and _by_the_user():
            self.note("unknown", _OPAQUE[event])


def _by_the_user() -> bool:
    """Whether the user's code led to this call, other than by importing or compiling."""
    frame: Any = sys._getframe()
    while frame := frame.f_back:
        file = frame.f_code.co_filename
        if "importlib" in file or f"{os.sep}numba{os.sep}" in file:
            return False
        if not file.startswith("<") and is_users(file):
            return True
    return False


@contextmanager
def swapped(owner: object, name: str, value: object) -> Iterator[None]:
    before = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)


@contextmanager
def watched(files: list[str]) -> Iterator[Inputs]:
    """What the rules in ``files`` read during the block. For workers: the hook stays for good."""
    _listen()
    watch, stat, variable = _Watch(), os.stat, type(os.environ).__getitem__

    def noted_stat(path: Any, **options: Any) -> os.stat_result:
        if _by_the_user():
            watch.note_path("exists", path)
        return stat(path, **options)

    def noted_variable(environment: Any, name: str) -> Any:
        if _by_the_user():
            watch.note("variable", os.fsdecode(name))
        return variable(environment, name)

    with ExitStack() as stack:
        stack.enter_context(swapped(os, "stat", noted_stat))
        stack.enter_context(swapped(type(os.environ), "__getitem__", noted_variable))
        # Bytecode is checked by size and second only, so it can miss a quick edit.
        stack.enter_context(swapped(sys, "dont_write_bytecode", True))
        _watching.append(watch)
        stack.callback(_watching.pop)
        yield watch.found
    for file in files:
        watch.found.pop(f"file:{file}", None)  # its text travels with the point
    for key, value in list(watch.found.items()):
        kind, _, name = key.partition(":")
        if name in watch.written or (kind == "database" and _value(key) != value):
            del watch.found[key]
            watch.note("unknown", f"both reads and writes {name}")
    paths = named(watch.found, "file", "database", "exists", "listing")
    beside = tuple(os.path.join(os.path.dirname(file), "") for file in files)
    if not all(path.startswith(beside) and path.endswith(".py") for path in paths):
        watch.note("directory", "")  # a path may have been relative to it


@functools.cache
def _listen() -> None:
    _not_the_users()
    sys.addaudithook(lambda event, args: _watching[0].hear(event, args) if _watching else None)
