"""What a channel is worth to the requests that come later, in lost requests.

On a lone link of C channels that is offered A Erlangs, taking a channel while n are in use costs
B(A, C) / B(A, n) later requests: its shadow price. Each link's A is taken from the
split of the traffic over its routes that would lose least, were the links independent.
"""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.lanes import LANES
from simpy_rwa.network.erlang import erlang_b
from simpy_rwa.network.network import Network
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.policies.state import UNAVAILABLE, Prices, Routes, State

Floats = NDArray[np.float64]
_STEPS = 300


def marginal_loss(offered: Floats, channels: NDArray[np.int64]) -> Floats:
    """d(A·B)/dA: the requests that a link loses for each one more that it is offered."""
    blocking = erlang_b(offered, channels)
    return np.asarray(blocking * (1 + channels - offered * (1 - blocking)))


def mean_loss(offered: Floats, channels: NDArray[np.int64]) -> float:
    """The links' marginal loss, averaged over the traffic: at most one request."""
    return min(float(np.average(marginal_loss(offered, channels), weights=offered)), 1)


def link_loads(network: Network, routes: Routes, load: float) -> Floats:
    """The loads that minimise Σ A·B(A, C), by Frank and Wolfe's method."""
    from scipy.sparse import csr_array

    channels = network.fibers * network.wavelengths
    crossing = csr_array(
        (np.ones(len(routes.links)), routes.links, routes.first_link[routes.first_segment]),
        shape=(len(routes.hops), len(channels)),
    )
    counts: NDArray[np.int64] = np.diff(routes.first_route).astype(np.int64)
    first, traffic = routes.first_route[:-1][counts > 0], network.weights[counts > 0]
    counts, traffic = counts[counts > 0], load * traffic / traffic.sum()
    offered = np.zeros(len(channels))
    for step in range(_STEPS):
        costs = crossing @ (marginal_loss(offered, channels) + 1e-9)  # all else equal, fewest hops
        cheapest = costs <= np.repeat(np.minimum.reduceat(costs, first), counts) * (1 + 1e-9)
        split = cheapest * np.repeat(traffic / np.add.reduceat(cheapest, first), counts)
        offered += (split @ crossing - offered) * 2 / (step + 2)
    return offered


def shadow_prices(offered: float, channels: int) -> Floats:
    """B(A, C) / B(A, n), for n = 0 to C."""
    busy = np.arange(1, channels + 1)
    # In logarithms, since B underflows on a large link that is lightly loaded.
    poisson = np.concatenate([[0], np.cumsum(np.log(max(offered, 1e-300) / busy))])
    inverse = np.logaddexp.accumulate(poisson) - poisson
    return np.asarray(np.exp(inverse - inverse[-1]))


def fewest_hops(routes: Routes) -> NDArray[np.int32]:
    """Among each pair's routes."""
    return np.minimum.reduceat(np.append(routes.hops, np.int32(2**30)), routes.first_route[:-1])


def set_prices(network: Network, routes: Routes, load: float) -> Prices:
    """The tables of ``priced``, in whole units so that ties are exact."""
    offered, channels = link_loads(network, routes, load), network.fibers * network.wavelengths
    prices = Prices()
    # A hop costs at most two requests, so no route's sum reaches UNAVAILABLE.
    prices.request = (UNAVAILABLE - 1) // (2 * int(routes.hops.max()))
    prices.link = np.zeros((len(channels), channels.max() + 1), dtype=np.int16)
    for link, count in enumerate(channels):
        by_idle = shadow_prices(offered[link], count)[::-1]
        prices.link[link, : count + 1] = np.rint(prices.request * by_idle)
    # At least enough to tell the U apart.
    last_fiber = max(prices.request * mean_loss(offered, channels), LANES)
    prices.wavelength = np.array([[UNAVAILABLE, *np.rint(last_fiber / np.arange(1, LANES))]])
    prices.running = np.zeros(np.diff(routes.first_link[routes.first_route]).max() + 1, np.int64)
    prices.fewest_hops = fewest_hops(routes)
    prices.least_wavelength = int(prices.wavelength[0, min(network.fibers.max(), LANES - 1)])
    return prices


def set_up(state: State, network: Network, rules: Rules, load: float) -> None:
    state.prices = set_prices(network, state.routes, load)
