"""How far a sweep has come."""

from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.simulation.point import Progress
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.study.status import QuestionProgress, Status


class SweepProgress(QuestionProgress[Sweep]):
    phase = "simulating"

    def __init__(self, finished: Sweep) -> None:
        super().__init__(finished)
        self.expected: dict[Cell, int] = {}  # requests, of each point that this run computes
        self.running: dict[Cell, Progress] = {}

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
    def fraction(self) -> float:
        total = sum(self.expected.values())
        return 1 - self._requests_left() / total if total else 1.0

    def seconds_left(self, status: Status) -> float | None:
        return self._requests_left() / rate if (rate := status.rate) else None

    def _requests_left(self) -> int:
        open_ = sum(x for cell, x in self.expected.items() if cell not in self.finished.answers)
        return open_ - sum(latest.served for latest in self.running.values())
