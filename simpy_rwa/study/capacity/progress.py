"""How far the searches for capacities have come."""

from simpy_rwa.results.finished import Target
from simpy_rwa.simulation.point import Progress
from simpy_rwa.study.capacity.rows import Capacities
from simpy_rwa.study.capacity.search import Probe, SearchProgress
from simpy_rwa.study.status import QuestionProgress


class CapacityProgress(QuestionProgress[Capacities]):
    phase = "searching"

    def __init__(self, finished: Capacities) -> None:
        super().__init__(finished)
        self.searching: dict[Target, SearchProgress] = {}

    def probes(self, target: Target) -> tuple[Probe, ...]:
        latest = self.finished.answers.get(target) or self.searching.get(target)
        return latest.probes if latest else ()

    @property
    def in_view(self) -> tuple[Target, Progress] | None:
        return next(
            ((target, x.running) for target, x in self.searching.items() if x.running), None
        )

    @property
    def tally(self) -> str:
        return f"{len(self.finished.answers)}/{len(self.finished.asked)} searches"
