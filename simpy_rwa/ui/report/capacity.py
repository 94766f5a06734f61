"""The answer of ``capacity``."""

from collections.abc import Iterator
from typing import ClassVar

from simpy_rwa.ui.report.answers import Answer, filled, name_of, overlaps
from simpy_rwa.ui.report.tables import (
    ALGORITHM,
    BANDWIDTH,
    CASE,
    CAUTION,
    Column,
    Table,
    erlangs,
    percent,
    stated_loads,
)
from simpy_rwa.ui.views.capacity import CapacityView
from simpy_rwa.ui.words import scientific

_LOAD = Column("Erlangs", "load", erlangs, "ci")
_TARGET = (CASE, ALGORITHM, Column("At blocking", "blocking", scientific))
_REST = (
    Column("Bound", "bound", erlangs, meaning="The load that no policy can exceed, in Erlangs."),
    Column("Of the bound", "share", percent),
    BANDWIDTH,
    CAUTION,
)


class CapacityAnswer(Answer):
    view, command, overlaid = CapacityView(), "capacity", True
    idle_facts = ("loads", "requests", "in all")
    captions: ClassVar = {"capacity": "The load that gives this blocking. Higher is better."}

    def question(self) -> str:
        share = f"{100 * self.record['blocking']:g}%"
        return f"How much load can the network take, if {share} of requests may be blocked?"

    def headlines(self) -> Iterator[str]:
        best, *others = filled(self.rows, "load")[::-1]
        load, interval = _LOAD.cell(best)
        within = f" (95% interval: {interval})" * bool(interval)
        start = "The most that was measured is" if others else "It can take"
        text = f"{start} {load} Erlangs, for {name_of(best)}{within}."
        yield " ".join([text, *overlaps(best, others, name_of)])
        if others:
            yield f"The least is {_LOAD.cell(others[-1]).text} Erlangs, for {name_of(others[-1])}."

    def tables(self) -> Iterator[Table]:
        yield self.table("Capacity", (*_TARGET, _LOAD, *stated_loads(self.rows, erlangs), *_REST))

    def flags(self) -> list[str]:
        return ["--blocking", str(self.record["blocking"])]
