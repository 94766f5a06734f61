"""Compile a user's numba function into the engines.

If it raises or makes an illegal choice, it is called again as plain Python, to explain the error.
"""

import ctypes
import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.core.errors import NumbaError
from numba.core.imputils import lower_constant

from simpy_rwa.errors import InputError
from simpy_rwa.jit.shared import call, read_only
from simpy_rwa.policies.measures import routes_of, steps_of
from simpy_rwa.policies.state import RULE, State
from simpy_rwa.policies.user.choices import ANY, RAISED, WAVELENGTH_BUSY, as_pair, settle
from simpy_rwa.policies.user.loading import Loaded
from simpy_rwa.policies.user.views import ChannelView, Request, Route

# Python never calls these, and the wrappers for that are slow to compile.
_inner = partial(numba.njit, no_cpython_wrapper=True, no_cfunc_wrapper=True)


@lower_constant(numba.types.NumPyRandomGeneratorType)
def _generator(context: Any, builder: Any, kind: Any, generator: np.random.Generator) -> Any:
    """numba takes a generator only as an argument from Python, and an engine has none to pass."""
    hooks, bits_kind = generator.bit_generator.ctypes, numba.typeof(generator.bit_generator)
    bits = cgutils.create_struct_proxy(bits_kind)(context, builder)
    places = {"state": hooks.state, "state_address": hooks.state}
    places |= {
        f"fnptr_{x}": getattr(hooks, x) for x in ("next_uint64", "next_uint32", "next_double")
    }
    for name, place in places.items():
        address = context.add_dynamic_addr(builder, ctypes.cast(place, ctypes.c_void_p).value, name)
        setattr(bits, name, builder.ptrtoint(address, cgutils.intp_t))
    result = cgutils.create_struct_proxy(kind)(context, builder)
    result.bit_generator = bits._getvalue()
    return result._getvalue()


def _constant(value: Any) -> Any:
    """numba holds arrays and tuples as constants, and not lists."""
    if not isinstance(value, list):
        return value
    if all(isinstance(x, int | float) for x in value):
        return np.array(value)
    return tuple(map(_constant, value))


def _parts(rule: Loaded, routes: Sequence[Route], ends: Any, fibers: Any) -> tuple[Any, Any]:
    """What gives a route by its number, and what asks the rule."""
    # Compiled again with bounds checks, so that a wrong index is an error and not a number.
    function: Callable[..., Any] = _inner(rule.function, boundscheck=True)
    later = list(inspect.signature(rule.function).parameters.values())[3:]
    while later and later[-1].name not in rule.arguments:
        later.pop()
    extra = tuple(_constant(rule.arguments.get(x.name, x.default)) for x in later)
    names = np.concatenate([route.nodes for route in routes])
    links = np.concatenate([route.links for route in routes])
    first = np.cumsum([0] + [route.hops for route in routes])
    km, ends = np.array([route.km for route in routes]), np.array(ends)

    @_inner
    def route(r: int) -> Route:
        start, end = first[r], first[r + 1]
        return Route(names[start + r : end + r + 1], links[start:end], end - start, km[r])

    @_inner
    def ask(state: State, pair: int, shown: Any) -> Any:
        request = Request(ends[pair, 0], ends[pair, 1], state.time, state.holding)
        idle = read_only(state.channels.wide[:, : state.channels.wavelengths])
        return function(request, shown, ChannelView(idle, fibers), *extra)

    return route, ask


def compiled_policy(
    rule: Loaded, routes: Sequence[Route], ends: Any, fibers: Any, explain: int
) -> Any:
    route, ask = _parts(rule, routes, ends, fibers)

    def decide(state: State, pair: int) -> int:
        index, wavelength = as_pair(ask(state, pair, [route(r) for r in routes_of(state, pair)]))
        return settle(state, pair, index, wavelength)

    return _guarded(rule, decide, explain)


def compiled_assignment(
    rule: Loaded, segments: Sequence[Route], pairs: Any, ends: Any, fibers: Any, explain: int
) -> Any:
    route, ask = _parts(rule, segments, ends, fibers)

    def decide(state: State, segment: int) -> int:
        wavelength, second = as_pair(ask(state, pairs[segment], route(segment)))
        idle = second == ANY and 0 <= wavelength < state.channels.wavelengths
        for step in steps_of(state, segment):
            idle = idle and state.channels.idle[state.routes.links[step], wavelength] > 0
        return wavelength if idle else WAVELENGTH_BUSY

    return _guarded(rule, decide, explain)


def _guarded(rule: Loaded, decide: Callable[[State, int], int], explain: int) -> Any:
    decide = _inner(decide)

    def guarded(state: State, number: int) -> int:
        try:
            result = decide(state, number)
        except Exception:
            result = RAISED
        return result if result >= 0 else int(call(explain, state, number))

    try:
        return numba.cfunc(RULE)(guarded)
    except (NumbaError, NotImplementedError, ValueError) as error:
        lines = [line for line in str(error).splitlines() if line.strip()]
        detail = "\n  ".join([line for line in lines if not line.startswith("Failed in")][:10])
        raise InputError(
            f"{rule.title} does not compile. Correct it, or remove numba.njit "
            f"to run it as plain Python. numba says:\n  {detail}"
        ) from None
