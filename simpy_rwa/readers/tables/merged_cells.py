"""Give the value of a merged cell to each cell that it covers. A workbook stores it only once."""

from collections.abc import Iterable
from xml.parsers import expat

from simpy_rwa.readers.tables.formulas import Grid, cell_name
from simpy_rwa.readers.tables.numerals import is_number
from simpy_rwa.readers.tables.sheet import UNCALCULATED

Range = tuple[tuple[int, int], tuple[int, int]]  # the row and column of its first and last cell


def fill(grid: Grid, ranges: Iterable[Range]) -> list[str]:
    """Returns the ranges that were filled.

    A merge that only makes a row higher, a column wider or a title longer is left as it is.
    """
    if not (ranges := sorted(ranges)):
        return []
    counts = [len(values) - values.count("") for values in grid]
    used = {i for values in grid for i, value in enumerate(values) if value != ""}
    filled = []
    for (top, left), (bottom, right) in ranges:
        if top >= len(grid) or left >= len(grid[top]) or (value := grid[top][left]) == "":
            continue
        # Words across columns are a heading, and so is a number that is alone in its row.
        amount = is_number(str(value)) or value == UNCALCULATED or str(value).startswith("#")
        last = right if amount and counts[top] > 1 else left
        rows = [row for row in range(top, min(bottom + 1, len(grid))) if counts[row]]
        columns = [column for column in range(left, last + 1) if column in used]
        for row in rows:
            for column in columns:
                grid[row][column] = value
        if len(rows) * len(columns) > 1:
            filled.append(f"{cell_name(top, left)}:{cell_name(bottom, right)}")
    return filled


def ods_ranges(content: bytes) -> dict[str, list[Range]]:
    """The merged cells of each sheet of an .ods, which calamine does not report."""
    sheets: dict[str, list[Range]] = {}
    ranges: list[Range] = []
    row = next_row = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal ranges, row, next_row, column

        def count(what: str) -> int:
            return int(attributes.get(f"table:number-{what}", 1))

        if tag == "table:table":
            ranges, next_row = sheets.setdefault(attributes.get("table:name", ""), []), 0
        elif tag == "table:table-row":
            row, next_row, column = next_row, next_row + count("rows-repeated"), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            last = row + count("rows-spanned") - 1, column + count("columns-spanned") - 1
            if last != (row, column):
                ranges.append(((row, column), last))
            column += count("columns-repeated")

    if b"-spanned" in content:
        parser = expat.ParserCreate()
        parser.StartElementHandler = start
        parser.Parse(content, True)
    return sheets
