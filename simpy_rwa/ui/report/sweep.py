"""The answer of ``run``."""

from collections.abc import Iterator
from typing import ClassVar

from simpy_rwa.errors import counted
from simpy_rwa.results.reading import Row
from simpy_rwa.simulation.findings import MINUTES_A_YEAR
from simpy_rwa.ui.report.answers import Answer, filled, in_words, name_of
from simpy_rwa.ui.report.tables import (
    BANDWIDTH,
    BLOCKING,
    CAUTION,
    POINT,
    Column,
    Table,
    by_point,
    number,
    percent,
    point_of,
    rounded,
    stated_loads,
    text_of,
    whole,
    worst_of_each,
)
from simpy_rwa.ui.views.sweep import SweepView
from simpy_rwa.ui.words import load_text, scientific


def _minutes(share: float) -> str:
    return rounded(share * MINUTES_A_YEAR)


_REQUESTS = Column("Requests", "requests", whole)
_USED = Column("Utilisation", "utilisation", percent, meaning="The mean share of channels in use.")
_DROPPING = Column(
    "Dropping", "dropping", scientific, "dropping", "The share of lightpaths that failures end."
)
_DOWN = Column(
    "Unavailability",
    "unavailability",
    scientific,
    "unavailability",
    "The time that lightpaths are down, over the time that they are held.",
)
_MINUTES = Column("Minutes down a year", "unavailability", _minutes, "unavailability")
_SPARE = Column("Spare", "spare", percent, meaning="The share of channels held for backups.")
_PAIR = (Column("From", "source"), Column("To", "destination"))
_PAIRS_OF_EACH, _MOST_PAIR_BYTES = 10, 8 * 2**20  # a larger pairs.csv takes seconds to read
_MOST_CLASSES = 3  # that the answer puts in words
_CHANGE = (
    Column("Baseline", "baseline"),
    Column(
        "Change in blocking",
        "difference",
        scientific,
        "ci",
        "The algorithm's blocking less the baseline's, on the same requests. Below 0 is better.",
    ),
    Column("Verdict", "verdict"),
)


