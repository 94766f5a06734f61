"""Read a table as a matrix: find its row names, its column names and its values."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from simpy_rwa import limits
from simpy_rwa.errors import counted, quoted
from simpy_rwa.readers.tables.headers import MOST_TITLES, skipped
from simpy_rwa.readers.tables.layouts import MISSHAPEN, UNLIKELY, UNUSUAL
from simpy_rwa.readers.tables.numerals import (
    BLANKS,
    counts_up,
    decimal_marks,
    is_number,
    parse_number,
    unfloated,
    whole_number,
)
from simpy_rwa.readers.tables.sheet import Row, Sheet

_MARKS = BLANKS | {"inf", "+inf", "infinity", "∞", "nan", "na", "n/a", "none", "x", "false"}


def is_nothing(cell: str) -> bool:
    """Whether a cell is one of the ways to write that two nodes have nothing between them."""
    if cell == "0" or cell.lower() in _MARKS:
        return True
    marks = decimal_marks(cell) if cell[0] in "0-.," else None
    return bool(marks and parse_number(cell, max(marks)) in (0, -1))


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell.lower() in _MARKS or cell.lower() == "true"


@dataclass(frozen=True)
class Matrix:
    rows: list[Row]  # of values alone
    size: int  # columns
    above: Row | None = None  # the names of the columns
    left: list[str] | None = None  # and of the rows
    corner: str | None = None
    doubts: int = 0
    titles: list[Row] = field(default_factory=list)
    under_names: bool = False  # its titles could be the first rows of a matrix with names
    counts: list[tuple[Row, int]] = field(default_factory=list)

    @property
    def layout(self) -> str:
        return "named-matrix" if self.above or self.left else "unnamed-matrix"

    @cached_property
    def names(self) -> tuple[list[str], list[str]]:
        """Those of the rows and of the columns; numbers from 1 if there are none."""
        columns = self.above.cells if self.above else self.left
        columns = columns or [str(i + 1) for i in range(self.size)]
        return [*map(unfloated, self.left or columns)], [*map(unfloated, columns)]

    @cached_property
    def diagonal(self) -> list[str]:
        sources, destinations = self.names
        column = {name: i for i, name in enumerate(destinations)}
        return [row[column[a]] for row, a in zip(self.rows, sources, strict=True) if a in column]

    @property
    def diagonal_doubts(self) -> int:
        # An empty corner over a diagonal of zeros is the corner of a matrix with names.
        first, *rest = self.diagonal or [""]
        odd_corner = self.corner is None and not self.left and rest and first not in rest
        doubts = UNLIKELY if odd_corner and not is_number(first) else 0
        doubts = doubts or UNUSUAL * (self.corner is None and bool(first) and "" in rest)
        return doubts + (0 if all(map(is_nothing, self.diagonal)) else UNLIKELY)

    def remarks(self) -> list[str]:
        return skipped(self.titles)

    def check(self, sheet: Sheet, noun: str) -> None:
        """Raise an error if a name is missing or repeated, or a row of ``noun``s does not fit."""
        sources, destinations = self.names
        places = [self.above] * self.size if self.above else self.rows
        for names, rows in ((destinations, places), (sources, self.rows)):
            seen = set()
            for name, row in zip(names, rows, strict=True):
                if not sheet.checked(row, name) or name in seen:
                    why = (
                        f"{quoted(name)} names two rows or columns" if name else "a name is missing"
                    )
                    raise sheet.error(row, f"{why}. Give each row and column a name of its own.")
                seen.add(name)
        for row in self.rows:
            # Only spaces can hide which cell of a row is the missing one.
            if len(row.cells) > self.size or (sheet.spaced and row.width < self.size):
                raise sheet.error(
                    row,
                    f"{quoted(row)} has {counted(len(row.cells), noun)} for {self.size} "
                    "destinations. "
                    "Give one for each, and write decimals with a point.",
                )
        for row, count in self.counts[:1]:
            if count != self.size:
                raise sheet.error(
                    row,
                    f"announces {count} nodes, but the matrix has {self.size}. "
                    "Correct one or the other.",
                )


def matrices(sheet: Sheet, is_node: Callable[[str], bool] = lambda _: False) -> Iterator[Matrix]:
    """Every matrix that the rows can make, under any titles and counts."""
    titles: list[Row] = []
    counts: list[tuple[Row, int]] = []
    under_names = False
    for start, top in enumerate(sheet.rows[:MOST_TITLES]):
        rows = sheet.rows[start:]
        # Titles may stand further left than the matrix.
        margin = min(row.cells.index(row.filled[0]) for row in rows) if start else 0
        rows = [row.after(margin) for row in rows] if margin else rows
        below = sheet.rows[start - 1].line if start else 0
        found = [*_named(sheet, rows, is_node), *_unnamed(rows)] if len(rows) > 1 else []
        if not sheet.spaced:
            found += _sparse([row for row in sheet.grid if row.line > below])
        found = [x for x in found if _holds_values(x) and not _is_sentence(x.above, is_node)]
        # A row that repeats the names on the left is no title.
        titled = {cell for row in titles[-1:] for cell in row.filled if not is_number(cell)}
        found = [x for x in found if 2 * len(titled.intersection(x.left or ())) <= x.size]
        for matrix in found:
            placed = replace(matrix, titles=titles, counts=counts, under_names=under_names)
            yield _aligned(placed, sheet.spaced)
        under_names |= any(x.layout == "named-matrix" and x.names[0] == x.names[1] for x in found)
        filled = top.filled
        wholes = [count for cell in filled if (count := whole_number(cell))]
        in_place = (
            top.cells.index(filled[0]) == len(counts[0][0].cells) - 1
            if counts
            else wholes[:1] != [1]
        )
        if in_place and len(wholes) == len(filled) <= 2 - len(counts):
            counts = [*counts, *((top, count) for count in wholes)]
        elif _is_title(filled, is_node) and not _start_a_list(rows[:2]):
            titles = [*titles, top]
        else:
            return


def _is_title(cells: list[str], is_node: Callable[[str], bool]) -> bool:
    if _is_value(cells[0]) or (len(cells) > 2 and all(map(_is_value, cells[1:]))):
        return False
    return not any(is_node(cell) and not is_number(cell) for cell in cells[:3])


def _start_a_list(rows: list[Row]) -> bool:
    return all(len(row.cells) == 3 and is_number(row[2]) and not _is_value(row[1]) for row in rows)


def _is_sentence(row: Row | None, is_node: Callable[[str], bool]) -> bool:
    """Whether a row is words that only spaces part, in a table that has tabs."""
    return row is not None and row.width < len(row.cells) and not any(map(is_node, row.cells))


def _holds_values(matrix: Matrix) -> bool:
    sample = [cell for row in matrix.rows[:20] for cell in row.cells[:20] if cell]
    return bool(sample) and sum(map(_is_value, sample)) >= max(1, 0.7 * len(sample) - 0.5)


def _named(sheet: Sheet, rows: list[Row], is_node: Callable[[str], bool]) -> Iterator[Matrix]:
    top, rest = rows[0], rows[1:]
    width, left = max(len(row.cells) for row in rows), [row[0] for row in rest]
    values, written = [row.after(1) for row in rest], max(row.width for row in rest)
    corner, columns = top[0], top.cells[1:]
    indexed = not corner or corner.startswith("Unnamed: ")
    if indexed and len(columns) == len(rest) + 1 and counts_up(left, [0]):
        # pandas has put its index before the names.
        yield from _named(sheet, [row.after(1) for row in rows], is_node)
    shared = {*map(unfloated, columns)} & {*map(unfloated, left)}
    if is_number(corner):
        cornered = columns == left
    else:
        cornered = corner in BLANKS or 2 * len(shared) >= len(columns) or not is_node(corner)
    cornerless = top.cells == left and (written > len(left) or not all(map(is_number, left)))
    if columns and cornered and not cornerless:
        matrix = Matrix(values, len(columns), top.after(1), left, corner)
        if indexed and len(columns) == len(left) > len(shared):
            # pandas numbers the side that it has no names for.
            if counts_up(left, [0]) and not all(map(is_node, left)):
                matrix = replace(matrix, left=None)
            elif counts_up(columns, [0]) and not all(map(is_node, columns)):
                matrix = replace(matrix, above=None)
        yield matrix
    if cornerless:
        yield Matrix(values, len(left), top, left)
    elif len(top.filled) == len(rest) == width > 1:
        yield Matrix(rest, width, top, doubts=_naming_doubts(top.cells))
    names = [corner, *left]
    hollow = not any(row[i + 1] for i, row in enumerate(rows))  # so the last column may be empty
    least = min(row.width for row in rows) + (sheet.delimiter is None)  # a workbook drops it
    if all(names) and (len(rows) + 1 == width or (hollow and width <= len(rows) < least)):
        values = [top.after(1), *values]
        yield Matrix(values, len(rows), left=names, doubts=_naming_doubts(names))


def _naming_doubts(names: list[str]) -> int:
    """Numbers along one side only may well be values."""
    if not all(map(is_number, names)) or counts_up(names):
        return 0
    return MISSHAPEN if None in map(whole_number, names) else UNUSUAL


def _unnamed(rows: list[Row]) -> Iterator[Matrix]:
    size, widths = len(rows), [row.width for row in rows]
    width = max(len(row.cells) for row in rows)
    if size == width or (size == width + 1 > 3 and set(widths) == {size}):
        yield Matrix(rows, size)
    # A triangle without its diagonal has a row fewer than it has nodes.
    if widths == [*range(size, 0, -1)]:
        yield Matrix([*rows, Row(rows[-1].line, [])], size + 1, doubts=MISSHAPEN)
    elif widths == [*range(1, size + 1)]:
        yield Matrix([Row(rows[0].line, []), *rows], size + 1, doubts=MISSHAPEN)


def _sparse(grid: list[Row]) -> Iterator[Matrix]:
    """Where cells are left empty, a whole row or column may be, so the grid is taken as written."""
    last = max(i for i, row in enumerate(grid) if row.cells)
    top, written = next(row for row in grid if row.cells), max(row.width for row in grid)
    rows = grid if len(grid) == written else grid[: last + 1]
    found = [Matrix(rows, max(len(rows), *(len(row.cells) for row in rows)))]
    if len(top.filled) == len(top.cells):
        rows = [row for row in grid if top.line < row.line <= grid[last].line]
        found.append(Matrix(rows, len(top.cells), top, doubts=_naming_doubts(top.cells)))
    for matrix in found:
        missing = matrix.size - len(matrix.rows)
        if missing >= 0 and matrix.size <= limits.NODES:
            rows = matrix.rows + [Row(grid[last].line, [])] * missing
            if not any(row[i] or len(row.cells) > matrix.size for i, row in enumerate(rows)):
                yield replace(matrix, rows=rows)


def _aligned(matrix: Matrix, spaced: bool) -> Matrix:
    """A triangle whose rows leave out their empty cells, with those put back."""
    size, widths = matrix.size, [row.width for row in matrix.rows]
    if len(widths) != size:
        return matrix
    for less in (0, 1):  # with its diagonal, or without
        if widths == [i + 1 - less for i in range(size)]:
            return replace(matrix, rows=[replace(row, width=size) for row in matrix.rows])
        if widths == [size - i - less for i in range(size)]:
            rows = [Row.of(row.line, [""] * (size - row.width) + row.cells) for row in matrix.rows]
            upper = replace(matrix, rows=[replace(row, width=size) for row in rows])
            if not upper.diagonal_doubts and (spaced or matrix.diagonal_doubts):
                return upper
    return matrix
