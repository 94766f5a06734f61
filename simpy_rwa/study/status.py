"""How far a run has come: all that a dashboard needs to know."""

import time
from collections import deque
from dataclasses import dataclass
from typing import Protocol

from simpy_rwa.planning.plan import Plan, PlanProgress
from simpy_rwa.results.finished import Cell, Sweep, Target
from simpy_rwa.scenario.algorithms import RouteSet
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.simulation.point import Progress
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.study.capacity.rows import Capacities
from simpy_rwa.study.capacity.search import Probe, SearchProgress
from simpy_rwa.study.dimension.designs import Designs
from simpy_rwa.workers.tasks import Listener


@dataclass
class Planning:
    routes: RouteSet
    started: float | None = None
    progress: PlanProgress | None = None
    plan: Plan | None = None


class Status:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.phase = "starting"
        self.share = 0.0  # of this phase that is done
        self.plans: dict[str, Planning] = {}
        self.sweep, self.capacities = Sweep(scenario), Capacities(scenario)  # only to look at
        self.designs: Designs | None = None
        self.stage, self.trials = "", 0  # of the search for them
        self.expected: dict[Cell, int] = {}  # requests, of each point that this run computes
        self.running: dict[Cell, Progress] = {}
        self.searching: dict[Target, SearchProgress] = {}
        self.workers = 1
        self.served = 0  # requests simulated in this run
        self.started = self._entered = time.monotonic()
        self._done_at_entry = 0.0
        self._history: deque[tuple[float, int]] = deque()

    def enter(self, phase: str) -> None:
        self.phase, self.share = phase, 0.0
        self._entered, self._done_at_entry = time.monotonic(), self.fraction
        self._history = deque([(self._entered, self.served)])

    def count(self, served: int, before: Progress | SearchProgress | None) -> None:
        """Note that a point or a search has come further than ``before``."""
        now = time.monotonic()
        self.served += max(0, served - (before.served if before else 0))
        self._history.append((now, self.served))
        while len(self._history) > 2 and now - self._history[1][0] > 10:
            self._history.popleft()

    def estimate(self, cell: Cell) -> Estimate | None:
        latest = self.sweep.answers.get(cell) or self.running.get(cell)
        return latest.estimate if latest else None

    def probes(self, target: Target) -> tuple[Probe, ...]:
        latest = self.capacities.answers.get(target) or self.searching.get(target)
        return latest.probes if latest else ()

    @property
    def in_view(self) -> tuple[Cell | Target, Progress] | None:
        """The running point that started first, so that it stays in view until it ends."""
        probes = ((target, x.running) for target, x in self.searching.items() if x.running)
        return next(iter(self.running.items()), None) or next(probes, None)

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
            done = len(self.capacities.answers) + sum(x.share for x in self.searching.values())
            return done / len(self.capacities.asked)
        if self.phase == "dimensioning" and self.designs:
            # How far the cost has come down from that of equal fibers, at least, is known.
            bound, found = self.designs.bound or 0, self.designs.answers.values()
            done = sum(
                x.confirmed or (x.equal - x.cost) / max(x.equal - bound, 1e-9) for x in found
            )
            return done / len(self.designs.asked)
        if self.phase != "simulating":
            return 1.0 if self.phase in ("writing", "drawing") else self.share
        total = sum(self.expected.values())
        return 1 - self._requests_left() / total if total else 1.0

    @property
    def seconds_left(self) -> float | None:
        rate, done = self.rate, self.fraction
        if self.phase == "searching" and done > self._done_at_entry + 0.01:
            return (time.monotonic() - self._entered) * (1 - done) / (done - self._done_at_entry)
        return self._requests_left() / rate if rate and self.phase == "simulating" else None

    def _requests_left(self) -> int:
        open_ = sum(x for cell, x in self.expected.items() if cell not in self.sweep.answers)
        return open_ - sum(latest.served for latest in self.running.values())


class Watcher(Listener, Protocol):
    """Is told of a run as it goes."""

    def update(self, status: Status) -> None:
        """Called often; the watcher decides when to draw."""
