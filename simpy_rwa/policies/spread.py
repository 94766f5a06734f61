"""SPREAD: the cheapest (path, wavelength) over all paths of the layered graph."""

import math
from fractions import Fraction

import numpy as np

from simpy_rwa.jit.compile import inline, inline_except
from simpy_rwa.network.blocks import count_room
from simpy_rwa.network.network import Network
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.layered import cheapest, following
from simpy_rwa.policies.state import EXACT, ON_SLOTS, Layers, State

# Of a link with U of its F fibers idle in a layer. With U = 0 it is absent from that layer.
COSTS = {
    "linear": lambda u, f: 1 + Fraction(f - u, f),
    "inverse": lambda u, f: Fraction(1, u),
}
# Where costs cannot be made whole, paths within _TIE are equal, and _HOP lets the shorter win.
_TIE, _HOP = 2.0**-38, 2.0**-35


def set_up(state: State, network: Network, rules: Rules, load: float) -> None:
    """Work out what a link costs, for each F and U."""
    counts, nodes = np.unique(network.fibers).tolist(), len(network.nodes)
    costs = {(f, u): COSTS[rules.cost](u, f) for f in counts for u in range(1, f + 1)}
    # Each hop adds 1, which a whole path cannot make up to the least difference in cost.
    scale = nodes * math.lcm(*{x.denominator for x in costs.values()})
    whole = nodes * (scale * max(costs.values()) + 1) < EXACT
    table = np.full((counts[-1] + 1, counts[-1] + 1), np.inf)
    for place, x in costs.items():
        table[place] = scale * x + 1 if whole else float(x) + _HOP
    floor = table.min() - (0 if whole else _HOP)
    state.layers = Layers(network, state.channels, floor, 0 if whole else _TIE)
    state.layers.by_idle = table


def spread(state: State, pair: int) -> int:
    _catch_up(state)
    layers = state.layers
    if layers.tie:
        return cheapest(state, pair, layers.wide_step, layers.wide_cost)
    return cheapest(state, pair, layers.step, layers.cost)


@inline
def _set_step(state: State, link: int, wavelength: int, idle: int) -> None:
    layers = state.layers
    step = layers.by_idle[state.channels.fibers[link], idle]
    if layers.tie:
        layers.wide_step[link, wavelength] = step
    else:
        layers.step[link, wavelength] = step


def _update(state: State, link: int, wavelength: int) -> None:
    _set_step(state, link, wavelength, state.channels.idle[link, wavelength])


_update_changes = following(_update)


def _update_all(state: State) -> None:
    """On slots U depends on the request's width, which is the same on every path."""
    width = state.widths[state.request_class, 0]
    for link in range(len(state.channels.fibers)):
        count_room(state.channels, link, width)
        for start in range(state.channels.wavelengths):
            _set_step(state, link, start, state.channels.spectrum.room[link, start])
    for hop in range(len(state.sizes)):
        state.sizes[hop] = width


@inline_except(ON_SLOTS, _update_all)
def _catch_up(state: State) -> None:
    _update_changes(state)
