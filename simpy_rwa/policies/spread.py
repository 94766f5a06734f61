"""SPREAD: the cheapest (path, wavelength) over all paths of the layered graph."""

import math
from fractions import Fraction

import numpy as np

from simpy_rwa.network.network import Network
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.layered import cheapest, following
from simpy_rwa.policies.state import EXACT, Layers, State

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


def _update(state: State, link: int, wavelength: int) -> None:
    channels, layers = state.channels, state.layers
    step = layers.by_idle[channels.fibers[link], channels.idle[link, wavelength]]
    if layers.tie:
        layers.wide_step[link, wavelength] = step
    else:
        layers.step[link, wavelength] = step


_catch_up = following(_update)
