"""The requests that failures leave with no route, or no backup, however many fibers there are.

It is worked out from the routes and the failures, on a sample of pairs and of sets of failed links.
So it is rough: good enough to choose a remedy, and not to be printed as a result.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.network.widths import usable_widths
from simpy_rwa.planning.reach import longest_segments
from simpy_rwa.scenario.reach import protected_classes
from simpy_rwa.simulation.point import Point

Mask = NDArray[np.bool_]
Shares = NDArray[np.float64]
_PAIRS, _DRAWS = 400, 2000
_SEARCHED_LINKS = 10_000  # in all draws together, where each draw needs a search of the graph


class Lost(NamedTuple):
    """Shares of all requests. Those that the intact network loses too are not counted."""

    no_route: float
    no_backup: float  # they are protected, and have a route


def lost_to_failures(point: Point) -> Lost:
    network, rng = point.network, np.random.default_rng(0)
    draws = _DRAWS if len(point.routes) else max(20, _SEARCHED_LINKS // len(network.spans))
    down, times = _states(point, draws, rng)
    routed = point.routes.flat().counts > 0 if len(point.routes) else True
    pairs, weights = _sample(routed * network.weights / network.weights.sum(), _PAIRS)
    down = np.vstack([np.zeros_like(down[:1]), down])  # the intact network comes first
    protected = np.array(protected_classes(network, point.rules))
    ways = _on_routes(point, pairs, down) if len(point.routes) else _on_paths(network, pairs, down)
    no_route = no_backup = 0.0
    for weight, (classes, one, two) in zip(weights, ways, strict=True):
        shares = weight * classes * network.classes.shares
        no_route += shares.sum(axis=1) @ ((one[:, :1] & ~one[:, 1:]) @ times)
        no_backup += shares @ protected @ ((two[:, :1] & one[:, 1:] & ~two[:, 1:]) @ times)
    return Lost(float(no_route), float(no_backup))


def _sample(shares: Shares, most: int) -> tuple[NDArray[np.intp], Shares]:
    """At most so many places, with weights that have the same sum as all the shares."""
    if np.count_nonzero(shares) <= most:
        return np.flatnonzero(shares), shares[shares > 0]
    marks = (np.arange(most) + 0.5) / most * shares.sum()
    places, counts = np.unique(np.searchsorted(np.cumsum(shares), marks), return_counts=True)
    return places, counts / most * shares.sum()


def _states(point: Point, draws: int, rng: np.random.Generator) -> tuple[Mask, Shares]:
    """Which links are down, by state and link, and the share of the counted time in each state."""
    assert point.failures
    spans, spans_of = len(point.network.spans), Risks(point.network).spans_of
    cycles = point.failures.cycles(spans)
    chances = np.array([cycle.unavailability for cycle in cycles])
    all_up = np.cumprod([1, *(1 - chances)])
    # Failures may be rare, so each draw has one: the first in the list that is down.
    firsts = chances * all_up[:-1]
    drawn = [(all_up[-1], list[int]())]
    for first in rng.choice(len(cycles), draws, p=firsts / firsts.sum()) if firsts.any() else ():
        later = (
            first + 1 + np.flatnonzero(rng.random(len(cycles) - first - 1) < chances[first + 1 :])
        )
        drawn.append((firsts.sum() / draws, [cycles[i].risk for i in (first, *later)]))
    start, length = point.counted_span
    script = point.failures.script
    moments = {start, start + length, *(time for x in script for time in (x.at, x.until))}
    periods = list(pairwise(sorted(x for x in moments if start <= x <= start + length)))
    scripted, durations = _sample(np.array([b - a for a, b in periods]) / length, 20)
    states: dict[frozenset[int], float] = defaultdict(float)
    for period, duration in zip(scripted, durations, strict=True):
        cut = [x.risk for x in script if x.at <= periods[period][0] < x.until]
        for chance, risks in drawn:
            states[frozenset(cut + risks)] += duration * chance
    kept, times = _sample(np.array(list(states.values())), draws + 1)
    every, down = list(states), np.zeros((len(kept), spans), bool)
    for row, state in zip(down, kept, strict=True):
        row[[span for risk in every[state] for span in spans_of(risk)]] = True
    return down, times


def _on_routes(point: Point, pairs: NDArray[np.intp], down: Mask) -> Iterator[tuple[Mask, ...]]:
    """For each pair, its classes in groups that can use the same routes.

    Then, by group and state: whether a route is left, and whether two disjoint ones are.
    """
    network, flat = point.network, point.routes.flat()
    risks, ends = Risks(network), np.cumsum(flat.counts)
    ranges = network.classes.range_of(np.nan_to_num(longest_segments(network, flat)))
    usable = usable_widths(network) > 0
    for pair in pairs.tolist():
        ways = [risks.along(path) for path in point.routes[pair]]
        up = np.array([~down[:, [x for x in way if x in risks.links]].any(axis=1) for way in ways])
        apart = np.array([[a.isdisjoint(b) for b in ways] for a in ways], np.float32)
        fits = usable[:, ranges[ends[pair] - len(ways) : ends[pair]]]
        groups = np.unique(fits, axis=0)
        left = groups[:, :, None] & up
        backed = left & (apart @ left > 0)
        one, two = np.logical_or.reduce([left, backed], axis=2)
        yield (groups[:, None] == fits).all(axis=2), one, two


def _on_paths(network: Network, pairs: NDArray[np.intp], down: Mask) -> Iterator[tuple[Mask, ...]]:
    """The same for a policy that searches all paths. Only links count here, and no groups."""
    import networkx as nx

    parts = np.tile(np.arange(len(network.nodes)), (2, len(down), 1))
    for state, failed in enumerate(down):
        graph = nx.MultiGraph(network.spans[~failed].tolist())
        for part in parts[:, state]:  # joined by a path, and then by two
            for nodes in nx.connected_components(graph):
                part[list(nodes)] = min(nodes)
            graph.remove_edges_from(list(nx.bridges(graph)))
    for source, destination in network.pairs[pairs]:
        one, two = parts[:, None, :, source] == parts[:, None, :, destination]
        yield np.ones((1, len(network.classes)), bool), one, two
