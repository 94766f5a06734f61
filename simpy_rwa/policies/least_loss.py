"""``least-loss``: the (path, wavelength) that is expected to cost later requests least.

Taking wavelength w on link l costs, in lost requests,

    price(l, n)  +  scarcity / U(l, w)  +  through(l) × open(one end) × open(the other)

``price`` is the link's shadow price with n channels in use, as in ``priced``. The last term is
Max-Sum's, seen from one link: it counts the traffic through l for which l is the bottleneck at w.
``open`` is the share of that traffic which stops at that end of l, or goes on over a link that has
at least U(l, w) idle.
"""

from math import inf

from simpy_rwa.jit.compile import inline
from simpy_rwa.policies.layered import cheapest, following
from simpy_rwa.policies.measures import run_of
from simpy_rwa.policies.state import State


def least_loss(state: State, pair: int) -> int:
    _catch_up(state)
    layers, hops, price = state.layers, cheapest(state, pair), 0.0
    for hop in range(hops):
        price += layers.toll[state.path[hop]]
    # The extra hops of a detour, at this path's price a hop, must be worth the request.
    extra = hops - layers.hops[layers.pairs[pair, 0], layers.pairs[pair, 1]]
    return hops if price * extra <= hops else 0


@inline
def _wavelength_cost(state: State, link: int, wavelength: int) -> float:
    losses, idle = state.losses, state.channels.idle[link, wavelength]
    if idle == 0:
        return inf
    held_back = _open(state, 2 * link, wavelength, idle) * _open(
        state, 2 * link + 1, wavelength, idle
    )
    return float(losses.scarcity / idle + losses.through[link] * held_back)


@inline
def _open(state: State, end: int, wavelength: int, idle: int) -> float:
    losses, share = state.losses, 1.0
    for turn in run_of(losses.first_turn, end):
        share -= losses.share[turn] * (state.channels.idle[losses.onto[turn], wavelength] < idle)
    return max(share, 0.0)


def _update(state: State, link: int, wavelength: int) -> None:
    """A change on one link reaches only the links that share traffic with it."""
    layers, losses = state.layers, state.losses
    layers.toll[link] = losses.price[link, state.channels.idle_total[link]]
    layers.step[link, wavelength] = _wavelength_cost(state, link, wavelength)
    for end in (2 * link, 2 * link + 1):
        for turn in run_of(losses.first_turn, end):
            other = losses.onto[turn]
            layers.step[other, wavelength] = _wavelength_cost(state, other, wavelength)


_catch_up = following(_update)
