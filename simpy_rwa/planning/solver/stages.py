"""The two objectives, each with its best plan so far and a proved bound.

Bounds come from link prices λ ≥ 0 (Lagrangian relaxation). No plan pays less than every pair's
cheapest column does, and a plan within capacities pays at most λ · capacities. That holds for
any λ, so these bounds do not depend on the accuracy of the solver that suggested the prices.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simpy_rwa.planning.plan import TOLERANCE, PlanProgress
from simpy_rwa.planning.solver.kernels import DEAREST, Floats
from simpy_rwa.planning.solver.problem import Flows, Problem

Report = Callable[[PlanProgress], None]

ROUNDING = 1e-11  # the share by which sums of floats may differ and still be equal


@dataclass(frozen=True)
class Pricing:
    """Each pair's cheapest column when a link costs its part of the objective plus its price."""

    prices: Floats
    costs: Floats
    step: float  # costs are whole multiples of this
    columns: Flows
    least: float  # what the columns cost together


class Stage(ABC):
    """One minimisation. If ``shortest``, pairs keep to their columns of least total load."""

    name: str
    link_costs: Floats  # the objective's part for each unit of traffic

    def __init__(
        self, problem: Problem, plan: Flows, deadline: float, report: Report, shortest: bool = False
    ) -> None:
        self.problem, self.deadline, self.shortest = problem, deadline, shortest
        self._report = report
        self.plan = plan
        self.value = self.value_of(problem.traffic(plan))
        self.bound = 0.0

    @abstractmethod
    def value_of(self, traffic: Floats) -> float:
        """The objective, or infinity if the stage does not allow this traffic."""

    @abstractmethod
    def capacities(self, value: float) -> Floats:
        """The most traffic on each link in a plan of this value or better."""

    @abstractmethod
    def rounded_up(self, value: float) -> float:
        """The least value from this one on that whole weights could add up to."""

    @abstractmethod
    def cutoff(self) -> float:
        """The value that a plan must reach to count as better."""

    @abstractmethod
    def bound_from(self, pricing: Pricing) -> float: ...

    @property
    def proved(self) -> bool:
        return self.bound >= self.value * (1 - TOLERANCE)

    def offer(self, plan: Flows) -> None:
        """Keep ``plan`` unless it is worse. Taking equals lets a search cross plateaus."""
        value = self.value_of(self.problem.traffic(plan))
        if value <= self.value:
            self.plan, better, self.value = plan, value < self.value, value
            if better:
                self._announce()

    def raise_bound(self, bound: float) -> None:
        bound = self.rounded_up(bound)
        if bound > self.bound:
            self.bound = bound
            self._announce()

    def price(self, prices: Floats) -> Pricing:
        """Find the cheapest columns, and take the bound that they prove."""
        costs = self.link_costs + np.maximum(prices, 0)
        step = float(costs.max()) / DEAREST or 1.0
        steps = np.ceil(costs / step)
        columns = self.cheapest(steps)
        costs = steps * step
        least = self.problem.cost(columns, costs)
        pricing = Pricing(np.maximum(costs - self.link_costs, 0), costs, step, columns, least)
        self.raise_bound(self.bound_from(pricing))
        return pricing

    def cheapest(self, whole_costs: Floats) -> Flows:
        problem = self.problem
        costs = whole_costs[problem.link]
        major, minor = (problem.length, costs) if self.shortest else (costs, problem.length)
        return problem.cheapest(major, minor, self.deadline)

    def _announce(self) -> None:
        unit = self.problem.unit
        self._report(PlanProgress(self.name, self.value * unit, min(self.bound, self.value) * unit))


class MaxLoad(Stage):
    """Least load on the busiest link (eqs. 10 and 22)."""

    name = "maximum load"

    def __init__(
        self, problem: Problem, plan: Flows, deadline: float, report: Report, shortest: bool
    ) -> None:
        super().__init__(problem, plan, deadline, report, shortest)
        self.link_costs = np.zeros(len(problem.fibers))
        mean = problem.traffic(plan).sum() / problem.fibers.sum()
        # The mean is a bound only if no column has fewer hops than the plan's.
        equal = problem.fibers.min() == problem.fibers.max()
        self.raise_bound(max(mean * equal, problem.weights.max() / problem.fibers.max()))

    def value_of(self, traffic: Floats) -> float:
        return float((traffic / self.problem.fibers).max())

    def capacities(self, value: float) -> Floats:
        return _capacities(self.problem, value)

    def rounded_up(self, value: float) -> float:
        if not self.problem.whole:
            return value
        fibers = self.problem.fibers
        return float((np.ceil(value * fibers * (1 - ROUNDING)) / fibers).min())

    def cutoff(self) -> float:
        value = self.value * (1 - TOLERANCE / 2)
        return self.value_of(self.capacities(value))

    def bound_from(self, pricing: Pricing) -> float:
        """The least maximum load whose capacities could pay for the cheapest columns."""
        if not pricing.prices.any():
            return 0.0
        least = pricing.least * (1 - ROUNDING)
        bound = self.rounded_up(least / float(pricing.prices @ self.problem.fibers))
        while self.problem.whole and pricing.prices @ (room := self.capacities(bound)) < least:
            bound = float(((room + 1) / self.problem.fibers).min())
        return bound


class TotalLoad(Stage):
    """Least total load, with no link above the maximum of the first plan (eqs. 19 and 20)."""

    name = "total load"

    def __init__(self, problem: Problem, plan: Flows, deadline: float, report: Report) -> None:
        self.link_costs = 1 / problem.fibers
        self._room = _capacities(problem, float((problem.traffic(plan) / problem.fibers).max()))
        super().__init__(problem, plan, deadline, report)
        whole = problem.whole and problem.common_fibers < DEAREST
        self._steps = problem.common_fibers if whole else None  # in one unit of load

    def value_of(self, traffic: Floats) -> float:
        if (traffic > self._room).any():
            return math.inf
        return math.fsum(traffic / self.problem.fibers)

    def capacities(self, value: float) -> Floats:
        return self._room

    def rounded_up(self, value: float) -> float:
        if not self._steps:
            return value
        return math.ceil(value * self._steps * (1 - ROUNDING)) / self._steps

    def cutoff(self) -> float:
        value = self.value * (1 - TOLERANCE / 2)
        return math.floor(value * self._steps) / self._steps if self._steps else value

    def bound_from(self, pricing: Pricing) -> float:
        return pricing.least * (1 - ROUNDING) - float(pricing.prices @ self._room)


def _capacities(problem: Problem, load: float) -> Floats:
    room: Floats = load * problem.fibers * (1 + ROUNDING)
    return np.floor(room) if problem.whole else room
