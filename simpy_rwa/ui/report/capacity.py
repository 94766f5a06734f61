"""The answer of ``capacity``."""

from collections.abc import Iterator
from typing import ClassVar

from simpy_rwa.ui.report.answers import Answer, filled, name_of
from simpy_rwa.ui.report.tables import (
    ALGORITHM,
    BANDWIDTH,
    CASE,
    CAUTION,
    Column,
    Table,
    erlangs,
    percent,
)
from simpy_rwa.ui.views.capacity import CapacityView
from simpy_rwa.ui.words import scientific

_LOAD = Column("Erlangs", "load", erlangs, "ci")
_COLUMNS = (
    CASE,
    ALGORITHM,
    Column("At blocking", "blocking", scientific),
    _LOAD,
    Column("Bound", "bound", erlangs, meaning="The load that no policy can exceed, in Erlangs."),
    Column("Of the bound", "share", percent),
    BANDWIDTH,
    CAUTION,
)


class CapacityAnswer(Answer):
    view, command, overlaid = CapacityView(), "capacity", True
    captions: ClassVar = {"capacity": "The load that gives this blocking. Higher is better."}

    def question(self) -> str:
        share = f"{100 * self.record['blocking']:g}%"
        return f"How much load can the network take, if {share} of requests may be blocked?"

    def headlines(self) -> Iterator[str]:
        best, *others = filled(self.rows, "load")[::-1]
        load, interval = _LOAD.cell(best)
        within = f" (95% interval: {interval})" * bool(interval)
        start = "The most that was measured is" if others else "It takes"
        yield f"{start} {load} Erlangs, for {name_of(best)}{within}."
        if close := [x for x in others if float(x["ci_high"]) >= float(best["ci_low"])]:
            more = f" and {len(close) - 1} more" * (len(close) > 1)
            yield f"That interval overlaps with that of {name_of(close[0])}{more}."
        if others:
            yield f"The least is {_LOAD.cell(others[-1]).text} Erlangs, for {name_of(others[-1])}."

    def tables(self) -> Iterator[Table]:
        yield self.table("Capacity", _COLUMNS)

    def flags(self) -> list[str]:
        return ["--blocking", str(self.record["blocking"])]
