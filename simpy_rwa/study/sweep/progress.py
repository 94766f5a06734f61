"""How far a sweep has come."""

import time
from collections.abc import Hashable

from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.simulation.point import Outcome, Progress
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.study.status import QuestionProgress, Status

_SETTLED = 0.2  # the precision from which a point's variance says how long it will run


class SweepProgress(QuestionProgress[Sweep]):
    phase = "simulating"

    def __init__(self, finished: Sweep) -> None:
        super().__init__(finished)
        self.expected: dict[Cell, int] = {}  # requests, of each point that this run computes
        self.running: dict[Cell, Progress] = {}
        self._work: dict[Cell, tuple[float, int]] = {}  # seconds spent, and requests served in them
        self._first_seen: dict[Cell, tuple[float, int]] = {}

    def advance(self, cell: Cell, latest: Progress) -> None:
        """Note how far a running point has come."""
        now = time.monotonic()
        since, served = self._first_seen.setdefault(cell, (now, latest.served))
        if latest.served < served:  # its worker died, and it has started again
            since, served = self._first_seen[cell] = now, latest.served
        self.running[cell], self.expected[cell] = latest, latest.expected
        self._work[cell] = now - since, latest.served - served

    def finish(self, cell: Cell, outcome: Outcome, served: int) -> None:
        """Note that a point has ended, after so many requests with its warm-up."""
        self.running.pop(cell, None)
        self.expected[cell], self._work[cell] = served, (outcome.seconds, served)
        self.finished = self.finished.adding(cell, outcome)

    def estimate(self, cell: Cell) -> Estimate | None:
        latest = self.finished.answers.get(cell) or self.running.get(cell)
        return latest.estimate if latest else None

    @property
    def in_view(self) -> tuple[Cell, Progress] | None:
        return next(iter(self.running.items()), None)

    @property
    def tally(self) -> str:
        return f"{len(self.finished.answers)}/{len(self.finished.asked)} points"

    @property
    def fraction(self) -> float | None:
        if any(map(self._is_open_ended, left := self._requests_left())):
            return None
        total = sum(self.expected.values())
        return 1 - sum(left.values()) / total if total else 1.0

    def seconds_left(self, status: Status) -> float | None:
        """Known only when the length and the speed of every point that is left are."""
        work: dict[Hashable, tuple[float, int]] = {}
        for cell, (seconds, served) in self._work.items():
            before = work.get(kind := _kind(cell), (0.0, 0))
            work[kind] = before[0] + seconds, before[1] + served
        times = []
        for cell, requests in self._requests_left().items():
            seconds, served = work.get(_kind(cell), (0.0, 0))
            if not (served and seconds) or self._is_open_ended(cell):
                return None
            times.append(requests * seconds / served)
        if not times:
            return None
        # The workers that were busy, on average, which allows for a cluster and for overheads.
        busy = sum(seconds for seconds, _ in work.values()) / max(status.seconds_in_phase, 1e-9)
        return max(sum(times) / max(busy, len(self.running)), *times)

    def _is_open_ended(self, cell: Cell) -> bool:
        """Whether ``precision`` will stop the point, and it is too early to tell when."""
        if not (wanted := cell.case.settings.precision):
            return False
        so_far = self.estimate(cell)
        return not so_far or so_far.short or so_far.precision > max(2 * wanted, _SETTLED)

    def _requests_left(self) -> dict[Cell, int]:
        return {
            cell: requests - (self.running[cell].served if cell in self.running else 0)
            for cell, requests in self.expected.items()
            if cell not in self.finished.answers
        }


def _kind(cell: Cell) -> Hashable:
    """The same for points that are simulated at about the same speed."""
    case, algorithm = cell.case, cell.algorithm
    return case.network, case.settings.engine, case.failures, algorithm.rules, algorithm.routes
