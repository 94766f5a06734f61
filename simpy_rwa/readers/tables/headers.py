"""Finding the header of a list that has a pair of nodes on each row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from simpy_rwa.errors import counted, quoted
from simpy_rwa.readers.tables.columns import Ends, end_columns, is_quantity, plain_length_unit
from simpy_rwa.readers.tables.numerals import counts_up, is_number
from simpy_rwa.readers.tables.sheet import Row, Sheet

MOST_TITLES = 20


@dataclass(frozen=True)
class Header:
    row: Row
    ends: Ends
    titles: list[Row]
    rows: list[Row]

    @property
    def others(self) -> list[str]:
        """The columns' names, with those of the two ends left blank."""
        ends = self.ends.source, self.ends.destination
        return ["" if i in ends else cell for i, cell in enumerate(self.row.cells)]

    @property
    def evident(self) -> bool:
        """Whether this can be nothing but the header of a list, which `A,B,C` could."""
        return self.ends.unmistakable or any(map(is_quantity, self.others))

    def unused(self, *used: int | None) -> list[str]:
        """The other columns, as a notice names them."""
        taken = (self.ends.source, self.ends.destination, *used)
        return [
            quoted(name) if name else f"the unnamed column {i + 1}"
            for i, name in enumerate(self.row.cells)
            if i not in taken and (name or any(row[i] for row in self.rows))
        ]

    def uses(self) -> list[str]:
        a, b = self.row[self.ends.source], self.row[self.ends.destination]
        return [f"ends from {quoted(a)} and {quoted(b)}"]

    def check(self, sheet: Sheet) -> None:
        if any(
            plain_length_unit(self.row[i]) is not None
            for i in (self.ends.source, self.ends.destination)
        ):
            raise sheet.error(
                self.row,
                f"{quoted(self.row)} does not name both ends. "
                "Call their columns source and destination.",
            )
        for row in self.rows:
            if len(row.cells) > len(self.row.cells):
                raise sheet.error(
                    row,
                    f"{quoted(row)} has more cells than the header on line {self.row.line}. "
                    "Name every column, and write decimals with a point.",
                )
            if row.cells == self.row.cells:
                raise sheet.error(
                    row, f"the header of line {self.row.line} is repeated. Remove it."
                )


def skipped(titles: Sequence[Row]) -> list[str]:
    """What a notice says of title rows."""
    if len(titles) > 2:
        return [f"skipped {counted(len(titles), 'line')} of titles, to line {titles[-1].line}"]
    return [f"skipped line {row.line} ({quoted(row)}) as a title" for row in titles]


def find_header(sheet: Sheet, is_node: Callable[[str], bool] | None = None) -> Header | None:
    """The row that names the columns of the two ends, even if it is written as a comment."""
    found: Header | None = None
    for index, row in enumerate(sheet.rows[:MOST_TITLES]):
        ends = end_columns(tuple(row.cells))
        header = ends and _in_words(
            Header(row, ends, sheet.rows[:index], sheet.rows[index + 1 :]), sheet
        )
        if header and _is_header(header, is_node) and not (found and found.row.cells == row.cells):
            # The one before may just name groups of columns.
            if found and not (header.evident or len(row.filled) > len(found.row.filled)):
                break
            found = header
        elif found:
            break
    for row in sheet.comments[-1:] if not found else ():
        ends = end_columns(tuple(row.cells))
        header = ends and _in_words(Header(row, ends, [], sheet.rows), sheet)
        # A comment counts only if it says what each column is.
        if header and len(header.row.cells) == sheet.width and any(map(is_quantity, header.others)):
            return header
    return found


def foreign_header(sheet: Sheet, titles: list[Row], rows: list[Row]) -> Header | None:
    """The last of some titles, if it names each column, though not the ends in words we know."""
    width = max(len(row.cells) for row in rows)
    if not titles or len(titles[-1].cells) != width or width < 3:
        return None
    row = titles[-1]
    unknown = [i for i, name in enumerate(row.cells) if name and not is_quantity(name)]
    if len(unknown) == 2 and not (sheet.spaced and unknown != [0, 1]):
        return Header(row, Ends(unknown[0], unknown[1], False), titles[:-1], rows)
    # Between spaces, any title of three words would pass.
    if (
        len(row.filled) == 3
        and width == 3
        and not sheet.spaced
        and not any(map(is_number, row.cells))
    ):
        return Header(row, Ends(0, 1, False), titles[:-1], rows)
    return None


def without_pandas_labels(sheet: Sheet) -> list[Row] | None:
    """The rows of a data frame whose columns pandas has numbered, for want of names."""
    top, rows = sheet.rows[0], sheet.rows[1:]
    if not rows or len(top.filled) not in (2, 3) or not counts_up(top.filled, [0]):
        return None
    if not top[0]:
        indexed = counts_up([row[0] for row in rows], [0])
        return [row.after(1) for row in rows] if indexed else None
    return None if any(is_number(row[0]) or is_number(row[1]) for row in rows) else rows


def _is_header(header: Header, is_node: Callable[[str], bool] | None) -> bool:
    """Nodes may be called A and B too, or Node 1 and Node 2."""
    row, columns = header.row, (header.ends.source, header.ends.destination)
    rows = [later for later in header.rows if later.cells != row.cells]
    ends = {row[column] for column in columns}
    if is_node and all(map(is_node, ends)):
        return any(is_quantity(name) and not is_node(name) for name in header.others)
    if header.ends.unmistakable and not any(later[c] in ends for later in rows for c in columns):
        return True
    recurring = set(row.filled).intersection(
        cell for other in (*header.titles, *rows) for cell in other.cells
    )
    if any(map(is_number, row.cells)):
        return bool(is_node and rows) and not recurring & ends and min(map(len, ends)) > 3
    if not recurring & ends:
        return bool(rows) or header.evident
    return any(header.others) and recurring <= ends


def _in_words(header: Header, sheet: Sheet) -> Header | None:
    """Spaces also part ``length (m)``, and the words of a title that has `from` and `to` in it."""
    row = header.row
    if not header.rows or not (sheet.spaced or row.width < len(row.cells)):
        return header
    cells: list[str] = []
    for word in re.sub(r"\bin\0", "in ", "\0".join(row.cells)).split("\0"):
        if (
            cells
            and plain_length_unit(cells[-1]) == ""
            and plain_length_unit(f"{cells[-1]} {word}")
        ):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    width, ends = max(len(later.cells) for later in header.rows), end_columns(tuple(cells))
    if ends and len(cells) >= width:
        header = replace(header, row=Row.of(row.line, cells), ends=ends)
    leading = {header.ends.source, header.ends.destination} == {0, 1}
    return header if leading or len(header.row.cells) <= width else None
