"""What a question found: sentences, tables and charts.

A question decides what is true, and says it here once. The terminal, the report and a notebook
only lay it out.
"""

import dataclasses
import math
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from pydantic import TypeAdapter

from simpy_rwa.errors import counted
from simpy_rwa.statistics.intervals import Estimate, as_seen

Content = Estimate | float | str | None
Kind = Literal["result", "caution", "advice"]


@dataclass(frozen=True)
class Statement:
    """One sentence or a few. ``code`` and ``figures`` say the same to a program."""

    code: str
    kind: Kind
    text: str
    figures: Mapping[str, Any] = field(default_factory=dict)
    remedy: str = ""  # what to change. It is for whoever runs the study, and not for its readers
    flags: tuple[str, ...] = ()  # that make the question's command follow this advice
    detail: bool = False  # it is left to the later pages of the report


@dataclass(frozen=True)
class Column:
    """A ``share`` is of 1. A ``change`` is a multiple of some other amount of its ``noun``."""

    head: str
    kind: Literal["text", "given", "share", "amount", "change"] = "text"
    noun: str = ""
    meaning: str = ""


@dataclass(frozen=True)
class Table:
    code: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Content]]
    keys: int = 1  # the first columns, which name a row
    file: str = ""  # that has all of it
    left_out: int = 0  # rows
    detail: bool = False
    focus: tuple[int, int] | None = None  # in a dashboard: the row and column being worked on

    def first(self, count: int) -> "Table":
        """With at most so many rows."""
        more = max(0, len(self.rows) - count)
        return replace(self, rows=self.rows[:count], left_out=self.left_out + more)

    def filled(self) -> "Table":
        """Without the columns that are empty in every row."""
        places = range(len(self.columns))
        kept = [i for i in places if any(row[i] not in (None, "") for row in self.rows)]
        return replace(
            self,
            columns=[self.columns[i] for i in kept],
            rows=[[row[i] for i in kept] for row in self.rows],
            keys=sum(i < self.keys for i in kept),
        )

    @property
    def has_intervals(self) -> bool:
        return any(
            isinstance(cell, Estimate) and cell.steady and cell.low < cell.high
            for row in self.rows
            for cell in row
        )

    @property
    def footnote(self) -> str:
        if not self.left_out:
            return ""
        where = f"; {self.file} has them all" if self.file else ""
        return f"{counted(self.left_out, 'more row')} not shown{where}."


@dataclass(frozen=True)
class Picture:
    """A chart of the results folder. ``name`` is that of its files."""

    name: str
    caption: str


Part = Statement | Table | Picture
MOST_ROWS = 100


@dataclass(frozen=True)
class Answer:
    question: str  # the name of its command
    asked: str  # the same in words
    title: str
    network: str
    flags: tuple[str, ...] = ()  # that the command needs, to ask the same again
    statements: tuple[Statement, ...] = ()
    tables: tuple[Table, ...] = ()
    charts: tuple[Picture, ...] = ()  # the main one first

    def adding(self, parts: Iterable[Part]) -> "Answer":
        parts = list(parts)
        tables = (x.first(MOST_ROWS).filled() for x in parts if isinstance(x, Table) and x.rows)
        return replace(
            self,
            statements=(*self.statements, *(x for x in parts if isinstance(x, Statement))),
            tables=(*self.tables, *tables),
            charts=(*self.charts, *(x for x in parts if isinstance(x, Picture))),
        )

    def said(self, kind: Kind, detail: bool = False) -> list[Statement]:
        return [each for each in self.statements if (each.kind, each.detail) == (kind, detail)]

    def command(self, *more: str) -> str:
        """The command that asks it again, in its folder."""
        return shlex.join(["simpy-rwa", self.question, ".", *self.flags, *more])

    def plain(self) -> dict[str, Any]:
        """As ``answer.json`` holds it."""
        data: dict[str, Any] = _plain(self)
        for statement in data["statements"]:
            statement["command"] = self.command(*statement["flags"]) if statement["flags"] else None
        return data

    @staticmethod
    def read(data: dict[str, Any]) -> "Answer":
        tables = [
            x | {"rows": [list(map(_cell, row)) for row in x["rows"]]} for x in data["tables"]
        ]
        return TypeAdapter(Answer).validate_python(data | {"tables": tables})


def _plain(value: Any) -> Any:
    """JSON has no infinity, so an interval with no upper end has null there."""
    if isinstance(value, Estimate):
        low, high = (value.low, value.high) if value.steady else (None, None)
        value = {"value": value.value, "low": low, "high": high, "is_limit": value.is_limit}
    elif dataclasses.is_dataclass(value):
        value = {key: x for key, x in vars(value).items() if key != "focus"}
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if value == math.inf else value


def _cell(plain: Any) -> Any:
    if not isinstance(plain, dict):
        return plain
    value, high = (math.inf if plain[key] is None else plain[key] for key in ("value", "high"))
    if plain["low"] is None:
        return as_seen(value)
    return Estimate(value, plain["low"], high, plain["is_limit"], short=False)
