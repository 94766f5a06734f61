"""The route table, and what is known about its quality."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import Network
from simpy_rwa.planning.route_table import Flat, Listing, Route, RouteTable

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


def link_loads(network: Network, routes: Flat) -> NDArray[np.float64]:
    """For each link, Σ weight(pair) / F(link) over the routes that cross it."""
    weights = routes.of_hops(network.weights)
    traffic = np.bincount(routes.links(network), weights, minlength=len(network.fibers))
    return np.asarray(traffic / network.fibers)


def measured(network: Network, routes: Listing | Flat) -> Plan:
    """The plan of ``routes``, with its loads and no claim about its quality."""
    table = RouteTable.of(routes)
    loads = link_loads(network, routes if isinstance(routes, Flat) else table.flat())
    return Plan(table, float(loads.max()), math.fsum(loads))


def by_hops(routes: Iterable[Route]) -> tuple[Route, ...]:
    """Routes in the order of a disjoint set: by hops, then by node sequence."""
    return tuple(sorted(routes, key=lambda route: (len(route), route)))
