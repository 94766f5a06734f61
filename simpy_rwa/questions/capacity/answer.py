"""The answer of ``capacity``: the load that each algorithm carries, and the most that any could."""

import math
from collections.abc import Iterator
from dataclasses import replace

from simpy_rwa.errors import listed
from simpy_rwa.output.answer import Answer, Column, Part, Picture, Statement, Table
from simpy_rwa.output.numbers import amount, share
from simpy_rwa.questions.measures import REQUESTS
from simpy_rwa.questions.question import Stored
from simpy_rwa.questions.tables import Entry, joined, listing, stated_load
from simpy_rwa.results.reading import Row, estimate_in, number_in, text_in
from simpy_rwa.scenario.case import case_label
from simpy_rwa.scenario.document import looked_up
from simpy_rwa.statistics.intervals import Estimate


def answer(stored: Stored) -> Answer:
    blocking = stored.record["blocking"]
    asked = (
        f"How much load can the network take, if {share(blocking)} of the {stored.measure.key} "
        "may be blocked?"
    )
    return stored.answer(asked, _parts(stored), "--blocking", str(blocking))


def _parts(stored: Stored) -> Iterator[Part]:
    rows, target = stored.rows, f"{share(stored.record['blocking'])} of the {stored.measure.key}"
    loads = [(Entry.of(row, None), x) for row in rows if (x := estimate_in(row, "load", "ci"))]
    (best, most), *others = sorted(loads, key=lambda each: -each[1].value)
    close = [entry for entry, load in others if load.high >= most.low]
    text = f"{best.name} can take {'the most: ' if others else ''}{amount(most)} Erlangs."
    if close:
        names = joined([x.name for x in (best, *close)])
        text = f"{names} can take the most, about {amount(most.value)} Erlangs."
        text += " This run shows no clear winner among them."
    yield Statement(
        "capacity",
        "result",
        text,
        {"load": most.value, "best": [x.algorithm for x in (best, *close)]},
    )

    key, unit = stated_load(rows)
    columns = [Column("Erlangs", "amount"), Column(unit, "amount"), _against(loads)]
    gains = _gains(loads)
    lines = [
        (entry, [load, _scaled(load, row, key), gain])
        for (entry, load), row, gain in zip(loads, rows, gains, strict=True)
    ]
    title = f"The load at which {target} {'are' if stored.measure == REQUESTS else 'is'} blocked"
    yield listing("capacity", title, columns, lines, file="capacity.csv")
    yield from _bounds(rows)
    if looked_up(stored.record, "scenario.failures") not in (None, "none"):
        text = "The target is for blocking alone. Failures also cut lightpaths that were served."
        yield Statement("blocking_only", "caution", text)
    yield Picture("capacity", f"{title}. Higher is better.")


def _scaled(load: Estimate, row: Row, key: str) -> Estimate | None:
    """The load in the unit that the scenario states loads in, if it has one."""
    if key == "load":
        return None
    scale = float(row[key]) / load.value
    return replace(load, value=scale * load.value, low=scale * load.low, high=scale * load.high)


def _against(loads: list[tuple[Entry, Estimate]]) -> Column:
    first = loads[0][0]
    whom = f"the case “{case_label(first.case)}”" if first.case else first.name
    return Column(f"compared with {whom}", "change", "load")


def _gains(loads: list[tuple[Entry, Estimate]]) -> Iterator[Estimate | None]:
    """Over the same algorithm in the first case. With one case, over the first algorithm."""
    start = loads[0][0].case
    firsts = {entry.algorithm: load for entry, load in loads if entry.case == start}
    for entry, load in loads:
        base = firsts.get(entry.algorithm, loads[0][1]) if start else loads[0][1]
        value = load.value / base.value
        spread = math.exp(math.hypot(*(math.log(x.high / x.low) / 2 for x in (load, base))))
        yield (
            None if load is base else Estimate(value, value / spread, value * spread, False, False)
        )


def _bounds(rows: list[Row]) -> Iterator[Part]:
    bounds = {
        case_label(row["case"]): (bound, text_in(row, "cut"))
        for row in rows
        if (bound := number_in(row, "bound"))
    }
    if len(set(bounds.values())) == 1 and all(number_in(row, "bound") for row in rows):
        bound, links = min(bounds.values())
        text = f"The theoretical limit for any algorithm is {_rounded_up(bound)} Erlangs."
        if links:
            text += f" It is set by the links {listed(links.split(', '), 8)}."
        yield Statement("bound", "result", text, {"load": bound})
    elif bounds:
        columns = Column("case"), Column("Erlangs", "amount"), Column("the links that set it")
        lines = [(case, *found) for case, found in bounds.items()]
        yield Table(
            "bounds", "The theoretical limit for any algorithm", columns, lines, detail=True
        )


def _rounded_up(load: float) -> str:
    step = 10 ** min(0, math.floor(math.log10(load)) - 2)
    return amount(math.ceil(load / step) * step)
