"""A table as rows of cells, in the same form for text files and workbooks."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from simpy_rwa.errors import InputError, counted, located, quoted
from simpy_rwa.network.topology import clean_name
from simpy_rwa.readers.tables.numerals import decimal_marks, is_number, parse_number

# Spreadsheets' own errors, and our marks for the cells of a workbook that hold no usable value.
DATE, UNCALCULATED = "#DATE ", "#FORMULA!"
_FAULT = re.compile(rf"#(N/A|[A-Z][A-Z/0_]+[!?]|####+|{DATE[1:]}[-\d:., a-z]+)|Err:\d{{3}}")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]  # without empty ones at the end
    width: int = 0  # with them

    @classmethod
    def of(cls, line: int, written: Sequence[str]) -> "Row":
        cells = [
            cell if cell.isascii() and cell.isalnum() else clean_name(cell) for cell in written
        ]
        while cells and not cells[-1]:
            cells.pop()
        return cls(line, cells, len(written))

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def __str__(self) -> str:
        return " ".join(self.cells).strip()

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def after(self, columns: int) -> "Row":
        """The row less its first columns."""
        return replace(self, cells=self.cells[columns:], width=max(0, self.width - columns))


def is_comment(start: str) -> bool:
    """Whether a row that starts so is a comment, which one that starts with ``#REF!`` is not."""
    return start.startswith(("#", "% ", "%%", "```")) and not _FAULT.match(start)


class Sheet:
    """A table. Its ``rows`` are without blank ones, comments and any empty columns on the left."""

    def __init__(
        self, source: str, grid: list[Row], comments: list[Row], delimiter: str | None = None
    ) -> None:
        self.source, self.grid, self.delimiter = source, grid, delimiter
        self.spaced = delimiter == " "
        self.remarks: list[str] = []  # each gets a notice
        rows = [row for row in grid if row.cells]
        if not rows:
            raise located(source, None, "has no rows. Add some, or name another file.")
        margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
        self.rows = [row.after(margin) for row in rows] if margin else rows
        self.width = max(len(row.cells) for row in self.rows)
        # Those above the table, less their mark. NumPy writes a header as one.
        self.comments = [row for row in comments if row.line < rows[0].line and row.cells]

    def error(self, row: Row, message: str) -> InputError:
        return located(self.source, row.line, message)

    def shape(self) -> str:
        return f"{counted(len(self.rows), 'row')} of up to {counted(self.width, 'cell')}"

    def caption(self, titles: Iterable[Row]) -> str:
        """All that is written above the table."""
        return " ".join(map(str, [*self.comments, *titles]))

    def checked(self, row: Row, cell: str) -> str:
        """A cell that is to be used, unless a spreadsheet has spoilt it."""
        if not _FAULT.fullmatch(cell):
            return cell
        if cell.startswith(DATE):
            why = f"{quoted(cell.removeprefix(DATE))} is stored as a date or a time. Type it again"
            raise self.error(row, f"{why}, in a cell formatted as text or as a number.")
        if cell == UNCALCULATED:
            why = "a formula has no stored result"
            remedy = "Open the workbook in a spreadsheet, recalculate all cells, and save it"
            raise self.error(row, f"{why}. {remedy}.")
        raise self.error(row, f"{quoted(cell)} is a spreadsheet's error. Correct that cell.")

    def numbers(self, cells: Iterable[tuple[Row, str]]) -> dict[str, float]:
        """The value of each cell's text. Together they must show which mark is the decimal one."""
        first: dict[str, Row] = {}
        marks = set(".,")
        for row, cell in cells:
            if cell in first:
                continue
            first[cell] = row
            marks &= decimal_marks(self.checked(row, cell))
            if not marks:
                why = (
                    "has another decimal mark than the numbers above"
                    if is_number(cell)
                    else "is no number"
                )
                raise self.error(
                    row, f"{quoted(cell)} {why}. Write numbers like 1200.5, with no unit."
                )
        for cell, row in first.items() if len(marks) > 1 else ():
            # Where semicolons part the cells, the comma is often the decimal mark.
            if "," in cell or ("." in cell and self.delimiter == ";"):
                raise self.error(
                    row,
                    f"{quoted(cell)} could have decimals or thousands. "
                    "Write thousands with no separator, or add a fourth decimal.",
                )
        return {cell: parse_number(cell, max(marks)) for cell in first}
