"""How far a run has come: all that a dashboard needs to know."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from simpy_rwa.output.answer import Table
from simpy_rwa.output.live import Live, Running
from simpy_rwa.results.finished import Cell, Finished, Target
from simpy_rwa.results.reading import headed
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.simulation.point import Progress

F = TypeVar("F", bound=Finished[Any, Any])
_LEAST_SECONDS = 1.5  # of work, before the time left is guessed


class QuestionProgress(ABC, Generic[F]):
    """How far one question has come."""

    phase: str  # what it is doing while it simulates, in words

    def __init__(self, finished: F) -> None:
        self.finished = finished

    @property
    def fraction(self) -> float | None:
        """How much of this phase is done. None if it is not known how much there will be."""
        return None

    @property
    def tally(self) -> str:
        """A count of the work done, such as ``3 of 8 done``, or nothing."""
        return ""

    @property
    @abstractmethod
    def in_view(self) -> tuple[Cell | Target, Progress] | None:
        """The running point that started first, so that it stays in view until it ends."""

    @abstractmethod
    def tables(self) -> Iterable[Table]:
        """What is known so far."""

    def hint(self, seconds: float) -> str:
        """Advice that is worth giving if the phase takes so many seconds in all."""
        return ""


class Status:
    """The phase and the pace of a run, whatever its question."""

    def __init__(self, scenario: Scenario) -> None:
        self._title = headed(scenario.network_name, scenario.summary())
        self.progress: QuestionProgress[Any] | None = None  # of the question being worked on
        self.tables: Callable[[], Iterable[Table]] = tuple  # of a phase that is not the question's
        self.warnings: list[str] = []  # notices of this run that bear on its answer
        self.workers = 1
        self._running: Running | None = None  # it stays in view until the next one reports
        self._started = time.monotonic()
        self.enter("Starting")

    def enter(self, phase: str) -> None:
        self.phase, self._entered = phase, time.monotonic()
        self.share: float | None = None  # of this phase that is done

    def live(self) -> Live:
        now, progress = time.monotonic(), self.progress
        own = progress if progress and progress.phase == self.phase else None
        done, spent = own.fraction if own else self.share, now - self._entered
        left = spent * (1 - done) / done if done and done < 1 and spent > _LEAST_SECONDS else None
        if own and own.in_view:
            asked, latest = own.in_view
            name = f"“{asked.algorithm.label}” at {latest.load:,.6g} Erlangs"
            self._running = Running(name, asked.case.network, latest)
        return Live(
            self._title,
            self.phase,
            now - self._started,
            done,
            left,
            own.tally if own else "",
            [*self.tables(), *(progress.tables() if progress else ())],
            self._running if own else None,
            own.hint(spent + (left or 0)) if own else "",
        )
