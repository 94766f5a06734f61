"""The report's tables, made from the rows of CSV files."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from simpy_rwa.results.csv_file import original_text
from simpy_rwa.results.reading import Row
from simpy_rwa.scenario.case import case_label
from simpy_rwa.ui.words import load_text, scientific

MOST_ROWS = 60
_LEAST_OF_EACH = 3  # rows of a ranking
# For each word of a `caution` column: what the table says, and what that means.
CAUTIONS = {
    "few": (
        "few blocked",
        "Too few requests were blocked to measure a share, so only an upper limit is known.",
    ),
    "short": ("short run", "The run was too short for a sound interval. It may be too narrow."),
    "cold": (
        "short warm-up",
        "Counting began before the network had filled, so the true blocking may be higher.",
    ),
    "erratic": ("erratic", "Blocking rises too abruptly near this load for a sound interval."),
    "plain": ("plain", "Variance reduction could not help here, so this is the plain estimate."),
    "few_failures": (
        "few failures",
        "The run saw too few failures and repairs for sound intervals.",
    ),
    "few_drops": (
        "few drops",
        "Too few failures dropped a lightpath, so only an upper limit of dropping is known.",
    ),
    "few_outages": (
        "few outages",
        "There were too few outages, so only an upper limit of unavailability is known.",
    ),
    "transient": (
        "no steady state",
        "The network changes during the run, so the figure is of this one run and has no interval.",
    ),
    "capped": ("capped", "The run used all its requests before it reached the precision asked."),
    "rough": ("rough", "This risk may be among the worst, and its interval is still wide."),
}
# The caution that makes a column an upper limit.
_LIMITED_BY = {"blocking": "few", "dropping": "few_drops", "unavailability": "few_outages"}
Format = Callable[[float], str]


class Cell(NamedTuple):
    text: str
    interval: str = ""


@dataclass(frozen=True)
class Column:
    """A column of a CSV file. One with no ``format`` is text."""

    head: str
    key: str
    format: Format | None = None
    interval: str = ""  # the start of the names of its ends: "ci" for ci_low and ci_high
    meaning: str = ""

    def cell(self, row: Row) -> Cell:
        if not self.format:
            return Cell(text_of(row, self.key))
        if (value := number(row, self.key)) is None:
            return Cell("")
        low, high = (number(row, f"{self.interval}_{end}") for end in ("low", "high"))
        if low is None or high is None or low == high:
            return Cell(self.format(value))
        if low == 0 or _LIMITED_BY.get(self.key) in cautions_of(row):
            return Cell(f"< {self.format(high)}")
        return Cell(self.format(value), f"{self.format(low)} to {self.format(high)}")


@dataclass(frozen=True)
class Table:
    title: str
    file: str
    columns: Sequence[Column]
    rows: list[Row]
    total: int  # of the file's rows
    chosen: str = "the first"  # which rows are shown, if not all

    @property
    def shown(self) -> list[Column]:
        """The columns that some row fills."""
        return [x for x in self.columns if any(x.cell(row).text for row in self.rows)]

    @property
    def stacked(self) -> bool:
        """Whether intervals go under their figures, for lack of room beside them."""
        return sum(2 if x.interval or x.key == "case" else 1 for x in self.shown) > 7

    @property
    def cautions(self) -> list[tuple[str, str]]:
        names = {name for row in self.rows for name in cautions_of(row)}
        return [words for name, words in CAUTIONS.items() if name in names]


def text_of(row: Row, key: str) -> str:
    if key == "case":
        return case_label(row["case"])
    if key == "caution":
        return ", ".join(CAUTIONS.get(name, (name,))[0] for name in cautions_of(row))
    text = original_text(row.get(key) or "")
    return {"true": "yes", "false": "no"}.get(text, text) if key == "confirmed" else text


def cautions_of(row: Row) -> list[str]:
    """The tables of pairs and classes have a column for one caution, and no ``caution``."""
    return str(row.get("caution") or "").split() + ["few_outages"] * (
        row.get("few_outages") == "true"
    )


def number(row: Row, key: str) -> float | None:
    """None where the file has no such column, or nothing finite in it."""
    value = math.nan if row.get(key) in (None, "") else float(row[key])
    return value if math.isfinite(value) else None


def whole(value: float) -> str:
    return f"{value:,.0f}"


def rounded(value: float, digits: int = 3) -> str:
    """To some significant digits, with no exponent. A whole number keeps all its digits."""
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:,.{max(0, places)}f}"


def percent(share: float) -> str:
    return f"{rounded(100 * share)}%" if share else "0"


def erlangs(load: float) -> str:
    return rounded(load, 4)


def stated_loads(rows: list[Row], format: Format = load_text) -> list[Column]:
    """The load as the scenario states it, if that is per wavelength or another unit."""
    keys = (key for key in rows[0] if key.startswith("load_per_"))
    return [Column(f"Erlangs per {key.removeprefix('load_per_')}", key, format) for key in keys]


def thinned(rows: list[Row]) -> tuple[list[Row], str]:
    """At most ``MOST_ROWS`` rows, and which they are. Each curve keeps evenly spaced loads."""
    curves: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        name = text_of(row, "case"), row.get("algorithm", ""), row.get("class", "")
        curves.setdefault(name, []).append(row)
    if len(rows) <= MOST_ROWS or len(curves) == len(rows) or "load" not in rows[0]:
        return rows[:MOST_ROWS], "the first"
    each, kept = max(1, MOST_ROWS // len(curves)), []
    for curve in list(curves.values())[:MOST_ROWS]:
        falling = sorted(curve, key=lambda row: -float(row["load"]))
        kept += falling[:: math.ceil(len(curve) / each)][::-1]
    loads = "evenly spaced loads" if each > 1 else "the highest load"
    which = f"the first {MOST_ROWS} curves" if len(curves) > MOST_ROWS else "each curve"
    return kept, f"{loads} of {which}"


def worst_of_each(rankings: list[list[Row]], most: int) -> tuple[list[Row], str]:
    """The first rows of each ranking, at most ``MOST_ROWS`` in all, and which they are."""
    each = min(max(_LEAST_OF_EACH, MOST_ROWS // len(rankings)), most)
    chosen = f"the worst {each} of each ranking"
    if each * len(rankings) > MOST_ROWS:
        chosen += f", for the first {MOST_ROWS // each} rankings"
    return [row for ranking in rankings for row in ranking[:each]][:MOST_ROWS], chosen


def point_of(row: Row) -> tuple[str, ...]:
    return str(row["case"]), row["algorithm"], row["load"]


def by_point(rows: list[Row]) -> list[list[Row]]:
    return [list(each) for _, each in groupby(rows, point_of)]


CASE, ALGORITHM = Column("Case", "case"), Column("Algorithm", "algorithm")
POINT = (CASE, ALGORITHM, Column("Erlangs", "load", load_text))
BLOCKING = Column("Blocking", "blocking", scientific, "ci")
BANDWIDTH = Column(
    "Bandwidth blocking",
    "bandwidth_blocking",
    scientific,
    "bandwidth_blocking",
    "Blocking with each request weighed by its size.",
)
CAUTION = Column("Caution", "caution")
