"""One answer of a folder, read from its files. Each question has a subclass that words it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

from simpy_rwa.results.folder import Folder
from simpy_rwa.results.reading import Row, read_record, read_table
from simpy_rwa.scenario.case import case_label
from simpy_rwa.ui.figures.subtitles import subtitle
from simpy_rwa.ui.report.paths import without_any_folder
from simpy_rwa.ui.report.tables import Column, Table, number, percent, text_of, thinned
from simpy_rwa.ui.views.view import View
from simpy_rwa.ui.words import load_text


class Answer(ABC):
    view: ClassVar[View[Any]]
    command: ClassVar[str]
    # What each figure shows, by its name and in the order of the page.
    captions: ClassVar[Mapping[str, str]]
    idle_facts: ClassVar[tuple[str, ...]] = ()  # lines of ``check`` that only ``run`` follows
    overlaid: ClassVar[bool] = False  # whether several folders' answers fit in one figure

    def __init__(self, folder: Folder, place: str = "") -> None:
        """``place`` names the folder, if it is one of several."""
        self.folder, self.place, self.outputs = folder, place, self.view.outputs
        self.record = read_record(folder.path / self.outputs.record)
        self.rows = read_table(folder.path / self.outputs.table, (), ())
        self.notes: dict[str, Any] = self.record.get("report", {})

    @abstractmethod
    def question(self) -> str:
        """What was asked, in plain words."""

    @abstractmethod
    def headlines(self) -> Iterator[str]:
        """The main figures in sentences, which the terminal leaves to its tables."""

    @abstractmethod
    def tables(self) -> Iterator[Table]: ...

    def flags(self) -> list[str]:
        """What the command needs, beside the scenario, to ask the same question."""
        return []

    @property
    def title(self) -> str:
        record = self.record
        return str(record.get("title") or record["scenario"].get("description") or record["name"])

    @property
    def subtitle(self) -> str:
        return subtitle(self.record)

    @property
    def scenario(self) -> dict[str, Any]:
        """As it was written, overrides included."""
        return dict(self.record.get("written") or self.record["scenario"])

    def figures(self) -> list[str]:
        """The names of the figures that the page shows, if the folder has them."""
        return list(dict.fromkeys([*self.captions, *self.outputs.figures]))

    def caption(self, figure: str) -> str:
        return self.captions.get(figure, "")

    def network(self) -> dict[str, Any]:
        empty = {"name": "", "links": [], "more": 0, "case": ""}
        return {"summary": self.record["summary"], **empty, **self.notes.get("network", {})}

    def facts(self) -> list[tuple[str, str]]:
        return [(a, b) for a, b in self.notes.get("facts", ()) if a not in self.idle_facts]

    def notices(self) -> list[str]:
        return list(map(without_any_folder, self.notes.get("notices", self.record["notices"])))

    def sentences(self, kind: str) -> list[dict[str, str]]:
        return [each for each in self.notes.get("sentences", ()) if each["kind"] == kind]

    def warnings(self) -> Iterator[str]:
        """What puts the whole answer in doubt."""
        if not self.record["complete"]:
            yield "The run did not finish. This is the part that was done."
        if not self.folder.is_free(self.outputs.table):
            yield (
                f"{self.outputs.table} has changed since simpy-rwa wrote it, so the words, the "
                "figures and the tables may not agree."
            )

    def details(self, file: str) -> list[Row]:
        """The rows of another table of this answer. A user's file of that name is not read."""
        return read_table(self.folder.path / file, (), ()) if self.folder.is_free(file) else []

    def table(self, title: str, columns: Sequence[Column], file: str = "") -> Table:
        rows = self.details(file) if file else self.rows
        shown, chosen = thinned(rows)
        return Table(title, file or self.outputs.table, columns, shown, len(rows), chosen)


def name_of(row: Row, with_load: bool = False) -> str:
    """The algorithm of a row, with its case. It is in quotes, since it may be called "none"."""
    name = f"“{text_of(row, 'algorithm')}”"
    name += f" at {load_text(float(row['load']))} Erlangs" if with_load else ""
    return f"{name} with {case_label(row['case'])}" if row["case"] else name


def share_in_words(row: Row, key: str = "blocking", interval: str = "ci") -> str:
    """A share as a percentage, or its upper limit if no more is known."""
    return in_words(Column("", key, percent, interval), row)


def in_words(column: Column, row: Row) -> str:
    return column.cell(row).text.replace("< ", "under ")


def overlaps(best: Row, others: list[Row], name: Callable[[Row], str]) -> Iterator[str]:
    """A warning if the highest estimate may not be the highest figure."""
    low = number(best, "ci_low") or math.inf
    if close := [x for x in others if (number(x, "ci_high") or 0) >= low]:
        more = f" and of {len(close) - 1} more" * (len(close) > 1)
        yield f"Its interval overlaps with that of {name(close[0])}{more}."


def filled(rows: list[Row], key: str) -> list[Row]:
    """The rows that have a number in a column, from the least to the greatest."""
    return sorted((x for x in rows if number(x, key) is not None), key=lambda x: float(x[key]))