class SweepAnswer(Answer):
    view, command, overlaid = SweepView(), "run", True
    captions: ClassVar = {
        "blocking": "The share of requests that are blocked. Lower is better.",
        "availability": "How much of the time lightpaths are down. Lower is better.",
        "timeline": "Blocking in the course of the run.",
        "ratios": "Blocking as a multiple of the baseline's. Below 1 is better than the baseline.",
        "bandwidth": "Blocking with each request weighed by its size.",
        "classes": "The blocking of each class of requests.",
        "hops": "Blocking by the number of links between a request's two ends.",
        "utilisation": "The network, with the share of each link's channels that is in use.",
        "spectrum": "Which channels of each link were busy when the run ended.",
    }

    @property
    def _waiting(self) -> list[Row]:
        return filled(self.rows, "unavailability")

    @property
    def _dropping(self) -> list[Row]:
        """Rows in which failures were seen, and lightpaths do not wait for the repair."""
        failing = (x for x in self.rows if number(x, "failures_seen"))
        return filled([x for x in failing if not x.get("unavailability")], "dropping")

    def question(self) -> str:
        load = _load_column(self.rows)
        order = filled(self.rows, load.key)
        loads = " to ".join(dict.fromkeys(load.cell(x).text for x in (order[0], order[-1])))
        text = f"How many requests are blocked at {loads} {load.head}"
        if cases := len({str(row["case"]) for row in self.rows}) - 1:
            text += f", in each of {counted(cases + 1, 'case')}"
        if self._waiting:
            return f"{text}, and how long are lightpaths down?"
        return text + ", and how many lightpaths do failures drop" * bool(self._dropping) + "?"

    def headlines(self) -> Iterator[str]:
        classes = self._named_classes()
        if classes:
            yield "All classes together: " + " ".join(self._ranges(self.rows))
        else:
            yield from self._ranges(self.rows)
        for name, rows in classes.items():
            yield f"Class “{name}”: " + " ".join(self._ranges(rows))

    def _ranges(self, rows: list[Row]) -> Iterator[str]:
        dropping = set(map(point_of, self._dropping))
        if self._waiting and (some := filled(rows, _MINUTES.key)):
            yield _extremes(some, _MINUTES, "the time that a lightpath is down", " minutes a year")
        if some := filled(rows, "blocking"):
            yield _extremes(some, Column("", "blocking", percent, "ci"), "blocking")
        if some := filled([x for x in rows if point_of(x) in dropping], "dropping"):
            dropped = Column("", "dropping", percent, "dropping")
            yield _extremes(some, dropped, "the share of lightpaths dropped")

    def _named_classes(self) -> dict[str, list[Row]]:
        """The rows of each class, if there are few. Classes that go by their size get no words."""
        classes: dict[str, list[Row]] = {}
        for row in self.details("classes.csv") if "classes" in self.record else ():
            classes.setdefault(text_of(row, "class"), []).append(row)
        named = any(not name[:1].isdigit() for name in classes)
        return classes if named and 1 < len(classes) <= _MOST_CLASSES else {}

    def figures(self) -> list[str]:
        """With classes of one size, ``bandwidth`` would only repeat ``blocking``."""
        differ = self.record.get("classes", {}).get("sizes_differ", True)
        return [name for name in super().figures() if differ or name != "bandwidth"]

    def caption(self, figure: str) -> str:
        beside = figure == "blocking" and bool(self._waiting or self._dropping)
        return super().caption(figure) + " Beside it is what failures cost." * beside

    def tables(self) -> Iterator[Table]:
        point = (*POINT, *stated_loads(self.rows))
        yield self.table("Blocking", (*point, BLOCKING, BANDWIDTH, _USED, _REQUESTS, CAUTION))
        harm = [_DROPPING] * bool(self._dropping) + [_DOWN, _MINUTES] * bool(self._waiting)
        if harm:
            seen = Column("Failures", "failures_seen", whole)
            yield self.table("What failures cost", (*POINT, *harm, _SPARE, seen, CAUTION))
        if self._waiting:
            yield from self._pairs_down()
        yield self.table("Change from the baseline", (*POINT, *_CHANGE), "differences.csv")
        if "classes" in self.record:
            columns = (*POINT, Column("Class", "class"), BLOCKING, *harm, _REQUESTS)
            yield self.table("By class", columns, "classes.csv")

    def _pairs_down(self) -> Iterator[Table]:
        path = self.folder.path / "pairs.csv"
        if not path.is_file() or path.stat().st_size > _MOST_PAIR_BYTES:
            return
        every = self.details(path.name)
        if rankings := [x[::-1] for rows in by_point(every) if (x := filled(rows, _DOWN.key))]:
            rows, chosen = worst_of_each(rankings, _PAIRS_OF_EACH)
            columns = (*POINT, *_PAIR, _DOWN, _MINUTES, BLOCKING)
            title = "The pairs that were seen down most"
            yield Table(title, path.name, columns, rows, len(every), chosen)


def _load_column(rows: list[Row]) -> Column:
    """The load as it was stated, if all cases state it in the same unit."""
    stated = stated_loads(rows)
    return stated[0] if len(stated) == 1 and filled(rows, stated[0].key) else POINT[-1]


def _extremes(rows: list[Row], column: Column, what: str, unit: str = "") -> str:
    """The range of a figure at the highest load, or over all points if cases differ in that."""
    load = _load_column(rows)
    loads = {number(row, load.key) or 0 for row in rows}
    highest = max(loads)
    top = [row for row in rows if number(row, load.key) == highest]
    shared = {str(row["case"]) for row in top} == {str(row["case"]) for row in rows}
    start = f"At {load_text(highest)} {load.head}" + ", the highest load" * (len(loads) > 1)
    start = start if shared else "Over all points"
    order = filled(top if shared else rows, column.key)
    (least, first), (most, last) = (
        (in_words(column, row), name_of(row, not shared)) for row in (order[0], order[-1])
    )
    if len(order) == 1:
        interval = column.cell(order[0]).interval
        within = f" (95% interval: {interval})" * bool(interval)
        return f"{start}, {what} is {least}{unit} for {first}{within}."
    if all(in_words(column, row) == least for row in order):
        return f"{start}, {what} is {least}{unit} in every run."
    limits = [row for row in order if column.cell(row).text.startswith("<")]
    if len(limits) == len(order):
        widest = in_words(column, filled(limits, f"{column.interval}_high")[-1])
        return f"{start}, {what} is {widest}{unit} in every run. Only upper limits are known."
    text = f"{start}, {what} ranges from {least}{unit} for {first} to {most} for {last}."
    if limits and order[0] not in limits:
        text += " Some others have only an upper limit, and may be lower."
    return text
