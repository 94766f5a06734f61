"""How far a run has come: all that a dashboard needs to know."""

import time
from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from simpy_rwa.planning.plan import Plan, PlanProgress
from simpy_rwa.results.finished import Cell, Finished, Target
from simpy_rwa.scenario.algorithms import RouteSet
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.simulation.point import Progress
from simpy_rwa.workers.tasks import Listener

LAST_PHASES = ("writing", "drawing")
_STEADY_SECONDS, _DRIFT = 3, 0.25  # a forecast is shown once it has moved so little for so long


@dataclass
class Planning:
    routes: RouteSet
    started: float | None = None
    progress: PlanProgress | None = None
    plan: Plan | None = None


F = TypeVar("F", bound=Finished[Any, Any])


class QuestionProgress(ABC, Generic[F]):
    """How far one question has come. Each question adds what its own view needs."""

    phase: ClassVar[str]  # the name of the phase in which it simulates

    def __init__(self, finished: F) -> None:
        self.finished = finished

    @property
    def fraction(self) -> float | None:
        """How much of the work is done. None if it is not known how much there will be."""
        return None

    @property
    @abstractmethod
    def in_view(self) -> tuple[Cell | Target, Progress] | None:
        """The running point that started first, so that it stays in view until it ends."""

    @property
    def tally(self) -> str:
        """A count of the work done, such as ``3/8 points``, or nothing."""
        return ""

    def seconds_left(self, status: "Status") -> float | None:
        """None unless there is a measurement to base it on."""
        return None


class Served(Protocol):
    @property
    def served(self) -> int:
        """The requests simulated so far."""


class Status:
    """The phase and the pace of a run, whatever its question."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.phase = "starting"
        self.share = 0.0  # of this phase that is done
        self.plans: dict[str, Planning] = {}
        self.progress: QuestionProgress[Any] | None = None  # of the question being worked on
        self.warnings: list[str] = []  # notices of this run that bear on its answer
        self.workers = 1
        self.served = 0  # requests simulated in this run
        self.started = self._entered = time.monotonic()
        self._forecasts: deque[tuple[float, float]] = deque()  # when made, and the seconds left
        self._history: deque[tuple[float, int]] = deque()

    def enter(self, phase: str) -> None:
        self.phase, self.share = phase, 0.0
        self._entered = time.monotonic()
        self._forecasts.clear()
        self._history = deque([(self._entered, self.served)])

    def count(self, served: int, before: Served | None) -> None:
        """Note that a point or a search has come further than ``before``."""
        now = time.monotonic()
        self.served += max(0, served - (before.served if before else 0))
        self._history.append((now, self.served))
        while len(self._history) > 2 and now - self._history[1][0] > 10:
            self._history.popleft()

    @property
    def simulating(self) -> QuestionProgress[Any] | None:
        """The question's progress, while the run is in that question's own phase."""
        return self.progress if self.progress and self.progress.phase == self.phase else None

    @property
    def in_view(self) -> tuple[Cell | Target, Progress] | None:
        return self.progress.in_view if self.progress else None

    @property
    def rate(self) -> float | None:
        """Requests a second, lately."""
        if len(self._history) < 2:
            return None
        (start, before), (end, after) = self._history[0], self._history[-1]
        return (after - before) / (end - start) if after > before and end > start else None

    @property
    def fraction(self) -> float | None:
        """How much of this phase is done, if that is known."""
        if self.simulating:
            return self.simulating.fraction
        return 1.0 if self.phase in LAST_PHASES else self.share

    @property
    def seconds_in_phase(self) -> float:
        return time.monotonic() - self._entered

    @property
    def seconds_left(self) -> float | None:
        """The question's forecast, once it has held steady for a while."""
        left = self.simulating.seconds_left(self) if self.simulating else None
        now, made = time.monotonic(), self._forecasts
        if left is None:
            made.clear()
            return None
        if not made or now - made[-1][0] >= _STEADY_SECONDS / 10:
            made.append((now, left))
        while len(made) > 1 and now - made[1][0] >= _STEADY_SECONDS:
            made.popleft()
        drift = max(abs(then + said - now - left) for then, said in made)
        steady = now - made[0][0] >= _STEADY_SECONDS and drift <= _DRIFT * left + 1
        return left if steady else None


class Watcher(Listener, Protocol):
    """Shows a run's progress and notices: the dashboard, plain lines, or a log."""

    def update(self, status: Status) -> None:
        """Called often; the watcher decides when to draw."""
