"""Tables whose rows are named by a case, an algorithm and a load."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from simpy_rwa.output.answer import Column, Content, Table
from simpy_rwa.output.numbers import given
from simpy_rwa.questions.measures import Measure
from simpy_rwa.results.reading import Row, number_in, text_in
from simpy_rwa.scenario.case import Value, case_label, short_name, telling
from simpy_rwa.scenario.values import flow
from simpy_rwa.scenario.vary import NAME

_MOST_ACROSS = 8


class Entry(NamedTuple):
    """One result. ``load`` is as the scenario states it."""

    case: Mapping[str, Value]
    algorithm: str
    load: float | None = None

    @classmethod
    def of(cls, row: Row, load: str | None = "load") -> "Entry":
        return cls(row["case"], text_in(row, "algorithm"), number_in(row, load) if load else None)

    @property
    def name(self) -> str:
        """For a sentence. It is in quotes, since an algorithm may be called "none"."""
        if NAME in self.case or "description" in self.case:
            return f"“{self.algorithm}” in the case “{case_label(self.case)}”"
        return f"“{self.algorithm}”" + (f" with {case_label(self.case)}" if self.case else "")


def listing(
    code: str,
    title: str,
    columns: Sequence[Column],
    rows: Iterable[tuple[Entry, Sequence[Content]]],
    unit: str = "Erlangs",
    **more: Any,
) -> Table:
    """A row for each entry: what names it, and then its cells."""
    rows = list(rows)
    keys = telling(rows[0][0].case) if rows else []
    heads = [Column("case" if key in (NAME, "description") else short_name(key)) for key in keys]
    heads += [Column("algorithm"), Column(unit, "given")]
    lines = [
        [*(flow(x.case[key]) or "not set" for key in keys), x.algorithm, x.load, *cells]
        for x, cells in rows
    ]
    return Table(code, title, [*heads, *columns], lines, len(heads), **more)


def grid(
    measure: Measure,
    cells: Sequence[tuple[Entry, Content]],
    unit: str,
    focus: int | None = None,
    **more: Any,
) -> Table:
    """One figure of each point, with a column for each load or else for each algorithm.

    ``focus`` is the place of the cell that is being worked on.
    """
    by_case: dict[str, list[Entry]] = {}
    for entry, _ in cells:
        by_case.setdefault(case_label(entry.case), []).append(entry)
    loads = {tuple(dict.fromkeys(x.load for x in own)) for own in by_case.values()}
    names = {tuple(dict.fromkeys(x.algorithm for x in own)) for own in by_case.values()}

    def split(entry: Entry) -> tuple[Entry, str]:
        """Its row, and the head of its column."""
        if len(by_case) == 1 or (len(loads) == 1 and len(min(loads)) > 1):
            return entry._replace(load=None), f"{given(entry.load)} {unit}" if entry.load else ""
        if len(names) == 1:
            return entry._replace(algorithm=""), entry.algorithm
        return entry, measure.title.lower()

    placed = [split(entry) for entry, _ in cells]
    heads = list(dict.fromkeys(head for _, head in placed))
    title = measure.title
    if focus is None and len(heads) > _MOST_ACROSS:
        title += f", for {_MOST_ACROSS} of {len(heads)} columns"
        heads = [heads[i] for i in evenly(len(heads))]
    rows: dict[str, tuple[Entry, dict[str, Content]]] = {}
    for (row, head), (_, cell) in zip(placed, cells, strict=True):
        rows.setdefault(repr(row), (row, {}))[1][head] = cell
    lines = ((row, list(map(own.get, heads))) for row, own in rows.values())
    table = listing(measure.key, title, list(map(measure.heading, heads)), lines, unit, **more)
    if focus is None:
        return table
    row, head = placed[focus]
    table = table.filled()
    return replace(table, focus=(list(rows).index(repr(row)), table.keys + heads.index(head)))


def stated_load(rows: Sequence[Row]) -> tuple[str, str]:
    """The column of the loads as the scenario stated them, if all cases agree, and their unit."""
    keys = [key for key in rows[0] if key.startswith("load_per_")]
    if len(keys) != 1:
        return "load", "Erlangs"
    return keys[0], f"Erlangs per {keys[0].removeprefix('load_per_')}"


def joined(names: Sequence[str], most: int = 3) -> str:
    """``a, b and c``, with a count in place of those past ``most``."""
    if len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} others"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def evenly(count: int) -> list[int]:
    """The places of as many columns as a page can hold, with the first and the last."""
    return [round(x) for x in np.linspace(0, count - 1, min(count, _MOST_ACROSS))]
