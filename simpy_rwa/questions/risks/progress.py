"""How far the ranking of risks has come."""

from collections.abc import Iterator

from simpy_rwa.network.risks import Risks
from simpy_rwa.output.answer import Column, Table
from simpy_rwa.output.numbers import given
from simpy_rwa.questions.measures import MEASURES
from simpy_rwa.questions.risks.answer import NOTHING
from simpy_rwa.questions.risks.harm import Blocking, Rankings
from simpy_rwa.questions.status import QuestionProgress
from simpy_rwa.questions.tables import Entry
from simpy_rwa.results.finished import Cell
from simpy_rwa.simulation.point import Progress

Trial = tuple[Cell, int | None]  # with a risk down, or with none


class RisksProgress(QuestionProgress[Rankings]):
    phase = "Trying each failure"

    def __init__(self, finished: Rankings) -> None:
        super().__init__(finished)
        self.measured: dict[Cell, dict[int | None, Blocking]] = {x: {} for x in finished.asked}
        self.running: dict[Trial, Progress] = {}
        self.latest = finished.asked[0]  # the last that was heard of
        self.done = self.runs = 0  # in this phase

    @property
    def fraction(self) -> float:
        parts = sum(x.served / max(x.expected, 1) for x in self.running.values())
        return (self.done + parts) / self.runs if self.runs else 1.0

    @property
    def in_view(self) -> tuple[Cell, Progress] | None:
        return next(((cell, latest) for (cell, _), latest in self.running.items()), None)

    @property
    def tally(self) -> str:
        return f"{self.done} of {self.runs} done"

    def tables(self) -> Iterator[Table]:
        cell = self.in_view[0] if self.in_view else self.latest
        known = {risk: found.measured for risk, found in self.measured[cell].items()}
        risks, measure = Risks(cell.case.network), MEASURES[cell.case.measure]
        rows = [
            (NOTHING if risk is None else risks.label(risk), known[risk])
            for risk in sorted(known, key=lambda risk: (risk is not None, -known[risk].value))
        ]
        name = Entry(cell.case.values, cell.algorithm.label).name
        title = f"The worst so far, for {name} at {given(cell.load)} Erlangs"
        columns = Column("failure"), measure.heading(f"{measure.key} blocked")
        if rows:
            yield Table("risks", title, columns, rows[:7])
