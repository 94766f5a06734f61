"""Check what a user's rule returned, and turn it into a decision or an error message."""

import numbers
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba.extending import overload

from simpy_rwa.jit.compile import inline, inline_except, kernel
from simpy_rwa.jit.lanes import LANES
from simpy_rwa.policies.measures import decide_hop, routes_of, segments_of, steps_of, usable
from simpy_rwa.policies.route_first import fits, take
from simpy_rwa.policies.state import ON_SLOTS, State

BLOCK = ANY = -(2**62)  # in place of a route, and of a wavelength
NO_SUCH_ROUTE, NO_SUCH_WAVELENGTH, ROUTE_FULL, WAVELENGTH_BUSY, RAISED = range(-1, -6, -1)


def is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def as_compiled(state: State) -> Any:
    """An example for ``direct``, with the numba type that a state has on its grid."""
    return SimpleNamespace(_numba_type_=ON_SLOTS) if state.channels.release_blocks else state


def _is_usable_start(state: State, segment: int, start: int) -> bool:
    return usable(state, segment, start - start % LANES) >> start % LANES & 1 != 0


@inline_except(ON_SLOTS, _is_usable_start)
def is_usable(state: State, segment: int, wavelength: int) -> bool:
    """Whether a wavelength of the band is idle along a segment; on slots, the block from there."""
    idle = True
    for step in steps_of(state, segment):
        idle &= state.channels.idle[state.routes.links[step], wavelength] > 0
    return idle


@inline
def settle(state: State, pair: int, index: int, wavelength: int) -> int:
    """Decide as the user chose. Returns the hops, or a negative code for what is wrong."""
    if index == BLOCK:
        return 0
    routes = routes_of(state, pair)
    if not 0 <= index < len(routes):
        return NO_SUCH_ROUTE
    route = routes.start + index
    if wavelength == ANY:
        return take(state, route) if fits(state, route) else ROUTE_FULL
    if not 0 <= wavelength < state.channels.wavelengths:
        return NO_SUCH_WAVELENGTH
    hops = 0
    for segment in segments_of(state, route):
        if not is_usable(state, segment, wavelength):
            return WAVELENGTH_BUSY
        for step in steps_of(state, segment):
            decide_hop(state, hops, state.routes.links[step], segment, wavelength)
            hops += 1
    return hops


@kernel
def settle_from_python(state: State, pair: int, index: int, wavelength: int) -> int:
    return settle(state, pair, index, wavelength)


def as_pair(choice: Any) -> tuple[int, int]:
    """A choice as (route, wavelength)."""
    if choice is None:
        return BLOCK, ANY
    parts = choice if type(choice) in (tuple, list) and len(choice) == 2 else (choice, ANY)
    if not all(map(is_whole, parts)):
        raise TypeError
    route, wavelength = (max(-(2**62), min(int(x), 2**62)) for x in parts)
    return route, wavelength


@overload(as_pair)
def _as_pair_compiled(choice):  # type: ignore[no-untyped-def]  # numba compares the signatures
    kind = getattr(choice, "type", choice)  # of an Optional
    parts = kind if isinstance(kind, numba.types.BaseTuple) else ()
    if isinstance(kind, numba.types.NoneType):
        return lambda choice: (BLOCK, ANY)
    if isinstance(kind, numba.types.Integer):
        return lambda choice: (BLOCK, ANY) if choice is None else (np.int64(choice + 0), ANY)
    if len(parts) == 2 and all(isinstance(part, numba.types.Integer) for part in parts):
        widened = numba.njit((kind,))(lambda pair: (np.int64(pair[0]), np.int64(pair[1])))
        return lambda choice: (BLOCK, ANY) if choice is None else widened(choice)
    raise numba.TypingError(
        f"it returns {choice}, not None, a route's index or (index, wavelength)"
    )
