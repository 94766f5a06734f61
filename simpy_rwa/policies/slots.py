"""The measures of ``measures.py`` on a flexible grid.

There U(l, s) is the number of fibers of link l on which the request's block from slot s is idle.
With that in place of U(l, w), every policy and assignment reads just as it does on wavelengths.
Each is compiled a second time for a state of the type ``ON_SLOTS``, which takes these functions.
"""

from typing import Any

import numpy as np

from simpy_rwa.jit.compile import inline
from simpy_rwa.jit.lanes import load
from simpy_rwa.network.blocks import count_room, find_starts
from simpy_rwa.network.spectrum import Spectrum, band_of
from simpy_rwa.policies.state import State


@inline
def width_of(state: State, segment: int) -> int:
    """The slots that the request takes on a segment, with the guard; or OUT_OF_REACH."""
    return int(np.int64(state.widths[state.request_class, state.routes.ranges[segment]]))


@inline
def _searched(state: State, segment: int) -> Spectrum:
    """The spectrum, with the segment's usable starts in it."""
    spectrum, routes, width = state.channels.spectrum, state.routes, width_of(state, segment)
    key = segment << 16 | width
    if spectrum.starts_for != key:
        links = routes.links[routes.first_link[segment] : routes.first_link[segment + 1]]
        find_starts(state.channels, links, width)
        spectrum.starts_for = key
    return spectrum


def idle_on(state: State, link: int, segment: int, band: int) -> Any:
    count_room(state.channels, link, width_of(state, segment))
    return load(state.channels.spectrum.room, link, band)


def usable(state: State, segment: int, band: int) -> int:
    return band_of(_searched(state, segment).starts, band)


def lowest_usable(state: State, segment: int) -> int:
    return _searched(state, segment).lowest


def has_room(state: State, segment: int) -> bool:
    return _searched(state, segment).lowest >= 0


def decide_hop(state: State, hop: int, link: int, segment: int, start: int) -> None:
    state.path[hop], state.colours[hop], state.sizes[hop] = link, start, width_of(state, segment)
