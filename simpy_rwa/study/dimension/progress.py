"""How far the search for fibers has come."""

from simpy_rwa.results.finished import Target
from simpy_rwa.simulation.point import Progress
from simpy_rwa.study.dimension.designs import Designs
from simpy_rwa.study.status import QuestionProgress


class DimensionProgress(QuestionProgress[Designs]):
    phase = "dimensioning"

    def __init__(self, finished: Designs) -> None:
        super().__init__(finished)
        self.stage, self.trials = "", 0
        self.running: dict[str, tuple[Target, Progress]] = {}  # by the key of each trial

    @property
    def in_view(self) -> tuple[Target, Progress] | None:
        return next(iter(self.running.values()), None)

    @property
    def tally(self) -> str:
        return f"{self.trials} trials"

    @property
    def fraction(self) -> float:
        """How far the cost has come down, from that of equal fibers towards the bound."""
        bound, found = self.finished.bound or 0, self.finished.answers.values()
        done = sum(x.confirmed or (x.equal - x.cost) / max(x.equal - bound, 1e-9) for x in found)
        return done / len(self.finished.asked)
