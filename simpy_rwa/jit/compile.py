"""Decorators that compile functions with numba and cache the result."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name
from numba.extending import register_jitable

from simpy_rwa.cache import cache_folder, code_digest
from simpy_rwa.errors import InputError

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, and the policies exist only as compiled code. Unset it. "
        "To debug a policy of your own, remove its numba.njit."
    )

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime a kernel counts no references and cannot allocate.
_BARE = {"_nrt": False, "error_model": "numpy"}

# numba watches only a function's own file, and would miss an edit to one that it calls.
_SIMULATION_CODE = ("jit", "network/channels.py", "policies", "simulation", "learning")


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
    with _cached_for(function):
        return cast(F, _forgiving(numba.njit(cache=True, nogil=True)(function)))


def kernel(function: F) -> F:
    """Compile a function of the hot path that Python calls."""
    with _cached_for(function):
        return cast(F, _forgiving(numba.njit(cache=True, **_BARE)(function)))


def inline(function: F) -> F:
    """Mark a function of the hot path that only kernels call."""
    return cast(F, register_jitable(forceinline=True, **_BARE)(function))


def direct(function: F, *examples: object) -> F:
    """A kernel's entry for arguments like ``examples``, without numba's dispatch on each call."""
    return cast(F, cast(Any, function).compile(tuple(map(numba.typeof, examples))))


@functools.cache
def callback(function: Callable[..., Any], signature: Any) -> Any:
    """Compile ``function`` to a C function, which kernels can call by its ``address``."""
    from numba.core.ccallback import CFunc

    result = CFunc(function, (signature.args, signature.return_type), {}, dict(_BARE))
    with _cached_for(function):
        result.enable_caching()
    _forgiving(result).compile()
    return result
