"""``ksp-slots``: the paths in reach that take the fewest slots in all."""

import functools
from collections.abc import Iterator

import numpy as np

from simpy_rwa.network.classes import OUT_OF_REACH
from simpy_rwa.network.network import Network
from simpy_rwa.planning.ksp import ksp_routes
from simpy_rwa.planning.route_table import Route, RouteTable


def ksp_slots_routes(network: Network, count: int) -> Iterator[list[Route]]:
    """The best ``count`` of the ``count`` shortest paths by hops and the ``count`` shortest by km.

    Paths that more of the requests can reach come first. Then come those of least hops × mean
    width, of least km, and of the smallest node sequence. A pair with no path in reach keeps one.
    """
    classes, measured = network.classes, not np.isnan(network.km).any()
    km = list(network.km)

    @functools.cache
    def cost(hops: tuple[int, ...], ranges: tuple[int, ...]) -> tuple[float, float]:
        """The share of requests out of reach, and the mean slots that the others take."""
        widths = classes.widths[:, ranges].astype(float)
        shares = classes.shares * (widths < OUT_OF_REACH).all(axis=1)
        slots = shares @ widths @ hops / shares.sum() if shares.any() else np.inf
        return round(1 - shares.sum(), 9), round(slots, 9)

    def order(path: Route) -> tuple[float, float, float, Route]:
        segments = network.segments_of(path)
        lengths = [
            sum(km[link] for link in network.links_of(x)) if measured else 0.0 for x in segments
        ]
        shape = tuple(len(x) - 1 for x in segments), tuple(classes.range_of(lengths).tolist())
        return *cost(*shape), round(sum(lengths), 6), path

    listings = [ksp_routes(network, count, by_km) for by_km in {False, measured}]
    for found in zip(*listings, strict=True):
        best = sorted(map(order, {path for paths in found for path in paths}))[:count]
        yield [path for lost, *_, path in best if lost < 1] or [best[0][-1]]


def first_routes(network: Network) -> RouteTable:
    """Each pair's best route, among its eight shortest. It is kept for the next point."""
    if network.graph_key not in _FIRST:
        _FIRST.clear()
        _FIRST[network.graph_key] = RouteTable.of(x[:1] for x in ksp_slots_routes(network, 8))
    return _FIRST[network.graph_key]


_FIRST: dict[str, RouteTable] = {}
