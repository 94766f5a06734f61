"""What a run set out to find, and as much of it as is finished."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Generic, Self, TypeVar

from simpy_rwa.scenario.algorithms import Algorithm
from simpy_rwa.scenario.case import Case, Plans, Scenario
from simpy_rwa.simulation.point import Outcome

A = TypeVar("A")  # what was asked
R = TypeVar("R")  # its result


@dataclass(frozen=True, eq=False)
class Cell:
    """One point's place in a sweep."""

    case: Case
    algorithm: Algorithm
    load: float
    key: str = ""  # that it is stored under


@dataclass(frozen=True, eq=False)
class Target:
    """The load at which an algorithm has some blocking."""

    case: Case
    algorithm: Algorithm
    blocking: float

    @cached_property
    def bound(self) -> float:
        return self.case.bound.capacity(self.blocking) if self.case.bounded else math.inf

    @property
    def cut(self) -> list[str]:
        """The links that set the bound."""
        return self.case.bound.cut(self.bound) if math.isfinite(self.bound) else []


@dataclass(frozen=True)
class Finished(Generic[A, R]):
    scenario: Scenario
    plans: Plans = field(default_factory=dict)
    asked: tuple[A, ...] = ()  # by case, then algorithm, then load
    answers: Mapping[A, R] = field(default_factory=dict)

    def __iter__(self) -> Iterator[tuple[A, R]]:
        return ((each, self.answers[each]) for each in self.asked if each in self.answers)

    @property
    def complete(self) -> bool:
        return len(self.answers) == len(self.asked)

    def adding(self, question: A, answer: R) -> Self:
        return replace(self, answers={**self.answers, question: answer})


Sweep = Finished[Cell, Outcome]


def featured(sweep: Sweep) -> tuple[Cell, Outcome]:
    """The point to explain: where the baseline, or else the first algorithm, blocks most."""

    def rank(point: tuple[Cell, Outcome]) -> tuple[bool, bool, float, float]:
        (cell, outcome), case = point, point[0].case
        roles = cell.algorithm.label == case.settings.baseline, cell.algorithm is case.algorithms[0]
        return *roles, outcome.estimate.value, cell.load

    return max(sweep, key=rank)
