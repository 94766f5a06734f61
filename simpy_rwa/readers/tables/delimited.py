"""Split text into rows and cells: CSV and similar formats, and MATLAB and Python arrays."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import located, quoted
from simpy_rwa.readers.tables.columns import end_columns, is_quantity
from simpy_rwa.readers.tables.headers import MOST_TITLES
from simpy_rwa.readers.tables.numerals import is_number
from simpy_rwa.readers.tables.sheet import Row, Sheet, is_comment

# As networkx writes the nodes of a grid.
TUPLE = r"\((?:[^()\"]|\([^()\"]*\))*\)"
_ARRAY = re.compile(r"\s*(?:[\w.]+\s*=\s*)?(?:[\w.]+\()?\[(.*)\]\)?;?\s*", re.DOTALL)
# A column's name where only spaces part the names: `Node A`, `Source node`, `Length (km)`.
_SPACED_NAME = re.compile(r"(?i)(?:node|site) \w\b|\S+(?: (?:node|time)\b)?(?: [(\[]\S+[)\]])?")


def text_sheet(path: Path, text: str) -> Sheet:
    if (rows := array_rows(path, text)) is not None:
        return Sheet(str(path), rows, [], " ")
    lines, blanks, comments = [], [], []
    for number, line in enumerate(text.split("\n"), 1):
        if is_blank(line):
            blanks.append((number, line))
        elif is_comment_line(line):
            comments.append((number, line))
        elif line.startswith("("):
            lines.append(
                (number, re.sub(TUPLE, lambda m: f'"{m[0]}"' if "," in m[0] else m[0], line))
            )
        else:
            lines.append((number, line))
    declared = declared_delimiter(lines[0][1]) if lines else None
    if declared:
        del lines[0]
    elif _only_at_the_edges([line for _, line in lines], ";"):  # as MATLAB ends its rows
        lines = [
            (number, line.rstrip().rstrip(";") if ";" in line else line) for number, line in lines
        ]
    delimiter = declared or find_delimiter([line for _, line in lines[:5000]])
    spaced = delimiter == " "
    _check_size(path, sum(len(x.split()) if spaced else x.count(delimiter) + 1 for _, x in lines))

    grid = []
    for number, line in lines:
        try:
            row = Row.of(number, split_line(line, delimiter))
        except ValueError as error:
            raise located(path, number, str(error)) from None
        grid.append(row if spaced or delimiter in line else replace(row, width=1))
    for i, (number, line) in enumerate(lines[:MOST_TITLES]):
        if cells := header_cells(line, delimiter, grid[i + 1 : i + 1 + limits.NODES]):
            grid[i] = Row.of(number, cells)
            break
    above = _uncommented(comments[:100], delimiter, grid[: limits.NODES])
    # In a matrix, a row of delimiters alone may be a node's.
    for number, line in blanks[: limits.NODES] if not spaced else ():
        if delimiter in line:
            grid.append(Row(number, [], line.count(delimiter) + 1))
    grid.sort(key=lambda row: row.line)
    return Sheet(str(path), grid, above, delimiter)


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;"\u00a0\n')


def is_comment_line(line: str) -> bool:
    return is_comment(line.lstrip(' "'))


def declared_delimiter(line: str) -> str | None:
    """That of Excel's ``sep=;``."""
    found = re.fullmatch(r'"?sep=(.)"?\s*', line, re.IGNORECASE)
    return found[1] if found else None


def find_delimiter(lines: Sequence[str]) -> str:
    """What parts the cells in a sample of lines that are neither blank nor comments."""
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    # In "1 2 10,5" the comma is a decimal one.
    decimal = re.compile(r"(?<!\S)[\d.]+,[-+\deE]+(?!\S)")
    unquoted = [decimal.sub("x", line) if len(line.split()) > 1 else line for line in unquoted]
    for delimiter in "\t;,|":
        has = [delimiter in line.strip(" ") for line in unquoted]
        if delimiter == "\t" and _only_at_the_edges(unquoted, "\t"):
            continue
        if has and (has[-1] or sum(has) > len(has) / 2):
            return delimiter
    return " "


