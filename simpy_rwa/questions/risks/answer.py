"""The answer of ``risks``: which failure does the most harm."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from simpy_rwa.errors import counted
from simpy_rwa.output.answer import (
    MOST_ROWS,
    Answer,
    Column,
    Content,
    Part,
    Picture,
    Statement,
    Table,
)
from simpy_rwa.output.cautions import caution_names, cautions_of
from simpy_rwa.output.numbers import given, share
from simpy_rwa.questions.measures import REQUESTS, Measure
from simpy_rwa.questions.question import Stored
from simpy_rwa.questions.tables import Entry, joined, listing
from simpy_rwa.results.reading import Row, estimate_in, number_in, text_in
from simpy_rwa.scenario.case import case_label
from simpy_rwa.statistics.intervals import Estimate

NOTHING = "no failure"
_MOST_ON_SCREEN, _LEAST_OF_EACH = 8, 3  # risks


def answer(stored: Stored) -> Answer:
    flags = ["--nodes"] if stored.record.get("nodes") else []
    if goal := stored.record.get("precision"):
        flags += ["--precision", str(goal)]
    return stored.answer("Which single failure does the most harm?", _parts(stored), *flags)


def intact_of(row: Row, measure: Measure) -> Estimate | None:
    return estimate_in(row, "intact" if measure == REQUESTS else "intact_bandwidth")


def _parts(stored: Stored) -> Iterator[Part]:
    measure = stored.measure
    rankings = [list(rows) for _, rows in groupby(stored.rows, Entry.of)]
    own = [rows for rows in rankings if Entry.of(rows[0]).name == Entry.of(rankings[0][0]).name]
    shown = max(own, key=lambda rows: float(rows[0]["load"]))
    yield _worst(shown, measure)
    if len(rankings) > 1:
        yield _summary(rankings, measure)
    else:
        yield _ranking(rankings, measure, _MOST_ON_SCREEN, detail=False)
    if len(rankings) > 1 or len(shown) > _MOST_ON_SCREEN:
        yield _ranking(rankings, measure, max(_LEAST_OF_EACH, MOST_ROWS // len(rankings) - 1), True)
    yield from _cut_off(stored.rows)
    if any("rough" in cautions_of(row) for row in stored.rows) and not stored.record.get(
        "precision"
    ):
        text = "To know the worst failures more exactly, which may take long:"
        yield Statement("precision", "advice", text, flags=("--precision", "10%"))
    yield Picture("risks", "The share that is not served while one thing is down, worst first.")
    yield Picture(
        "risk_map", "The network, with the share that is not served while each link is cut."
    )


def _named(row: Row) -> str:
    """A risk with its kind, since "3-6" alone tells a reader nothing."""
    name, kind = text_in(row, "risk"), text_in(row, "kind")
    return name if name.startswith(f"{kind} ") else f"{kind} {name}"


def _tied(rows: list[Row], measure: Measure) -> list[tuple[str, Estimate]]:
    """The risk that blocked most, and those that may be as bad. Empty if too few were blocked."""
    found = [(_named(row), x) for row in rows if (x := measure.of(row))]
    if all(x.is_limit for _, x in found):
        return []
    return [(name, x) for name, x in found if x.high >= found[0][1].low]


def _worst(rows: list[Row], measure: Measure) -> Statement:
    entry, tied = Entry.of(rows[0]), _tied(rows, measure)
    start = f"At {given(entry.load or 0)} Erlangs"
    if not tied:
        text = f"{start}, {entry.name} blocks too little under any one failure to rank them."
        return Statement("unranked", "result", text, remedy="Use a higher load.")
    (name, figure), *others = tied
    text = (
        f"{start}, {entry.name} blocks most with {name} down: {share(figure)} of the {measure.key}."
    )
    if others:
        text += f" The failure of {joined([other for other, _ in others])} may be equally bad."
    figures = {"risks": [each for each, _ in tied], "blocking": figure.value}
    return Statement("worst_risk", "result", text, figures)


def _ranking(rankings: list[list[Row]], measure: Measure, most: int, detail: bool) -> Table:
    columns = [
        Column("failure"),
        measure.heading(f"new {measure.key} blocked"),
        Column("live lightpaths hit", "share"),
        Column(
            "cut and lost",
            "share",
            meaning="The share of lightpaths in use that no backup or new route saves.",
        ),
        Column("no path", "share", meaning="Of all traffic. The other columns leave it out."),
        Column("caution"),
    ]
    lines: list[tuple[Entry, list[Content]]] = []
    for rows in rankings:
        entry = Entry.of(rows[0]) if len(rankings) > 1 else Entry({}, "")
        for row in rows[:most]:
            hit, lost = estimate_in(row, "hit"), estimate_in(row, "lost")
            saved = any(x["hit"] != x["lost"] for x in rows)
            harm = [
                measure.of(row),
                hit,
                lost if saved else None,
                number_in(row, "cut_off") or None,
            ]
            lines.append((entry, [_named(row), *harm, caution_names(row) if detail else None]))
        lines.append((entry, [NOTHING, intact_of(rows[0], measure), None, None, None, None]))
    code, title = (
        ("risks", "The failures, worst first") if detail else ("worst", "The worst failures")
    )
    table = listing(code, title, columns, lines, file="risks.csv", detail=detail)
    return replace(table, keys=table.keys + 1, left_out=sum(len(rows[most:]) for rows in rankings))


def _summary(rankings: list[list[Row]], measure: Measure) -> Table:
    lines = []
    for rows in rankings:
        tied = _tied(rows, measure)
        name = tied[0][0] if tied else "too few blocked to tell"
        name += f" or {counted(len(tied) - 1, 'other')}" if tied[1:] else ""
        most = next(filter(None, map(measure.of, rows)), None)
        lines.append((Entry.of(rows[0]), [intact_of(rows[0], measure), most, name]))
    columns = measure.heading(NOTHING), measure.heading("at worst"), Column("worst failure")
    return listing("summary", measure.title, columns, lines, file="risks.csv")


def _cut_off(rows: list[Row]) -> Iterator[Statement]:
    """Every node cuts off its own traffic, so only links and groups are worth a caution."""
    cutting = [row for row in rows if number_in(row, "cut_off") and row["kind"] != "node"]
    if cutting:
        row = max(cutting, key=lambda row: float(row["cut_off"]))
        lost, case = (
            float(row["cut_off"]),
            f" (with {case_label(row['case'])})" if row["case"] else "",
        )
        text = (
            f"With {_named(row)} down, {share(lost)} of the traffic has no path at all{case}. "
            "Such traffic is lost too, but it is not counted as blocked."
        )
        yield Statement("cut_off", "caution", text, {"risk": text_in(row, "risk"), "share": lost})
