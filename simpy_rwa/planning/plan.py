"""The route table, and what is known about its quality."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import Network

Route = tuple[int, ...]  # nodes, from the pair's source to its destination
RouteTable = tuple[tuple[Route, ...], ...]  # for each of Network.pairs, its routes in order

# Loads that are not multiples of a common step are proved to this share of their value.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Plan:
    """Routes for every pair. Only ``f1`` and ``f2`` have bounds or can be ``optimal``."""

    routes: RouteTable
    max_load: float
    total_load: float
    lower_bound: float | None = None  # on max_load
    total_bound: float | None = None  # on total_load
    optimal: bool = False  # both stages are proved

    @property
    def gap(self) -> float | None:
        """How far ``max_load`` may be above the best possible, as a share of ``max_load``."""
        if self.lower_bound is None:
            return None
        return max(0.0, 1 - self.lower_bound / self.max_load) if self.max_load else 0.0

    @property
    def proof(self) -> str:
        """In words, how close to the best it is known to be; empty for methods that do not say."""
        if self.optimal or self.total_bound is None:
            return "optimal" if self.optimal else ""
        total_gap = max(0.0, 1 - self.total_bound / self.total_load)
        return f"gaps {self.gap:.2%} and {total_gap:.2%}"


@dataclass(frozen=True)
class PlanProgress:
    """The best plan so far and its bound, for the objective now being minimised."""

    objective: str  # "maximum load" or "total load"
    value: float
    bound: float


def link_loads(network: Network, routes: RouteTable) -> NDArray[np.float64]:
    """For each link, Σ weight(pair) / F(link) over the routes that cross it."""
    traffic = [0.0] * len(network.fibers)
    for weight, paths in zip(network.weights.tolist(), routes, strict=True):
        for path in paths:
            for link in network.links_of(path):
                traffic[link] += weight
    return np.asarray(np.divide(traffic, network.fibers))


def measured(network: Network, routes: RouteTable) -> Plan:
    """The plan of ``routes``, with its loads and no claim about its quality."""
    loads = link_loads(network, routes)
    return Plan(routes, float(loads.max()), math.fsum(loads))


def by_hops(routes: Iterable[Route]) -> tuple[Route, ...]:
    """Routes in the order of a disjoint set: by hops, then by node sequence."""
    return tuple(sorted(routes, key=lambda route: (len(route), route)))
