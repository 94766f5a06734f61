"""Decorators that compile functions with numba and cache the result."""

import functools
import pkgutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name
from numba.extending import overload, register_jitable

from simpy_rwa.cache import cache_folder, code_digest
from simpy_rwa.errors import InputError
from simpy_rwa.jit.pointers import POINTERS

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, and the policies exist only as compiled code. Unset it. "
        "To debug a policy of your own, remove its numba.njit."
    )

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime a kernel counts no references and cannot allocate.
_BARE = {"_nrt": False, "error_model": "numpy"}

# numba watches only a function's own file, and would miss an edit to one that it calls.
_SIMULATION_CODE = ("jit", "network", "policies", "simulation", "learning")


@contextmanager
def _cached_for(function: Callable[..., Any]) -> Iterator[None]:
    planning = function.__module__.startswith("simpy_rwa.planning")
    version = code_digest("planning") if planning else code_digest(*_SIMULATION_CODE)
    # Unlike machines may share a home folder, and numba's index is not safe for two writers.
    builder = f"{numba.__version__}-{get_host_cpu_name()}"
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "kernels" / f"{builder}-{version}")
    try:
        yield
    finally:
        numba.config.CACHE_DIR = before


def _forgiving(compiler: Any) -> Any:
    """A full disk or a damaged cache file should cost a compilation, not the run."""
    cache = compiler._cache
    load, save = cache.load_overload, cache.save_overload

    def load_overload(*args: Any) -> Any:
        try:
            return load(*args)
        except Exception:
            with suppress(OSError):
                cache.flush()
            return None

    def save_overload(*args: Any) -> None:
        with suppress(OSError):
            save(*args)

    cache.load_overload, cache.save_overload = load_overload, save_overload
    return compiler


def compiled(function: F) -> F:
    """Compile an ordinary numba function, which may allocate arrays."""
    # Left unsaid, fastmath would be inherited from a user's rule, and then be cached.
    with _cached_for(function):
        return cast(F, _forgiving(numba.njit(cache=True, nogil=True, fastmath=False)(function)))


def kernel(function: F) -> F:
    """Compile a function of the hot path that Python calls."""
    with _cached_for(function):
        return cast(F, _forgiving(numba.njit(cache=True, **_BARE)(function)))


def inline(function: F) -> F:
    """Mark a function of the hot path that only kernels call."""
    return cast(F, register_jitable(forceinline=True, **_BARE)(function))


def inline_except(kind: Any, variant: Callable[..., Any]) -> Callable[[F], F]:
    """Like ``inline``, but ``variant`` takes its place if the first argument is a ``kind``."""

    def mark(function: F) -> F:
        @overload(function, jit_options={"forceinline": True, **_BARE}, strict=False)
        def choose(*args: Any) -> Any:
            return variant if args[0] == kind else function

        return function

    return mark


def direct(function: F, *examples: object) -> F:
    """A kernel's entry for arguments like ``examples``, without numba's dispatch on each call."""
    return cast(F, cast(Any, function).compile(tuple(map(numba.typeof, examples))))


class Callback:
    """A function compiled to a C function, which kernels can call by its ``address``."""

    def __init__(self, function: Callable[..., Any], signature: Any) -> None:
        from numba.core.ccallback import CFunc

        self._function, self._signature = function, signature
        self._code = CFunc(function, (signature.args, signature.return_type), {}, dict(_BARE))
        with _cached_for(function):
            self._code.enable_caching()
        _forgiving(self._code).compile()
        self.address = cast(int, self._code.address)
        POINTERS[self.address] = self

    def __deepcopy__(self, memo: object) -> "Callback":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the name that a module gives the function. A closure's own name will not do."""
        for home in (self._function.__module__, *sys.modules):
            for name, value in vars(sys.modules[home]).items() if "simpy_rwa." in home else ():
                if value is self._function:
                    return _named_callback, (f"{home}:{name}", self._signature)
        raise TypeError(f"no module has a name for {self._function}, so it cannot be pickled")


@functools.cache
def callback(function: Callable[..., Any], signature: Any) -> Callback:
    """Compile ``function`` to a C function, once in each process."""
    return Callback(function, signature)


def _named_callback(name: str, signature: Any) -> Callback:
    return callback(pkgutil.resolve_name(name), signature)
