"""How far each pair's requests must go without a converter, on the routes that the pair has."""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import Network
from simpy_rwa.network.widths import least_ranges
from simpy_rwa.planning.route_table import RouteTable, starts_of


def route_ranges(network: Network, routes: RouteTable) -> NDArray[np.int64]:
    """For each pair, the range of the longest segment, on the route where that is shortest.

    A pair without routes is judged by all its paths.
    """
    ranges = least_ranges(network)
    if not (network.classes.limited and len(routes)):
        return ranges
    flat = routes.flat()
    first_hop = starts_of(flat.sizes - 1)[:-1]
    converting = np.isin(flat.steps()[0], list(network.converters))
    first_link = np.union1d(first_hop, np.flatnonzero(converting))
    km = np.add.reduceat(network.km[flat.links(network)], first_link)
    longest = np.maximum.reduceat(km, np.searchsorted(first_link, first_hop))
    routed = flat.counts > 0
    best = np.minimum.reduceat(longest, starts_of(flat.counts)[:-1][routed])
    ranges[routed] = network.classes.range_of(best)
    return ranges