def _only_at_the_edges(lines: Sequence[str], mark: str) -> bool:
    """Whether a mark just indents or ends lines, whose cells something else parts."""
    inner = [line.strip(" \t" + mark) for line in lines]
    parted = any(re.search(r"\d[ \t,;]+\S+$|\S[,;]\S", line) for line in inner[-2:])
    return parted and not any(mark in line for line in inner)


def split_line(line: str, delimiter: str) -> list[str]:
    """Raises ValueError, with a message for the user."""
    if delimiter == " " or (delimiter == "\t" and "\t" not in line):
        delimiter, line = " ", " ".join(re.sub(r"\s#\s.*", "", line).split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except (csv.Error, ValueError) as error:
        raise ValueError(f"cannot be split into cells ({error}). Correct it.") from None
    if line.count('"') % 2:
        raise ValueError(f"{quoted(line)} has an unclosed quote. Close it on this line.")
    return cells


def header_cells(line: str, delimiter: str, rows: Sequence[Row]) -> list[str] | None:
    """The names in a line, if it is the header of some rows and has another separator than they."""
    widths = {width for row in rows[-50:] for width in (row.width, len(row.cells))}
    left = [row[0] for row in rows]

    def fits(cells: list[str], spaced: bool) -> bool:
        names = Row.of(0, cells).cells
        if len(left) > 2 and left in (names, names[1:]) and len(left) + 1 in widths:
            return True  # those of a matrix
        ends = end_columns(tuple(names)) if len(names) in widths else None
        if not ends or any(map(is_number, names)):
            return False
        # A title such as "Demands from A to B" is no header.
        apart = spaced and abs(ends.source - ends.destination) > 1
        return not apart and (ends.unmistakable or any(map(is_quantity, names)))

    with suppress(ValueError):
        if len(line) > limits.LINE or fits(split_line(line, delimiter), False):
            return None
        for mark in "\t;,|":
            if mark in line and fits(cells := split_line(line, mark), False):
                return cells
        if delimiter == " " or delimiter not in line:
            for cells in (re.split(r"\s{2,}", line.strip()), _SPACED_NAME.findall(line)):
                if fits(cells, True):
                    return cells
    return None


def array_rows(path: Path, text: str) -> list[Row] | None:
    """The rows of ``A = [0 1; 1 0];`` or ``[[0, 1], [1, 0]]``, if the text is such an array."""
    code = re.sub("[%#].*", "", text) if "[" in text else ""
    array = _ARRAY.fullmatch(code)
    if not array or re.search(
        r"[^-+.,;\d\s\[\]()e]", re.sub("inf(inity)?|nan", "", array[1].lower())
    ):
        return None
    body, line = array[1], code.count("\n", 0, array.start(1)) + 1
    _check_size(path, len(body) // 4)
    nested = "[" in body or "(" in body
    rows = []
    # A line's end closes a row too, unless brackets do or three dots continue it.
    for part in re.split(r"(?<=[\])])" if nested else r"(?<=[;\n])(?<!\.\.\.\n)", body):
        if cells := re.findall(r"[^,;\s\[\]()]+", part.replace("...\n", " ")):
            rows.append(Row.of(line + part.count("\n", 0, part.index(cells[0])), cells))
        line += part.count("\n")
    return rows


def _uncommented(comments: list[tuple[int, str]], delimiter: str, below: list[Row]) -> list[Row]:
    rows = []
    for number, line in comments:
        with suppress(ValueError):  # a comment may hold anything
            text = re.sub("[#%]+ *", "", line, count=1)
            cells = header_cells(text, delimiter, below) or split_line(text, delimiter)
            rows.append(Row.of(number, cells))
    return rows


def _check_size(path: Path, cells: int) -> None:
    if cells > limits.CELLS:
        raise located(path, None, f"more than {limits.CELLS:,} cells. Use a smaller table.")
