"""How far the searches for capacities have come."""

from collections.abc import Iterator
from dataclasses import replace

from simpy_rwa.output.answer import Column, Table
from simpy_rwa.output.numbers import amount
from simpy_rwa.questions.capacity.rows import Capacities
from simpy_rwa.questions.capacity.search import SearchProgress
from simpy_rwa.questions.status import QuestionProgress
from simpy_rwa.questions.tables import Entry, listing
from simpy_rwa.results.finished import Target
from simpy_rwa.simulation.point import Progress
from simpy_rwa.statistics.intervals import Estimate


class CapacityProgress(QuestionProgress[Capacities]):
    phase = "Searching for the load"

    def __init__(self, finished: Capacities) -> None:
        super().__init__(finished)
        self.searching: dict[Target, SearchProgress] = {}

    @property
    def in_view(self) -> tuple[Target, Progress] | None:
        return next(
            ((target, x.running) for target, x in self.searching.items() if x.running), None
        )

    @property
    def tally(self) -> str:
        return f"{len(self.finished.answers)} of {len(self.finished.asked)} done"

    @property
    def fraction(self) -> float:
        return len(self.finished.answers) / len(self.finished.asked)

    def tables(self) -> Iterator[Table]:
        asked, answers = self.finished.asked, self.finished.answers
        rows = [
            (Entry(x.case.values, x.algorithm.label), [x.blocking, *self._state(x)]) for x in asked
        ]
        columns = (
            Column("target blocking", "share"),
            Column("Erlangs", "amount"),
            Column("blocked", "share"),
        )
        table = listing("capacity", "The load that gives the target", columns, rows).filled()
        busy = next((i for i, target in enumerate(asked) if target not in answers), 0)
        yield replace(table, focus=(busy, table.keys + 1))

    def _state(self, target: Target) -> tuple[Estimate | str, Estimate | None]:
        if found := self.finished.answers.get(target):
            return Estimate(found.load, found.low, found.high, False, False), None
        if searching := self.searching.get(target):
            latest = searching.running or searching.probes[-1]
            so_far = latest.measured if isinstance(latest, Progress) else latest.estimate
            return f"trying {amount(latest.load)}", so_far
        return "·", None
