"""Rows of cells, as spreadsheets and people write them."""

import csv
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from simpy_rwa.errors import InputError, located, quoted
from simpy_rwa.network.topology import clean_name

END_COLUMNS = {
    "source": (
        *("source", "src", "from", "origin", "a", "u", "s", "node1", "node_1", "node_a"),
        *("source_node", "from_node", "start"),
    ),
    "destination": (
        *("destination", "target", "dst", "dest", "to", "b", "v", "d", "t", "z", "node2"),
        *("node_2", "node_b", "destination_node", "target_node", "to_node", "end"),
    ),
}
# A number with this decimal mark, and perhaps the other mark between its thousands.
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(([1-9]\d{{0,2}}([{other} ']\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]  # without empty ones at the end

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def __str__(self) -> str:
        return " ".join(self.cells).strip()


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


class Sheet:
    """A file's rows, less blank ones and ``#`` comments."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        lines = [
            (number, line)
            for number, line in enumerate(text.split("\n"), 1)
            if line.strip(' \t,;"\u00a0') and not line.lstrip(' "').startswith("#")
        ]
        declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1], re.IGNORECASE) if lines else None
        if declared:
            del lines[0]
        self._delimiter = (
            declared[1] if declared else _delimiter([line for _, line in lines[:5000]])
        )
        self.spaced = self._delimiter == " "
        rows = [Row(number, self._split(number, line)) for number, line in lines]
        rows = [row for row in rows if row.cells]
        if not rows:
            raise located(path, None, "has no rows. Add some, or name another file.")
        margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
        self.rows = [Row(row.line, row.cells[margin:]) for row in rows]

    def error(self, row: Row, message: str) -> InputError:
        return located(self.path, row.line, message)

    def header(self, wanted: Mapping[str, Collection[str]]) -> tuple[int, dict[str, int]] | None:
        """The row that names the two ends' columns, and the column of each thing that it names."""
        for index, row in enumerate(self.rows[:20]):
            words = [re.sub(r"[\W_]+", "_", cell.lower()).strip("_") for cell in row.cells]
            columns = {
                key: min((words.index(name) for name in names if name in words), default=-1)
                for key, names in (END_COLUMNS | dict(wanted)).items()
            }
            if columns["source"] < 0 or columns["destination"] < 0:
                continue
            # Nodes may be called A and B, too.
            ends = {row[columns["source"]], row[columns["destination"]]}
            recurs = any(
                ends.intersection(later.cells) and later != row for later in self.rows[index + 1 :]
            )
            if len(min(ends, key=len)) > 3 or not (recurs or any(map(is_number, row.cells))):
                return index, {key: column for key, column in columns.items() if column >= 0}
        return None

    def below(self, index: int) -> list[Row]:
        """The rows under a header, none of which may be wider than it."""
        header, rows = self.rows[index], self.rows[index + 1 :]
        for row in rows:
            if len(row.cells) > len(header.cells):
                raise self.error(
                    row,
                    f"{quoted(row)} has more cells than the header on line {header.line}. "
                    "Name every column, and write decimals with a point.",
                )
            if row.cells == header.cells:
                raise self.error(row, f"the header of line {header.line} is repeated. Remove it.")
        return rows

    def numbers(self, cells: Iterable[tuple[Row, str]]) -> dict[str, float]:
        """The value of each cell's text. Together they must show which mark is the decimal one."""
        cells = list(cells)
        marks = set(_NUMBER)
        for row, cell in cells:
            fitting = {mark for mark in marks if _NUMBER[mark].fullmatch(cell)}
            if not fitting:
                why = (
                    "has another decimal mark than the numbers above"
                    if is_number(cell)
                    else "is no number"
                )
                raise self.error(
                    row, f"{quoted(cell)} {why}. Write numbers like 1200.5, with no unit."
                )
            marks = fitting
        for row, cell in cells if len(marks) > 1 else ():
            # Where semicolons part the cells, the comma is often the decimal mark.
            if "," in cell or ("." in cell and self._delimiter == ";"):
                raise self.error(
                    row,
                    f"{quoted(cell)} could have decimals or thousands. "
                    "Write thousands with no separator, or add a fourth decimal.",
                )
        mark = max(marks)
        ignored = re.compile("[, ']" if mark == "." else "[. ']")
        return {cell: float(ignored.sub("", cell).replace(",", ".")) for _, cell in cells}

    def _split(self, number: int, line: str) -> list[str]:
        delimiter = self._delimiter if self._delimiter != "\t" or "\t" in line else " "
        if delimiter == " ":
            line = " ".join(re.sub(r"\s#\s.*", "", line).split())
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except (csv.Error, ValueError) as error:
            raise located(
                self.path, number, f"cannot be split into cells ({error}). Correct it."
            ) from None
        if line.count('"') % 2:
            raise located(
                self.path, number, f"{quoted(line)} has an unclosed quote. Close it on this line."
            )
        cells = [clean_name(cell) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells


def _delimiter(lines: list[str]) -> str:
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    # In "1 2 10,5" the comma is a decimal one.
    decimal = re.compile(r"(?<!\S)[\d.]+,[-+\deE]+(?!\S)")
    unquoted = [decimal.sub("x", line) if len(line.split()) > 2 else line for line in unquoted]
    for delimiter in "\t;,|":
        has = [delimiter in line.strip() for line in unquoted]
        if has and (has[-1] or sum(has) > len(has) / 2):
            return delimiter
    return " "
