"""Recognise a series of traffic matrices: a table that has one flattened matrix on each line."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise, product

from simpy_rwa.errors import counted, listed, quoted
from simpy_rwa.readers.tables.headers import MOST_TITLES, skipped
from simpy_rwa.readers.tables.matrices import is_nothing
from simpy_rwa.readers.tables.node_names import NodeNames
from simpy_rwa.readers.tables.numerals import counts_up, is_number, whole_number
from simpy_rwa.readers.tables.sheet import Row, Sheet


@dataclass(frozen=True)
class Series:
    rows: list[Row]  # one for each matrix
    labels: int  # the columns before the values, such as a time
    pairs: list[tuple[str, str]]  # the source and destination of each value
    remarks: list[str]
    others: int = 0  # the columns after the values

    @property
    def is_one_matrix(self) -> bool:
        """Whether it is square with an empty diagonal, as a matrix for another network is."""
        diagonal = (row[self.labels + i] for i, row in enumerate(self.rows))
        return len(self.rows) == len(self.pairs) and all(map(is_nothing, diagonal))

    def chosen(self, sheet: Sheet, number: int | None) -> Row:
        """The row that ``traffic.row`` picks."""
        count = len(self.rows)
        if (number is None and count > 1) or (number or 1) > count:
            problem = f"`row` is {number}, but this" if number else "this"
            raise sheet.error(
                self.rows[0],
                f"{problem} is a series of {counted(count, 'row')}, each a flattened matrix. "
                f"Pick one under `traffic`, from `row: 1` to `row: {count}`, or vary it.",
            )
        row = self.rows[(number or 1) - 1]
        if not len(row.cells) - self.others <= self.labels + len(self.pairs) <= row.width:
            raise sheet.error(
                row,
                f"{quoted(row)} has {counted(len(row.cells) - self.labels, 'weight')}, where the "
                f"series has {len(self.pairs)}. Give one for each pair.",
            )
        return row


def find_series(sheet: Sheet, nodes: NodeNames) -> Series | None:
    """None unless the table's rows are as long as a flattened matrix for these nodes."""
    start = next((i for i, row in enumerate(sheet.rows[:MOST_TITLES]) if _has_values(row)), None)
    if start is None:
        return None
    titles, rows = sheet.rows[:start], sheet.rows[start:]
    width = len(rows[0].cells) if sheet.spaced else max(len(row.cells) for row in rows)
    labels = next(i for i, cell in enumerate(rows[0].cells) if is_number(cell) or is_nothing(cell))
    for header in [*titles[-1:], *sheet.comments[-1:]]:
        if series := _by_header(header, rows, nodes):
            remarks = [*series.remarks, *skipped([row for row in titles if row is not header])]
            return replace(series, remarks=remarks)
    size = len(nodes)
    if width - labels == size * size - 1 and min(row.width for row in rows) > width:
        width += 1  # the last cell of the diagonal is empty
    sizes = [size * size, *([size * (size - 1)] if size > 2 else [])]
    if not labels and width - 1 in sizes and _starts_with_a_count(rows, size):
        labels = 1
    if width - labels not in sizes:
        return None
    order, ordering = nodes.ordered()
    whole = width - labels == size * size
    pairs = [(a, b) for a, b in product(order, order) if whole or a != b]
    remarks = [ordering, *skipped(titles)]
    if not whole:
        remarks.append("took each matrix to be written without its diagonal")
    if labels:
        remarks.append(f"took the first {counted(labels, 'column')} for a label, and no weight")
    return Series(rows, labels, pairs, remarks)


def _by_header(header: Row, rows: list[Row], nodes: NodeNames) -> Series | None:
    """The series under a header that names each column's pair of nodes."""
    names = header.cells
    found = [None if nodes.has(name) else _pair(name, nodes) for name in names]
    if len(places := [i for i, pair in enumerate(found) if pair]) < 2:
        return None
    first, end = places[0], places[-1] + 1
    # A name among the pairs that is no pair is then refused, as an unknown node.
    pairs = [found[i] or (names[i], names[i]) for i in range(first, end)]
    remarks = [f"took each column's pair from line {header.line}"]
    if unused := listed(quoted(name) for name in [*names[:first], *names[end:]] if name):
        remarks.append(f"not used, as it names no pair of nodes: {unused}")
    return Series(rows, first, pairs, remarks, len(names) - end)


def _has_values(row: Row) -> bool:
    numbers = sum(map(is_number, row.cells))
    # pandas numbers the columns that it has no names for.
    return numbers > 1 and 2 * numbers >= len(row.filled) and not counts_up(row.filled, [0])


def _starts_with_a_count(rows: list[Row], size: int) -> bool:
    """Whether the first column is a row's number or time, as it rises or a diagonal follows it."""
    times = [row[0] for row in rows]
    if all(is_nothing(rows[0][1 + i * (size + 1)]) for i in range(size)):
        return True
    rising = all((len(a), a) < (len(b), b) for a, b in pairwise(times))
    return len(times) > 1 and rising and whole_number(times[0][:9]) is not None


def _pair(name: str, nodes: NodeNames) -> tuple[str, str] | None:
    """The two nodes of a column's name such as ``A->B``, ``A_B`` or ``(A, B)``."""
    name = name.strip("()[]")
    found = set()
    for mark in re.finditer(r"\s*(?:-+>|\bto\b|[-–→>_,;:|/])\s*|\s", name[:200]):
        a, b = (nodes.find(x.strip("'")) for x in (name[: mark.start()], name[mark.end() :]))
        if a and b:
            found.add((a, b))
    return found.pop() if len(found) == 1 else None
