"""``priced``: the (route, wavelength) that costs later requests least."""

import numpy as np

from simpy_rwa.jit.lanes import LANES, capped_sum, filled, least, load, look_up, lowest_bit, minimum
from simpy_rwa.network.channels import NONE
from simpy_rwa.policies.measures import bands, is_barred, routes_of, steps_of
from simpy_rwa.policies.route_first import take_wavelength
from simpy_rwa.policies.state import UNAVAILABLE, State


def priced(state: State, pair: int) -> int:
    """Without converters a route is one segment, so the two have the same number."""
    channels, prices, routes = state.channels, state.prices, state.routes
    by_idle_fibers = load(prices.wavelength, 0, 0)
    # The price comes before the hops in ``best``, so that one comparison settles ties too.
    best, best_route, wavelength = UNAVAILABLE << 16, NONE, 0
    # One running sum over all the pair's routes, since a loop for each is mispredicted.
    own, running = routes_of(state, pair), 0
    start = np.int64(routes.first_link[own.start])
    for step in range(routes.first_link[own.stop] - start):
        link = routes.links[start + step]
        running += prices.link[link, np.uint32(channels.idle_total[link])]
        prices.running[step + 1] = running
    for route in own:
        hops, before = routes.hops[route], routes.first_link[route] - start
        links_price = prices.running[before + hops] - prices.running[before]
        hopeless = (links_price + hops * prices.least_wavelength) << 16 | hops >= best
        # The extra hops of a detour, at this route's price a hop, must be worth the request.
        wasteful = links_price * (hops - prices.fewest_hops[pair]) > prices.request * hops
        if hopeless | wasteful or is_barred(state, route):
            continue
        for band in bands(state):
            costs = filled(np.int16(links_price))
            for step in steps_of(state, route):
                idle = minimum(load(channels.idle, routes.links[step], band), LANES - 1)
                costs = capped_sum(costs, look_up(by_idle_fibers, idle))
            cost = least(costs)
            first = band + lowest_bit(costs == cost)
            if cost << 16 | hops < best:
                best, best_route, wavelength = cost << 16 | hops, route, first
    return 0 if best_route == NONE else take_wavelength(state, best_route, wavelength)
