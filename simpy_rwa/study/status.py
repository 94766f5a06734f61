"""How far a run has come: all that a dashboard needs to know."""

import math
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Protocol

from simpy_rwa.planning.plan import Plan, PlanProgress
from simpy_rwa.simulation.capacity import Capacity, Probe, SearchProgress
from simpy_rwa.simulation.point import Outcome, Progress
from simpy_rwa.simulation.statistics import Estimate
from simpy_rwa.study.algorithms import Algorithm
from simpy_rwa.study.scenario import Scenario


@dataclass(eq=False)
class Cell:
    """One point of the sweep."""

    algorithm: Algorithm
    load: float
    expected: int = 0  # requests
    key: str = ""
    progress: Progress | None = None  # while it runs
    outcome: Outcome | None = None
    reused: bool = False

    @property
    def estimate(self) -> Estimate | None:
        latest = self.outcome or self.progress
        return latest.estimate if latest else None


@dataclass(eq=False)
class Searching:
    """One search for the load at which an algorithm has some blocking."""

    algorithm: Algorithm
    blocking: float
    bound: float = math.inf  # on that load
    progress: SearchProgress | None = None
    capacity: Capacity | None = None

    @property
    def probes(self) -> tuple[Probe, ...]:
        latest = self.capacity or self.progress
        return latest.probes if latest else ()


@dataclass
class Planning:
    """One route set."""

    started: float | None = None
    progress: PlanProgress | None = None
    plan: Plan | None = None


@dataclass
class Status:
    scenario: Scenario
    phase: str = "starting"
    share: float = 0.0  # of this phase that is done
    plans: dict[str, Planning] = field(default_factory=dict)
    cells: list[Cell] = field(default_factory=list)
    searches: list[Searching] = field(default_factory=list)
    served: int = 0  # requests simulated in this run
    started: float = field(default_factory=time.monotonic)
    _entered: float = 0.0
    _done_at_entry: float = 0.0
    _history: deque[tuple[float, int]] = field(default_factory=deque)

    def enter(self, phase: str) -> None:
        self.phase, self.share = phase, 0.0
        self._entered, self._done_at_entry = time.monotonic(), self.fraction
        self._history = deque([(self._entered, self.served)])

    def count(self, requests: int) -> None:
        """Note that more requests have been simulated."""
        now = time.monotonic()
        self.served += requests
        self._history.append((now, self.served))
        while len(self._history) > 2 and now - self._history[1][0] > 10:
            self._history.popleft()

    @property
    def running(self) -> tuple[Algorithm, Progress] | None:
        """The running point that started first, so that it stays in view until it ends."""
        cells = sorted(self.cells, key=lambda cell: cell.load)
        points = [(cell.algorithm, cell.progress) for cell in cells]
        points += [(s.algorithm, s.progress.running) for s in self.searches if s.progress]
        return next(((algorithm, latest) for algorithm, latest in points if latest), None)

    @property
    def rate(self) -> float | None:
        """Requests a second, lately."""
        if len(self._history) < 2:
            return None
        (start, before), (end, after) = self._history[0], self._history[-1]
        return (after - before) / (end - start) if after > before and end > start else None

    @property
    def fraction(self) -> float:
        """How much of this phase is done."""
        if self.phase == "searching":
            shares = [
                1 if s.capacity else s.progress.share if s.progress else 0 for s in self.searches
            ]
            return sum(shares) / len(shares)
        if self.phase != "simulating":
            return self.share
        left = self._requests_left()
        total = left + sum(self._served_of(cell) for cell in self.cells if not cell.reused)
        return 1 - left / total if total else 1.0

    @property
    def seconds_left(self) -> float | None:
        rate, done = self.rate, self.fraction
        if self.phase == "searching" and done > self._done_at_entry + 0.1:
            return (time.monotonic() - self._entered) * (1 - done) / (done - self._done_at_entry)
        return self._requests_left() / rate if rate and self.phase == "simulating" else None

    def _requests_left(self) -> int:
        return sum(cell.expected - self._served_of(cell) for cell in self.cells)

    @staticmethod
    def _served_of(cell: Cell) -> int:
        return cell.expected if cell.outcome else cell.progress.served if cell.progress else 0


class Observer(Protocol):
    """Is told of a run as it goes."""

    def update(self, status: Status) -> None:
        """Called often; the observer decides when to draw."""

    def notice(self, text: str) -> None:
        """Something that the user should know."""

    def printed(self, text: str) -> None:
        """A line that a worker printed."""
