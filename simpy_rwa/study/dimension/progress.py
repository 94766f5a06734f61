"""How far the search for fibers has come."""

from simpy_rwa.errors import counted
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
        """Counts only, since a local search cannot tell how many trials are to come."""
        done = sum(design.confirmed for _, design in self.finished)
        return f"{done}/{len(self.finished.asked)} designs, {counted(self.trials, 'trial')}"
