"""How far the ranking of risks has come."""

from simpy_rwa.results.finished import Cell
from simpy_rwa.simulation.point import Progress
from simpy_rwa.study.risks.harm import Blocking, Rankings
from simpy_rwa.study.status import QuestionProgress

Trial = tuple[Cell, int | None]  # with a risk down, or with none


class RisksProgress(QuestionProgress[Rankings]):
    phase = "cutting"

    def __init__(self, finished: Rankings) -> None:
        super().__init__(finished)
        self.measured: dict[Cell, dict[int | None, Blocking]] = {x: {} for x in finished.asked}
        self.running: dict[Trial, Progress] = {}
        self.latest = finished.asked[0]  # the last that was heard of
        self.stage = ""
        self.done = self.runs = 0  # in this stage

    @property
    def fraction(self) -> float:
        parts = sum(x.served / max(x.expected, 1) for x in self.running.values())
        return (self.done + parts) / self.runs if self.runs else 1.0

    @property
    def in_view(self) -> tuple[Cell, Progress] | None:
        return next(((cell, latest) for (cell, _), latest in self.running.items()), None)

    @property
    def tally(self) -> str:
        return f"{self.done}/{self.runs} runs"
