"""``least-loss``: the (path, wavelength) that is expected to cost later requests least.

Taking wavelength w on link l costs, in lost requests,

    price(l, n)  +  scarcity / U(l, w)  +  through(l) × open(one end) × open(the other)

``price`` is the link's shadow price with n channels in use, as in ``priced``. The last term is
Max-Sum's, seen from one link: it counts the traffic through l for which l is the bottleneck at w.
``open`` is the share of that traffic which stops at that end of l, or goes on over a link with more
than U(l, w) idle. A link with just as many is a bottleneck too, and takes half of the blame. Costs
are in whole units, and each hop adds one.
"""

import numpy as np

from simpy_rwa.jit.compile import inline
from simpy_rwa.policies.layered import cheapest, following
from simpy_rwa.policies.measures import run_of
from simpy_rwa.policies.state import TURNS, State


def least_loss(state: State, pair: int) -> int:
    _catch_up(state)
    layers, price = state.layers, 0.0
    hops = cheapest(state, pair, layers.step, layers.cost)
    for hop in range(hops):
        price += layers.toll[state.path[hop]]
    # A detour is charged its extra hops' share of its price, and at least half.
    extra = hops - layers.hops[layers.pairs[pair, 0], layers.pairs[pair, 1]]
    wasteful = extra > 0 and price * max(extra, hops / 2) > state.losses.request * hops
    return 0 if wasteful else hops


@inline
def _wavelength_cost(state: State, link: int, wavelength: int) -> float:
    """Infinite if none is idle."""
    losses, idle = state.losses, state.channels.idle[link, wavelength]
    one, other = (
        _open(state, 2 * link, wavelength, idle),
        _open(state, 2 * link + 1, wavelength, idle),
    )
    return float(np.floor(losses.scarcity / idle + losses.through[link] * one * other) + 1)


@inline
def _open(state: State, end: int, wavelength: int, idle: int) -> float:
    losses, share = state.losses, 1.0
    for group in run_of(losses.first_group, end):
        for turn in range(TURNS):
            onward = state.channels.idle[losses.onto[group, turn], wavelength]
            share -= losses.share[group, turn] * (int(onward < idle) + int(onward <= idle)) / 2
    return max(share, 0.0)


def _update(state: State, link: int, wavelength: int) -> None:
    """A change on one link reaches only the links that share traffic with it."""
    layers, losses = state.layers, state.losses
    layers.toll[link] = losses.price[link, state.channels.idle_total[link]]
    for place in run_of(losses.first_affected, link):
        other = losses.affected[place]
        layers.step[other, wavelength] = _wavelength_cost(state, other, wavelength)


_catch_up = following(_update)
