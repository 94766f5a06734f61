"""What is shown of a question while it is being answered."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from simpy_rwa.network.network import Network
from simpy_rwa.output.answer import Table
from simpy_rwa.output.numbers import duration
from simpy_rwa.simulation.point import Progress
from simpy_rwa.workers.tasks import Listener


@dataclass(frozen=True)
class Running:
    """The simulation that is in view."""

    name: str
    network: Network
    latest: Progress


@dataclass(frozen=True)
class Live:
    title: str
    doing: str
    seconds: float  # so far
    fraction: float | None = None
    seconds_left: float | None = None
    tally: str = ""
    tables: Sequence[Table] = ()
    running: Running | None = None
    hint: str = ""

    @property
    def pace(self) -> str:
        """How far the work has come, and the time that it may still take."""
        parts = [] if self.fraction is None else [f"{int(100 * self.fraction)}%"]
        if self.seconds_left is None:
            clock = f"{duration(self.seconds)} so far"
        else:
            clock = f"roughly {duration(5 * math.ceil(self.seconds_left / 5))} left"
        return ", ".join(filter(None, [*parts, self.tally, clock]))


class Watcher(Listener, Protocol):
    """Shows a run's progress and notices: the dashboard, plain lines, or a log."""

    def update(self, live: Callable[[], Live]) -> None:
        """Called often. The watcher calls ``live`` when it wants to draw."""

    def news(self, text: str) -> None:
        """A step of the work, for a watcher that has no dashboard."""


class Frames:
    """Decides when to draw, so that drawing takes a small share of one core."""

    def __init__(self, least_seconds: float) -> None:
        self._least, self._due = least_seconds, 0.0

    def draw(self, make: Callable[[], object]) -> None:
        if time.monotonic() >= self._due:
            started = time.thread_time()
            make()
            pause = max(self._least, 50 * (time.thread_time() - started))
            self._due = time.monotonic() + min(pause, 4 * self._least)
