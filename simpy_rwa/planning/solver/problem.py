"""The pairs with traffic, in the units that the optimiser works in.

A *column* is one pair's whole set of routes. ``Flows`` holds columns as the rows of a sparse
0/1 matrix over arcs; with one row for each pair, it is a plan.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from simpy_rwa.network.network import Network
from simpy_rwa.planning.flow import Graph
from simpy_rwa.planning.solver import kernels
from simpy_rwa.planning.solver.clock import seconds_left
from simpy_rwa.planning.solver.kernels import DEAREST, Floats, Integers

Flows = Any  # scipy.sparse.csr_array

_MOST_UNITS = 10**6  # in one weight; a finer step than this is below the tolerance anyway
_BATCH_CELLS = 2**19  # pairs × arcs between looks at the clock


class Problem:
    """Pairs to route. A link's *traffic* is Σ weight over its routes, in units of ``unit``."""

    def __init__(self, network: Network, count: int) -> None:
        self.count = count
        self.graph = Graph.of(network)
        self.link = network.adjacency[2]  # of each arc
        self.fibers = network.fibers.astype(float)
        self.pairs = network.pairs[network.weights > 0]
        self.weights, self.unit, self.whole = _in_units(network.weights[network.weights > 0])
        self.uneven = bool(self.weights.min() < self.weights.max())
        self.common_fibers = math.lcm(*network.fibers.tolist())
        # 1 / F on each arc, as a whole number unless the fiber counts are too varied.
        self.length = (min(self.common_fibers, DEAREST) / self.fibers)[self.link]
        arcs = np.arange(len(self.link))
        self.arc_links = sparse.csr_array((np.ones(len(arcs)), (arcs, self.link)))

    def traffic(self, plan: Flows) -> Floats:
        return np.asarray((self.weights @ plan) @ self.arc_links)

    def cost(self, plan: Flows, prices: Floats) -> float:
        return math.fsum(self.traffic(plan) * prices)

    def cheapest(
        self, major: Floats, minor: Floats, deadline: float, pairs: Integers | None = None
    ) -> Flows:
        """Each pair's cheapest column, by arc costs ``major`` and then ``minor``."""
        pairs = self.pairs if pairs is None else pairs
        parts = []
        for batch in self._batches(len(pairs), deadline):
            used = np.zeros((len(pairs[batch]), len(self.link)), dtype=bool)
            kernels.price(self.graph, pairs[batch], self.count, major, minor, used)
            parts.append(sparse.csr_array(used))
        return sparse.vstack(parts, format="csr")

    def rerouted(
        self, plan: Flows, scale: Floats, deadline: float, *, soft: bool, shortest: bool
    ) -> Flows:
        """``plan`` after ``kernels.reroute``; if ``shortest``, length comes before the toll."""
        traffic, toll = self.traffic(plan), np.zeros(len(self.link))
        major, minor = (self.length, toll) if shortest else (toll, self.length)
        parts = []
        for batch in self._batches(len(self.pairs), deadline):
            used = plan[batch].toarray()
            tolling = (toll, self.link, self.weights[batch], traffic, scale, soft)
            kernels.reroute(self.graph, self.pairs[batch], self.count, major, minor, used, *tolling)
            parts.append(sparse.csr_array(used))
        return sparse.vstack(parts, format="csr")

    def _batches(self, pairs: int, deadline: float) -> Iterator[slice]:
        size = max(1, _BATCH_CELLS // len(self.link))
        for start in range(0, pairs, size):
            seconds_left(deadline)
            yield slice(start, start + size)


def _in_units(weights: Floats) -> tuple[Floats, float, bool]:
    """The weights in some unit, that unit, and whether they are all whole numbers of it."""
    heaviest = float(weights.max())
    units = 1
    for share in np.unique(weights / heaviest).tolist():
        fraction = Fraction(share).limit_denominator(_MOST_UNITS)
        units = math.lcm(units, fraction.denominator)
        if units > _MOST_UNITS or not fraction or not math.isclose(fraction, share, rel_tol=1e-14):
            # 1000 keeps the solver's absolute tolerances far below ours.
            return weights / heaviest * 1000, heaviest / 1000, False
    return np.rint(weights / heaviest * units), heaviest / units, True
