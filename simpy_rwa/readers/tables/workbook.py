"""Open an Excel or OpenDocument workbook, and choose the sheet to read."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import listed, located, quoted, unknown
from simpy_rwa.readers.tables import calamine
from simpy_rwa.readers.tables.columns import words
from simpy_rwa.readers.tables.layouts import TableChoices
from simpy_rwa.readers.tables.sheet import Row, Sheet, is_comment

_SHEET_NAMES = {
    "topology": re.compile(r"\b(links?|edges?|topology|adjacency|distances?|spans?)\b"),
    "traffic": re.compile(r"\b(traffic|demands?|tm|loads?)\b"),
    "neither": re.compile(r"(nodes?|sites?|notes?|read ?me|info|about|legend|cover)$"),
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((calamine.ZIP_START, calamine.OLE_START))


def read_workbook(path: Path, data: bytes, choices: TableChoices, most: int) -> dict[str, Sheet]:
    """The sheet that the user names, or else all that are visible and not empty."""
    # calamine lays out every cell up to the last, and some damage makes it abort the process.
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", calamine.__name__, str(most), choices.sheet or ""],
            input=data,
            capture_output=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            timeout=limits.WORKBOOK_SECONDS,
        )
        reply = json.loads(done.stdout)
    except (subprocess.TimeoutExpired, ValueError):
        reply = {"error": calamine.TOO_LARGE}
    except OSError as error:
        reply = {"error": f"cannot be opened ({error}). Save the sheet as CSV."}
    if "error" in reply:
        raise located(path, None, reply["error"])
    if choices.sheet and not reply["sheets"]:
        raise located(path, None, unknown("sheet", choices.sheet, reply["names"]))
    sheets = {}
    for name, rows in reply["sheets"].items():
        grid, comments = _rows(rows)
        if choices.sheet or any(row.cells for row in grid):
            sheets[name] = Sheet(f"{path}[{name}]", grid, comments)
            sheets[name].remarks += reply["remarks"][name]
    if not sheets:
        raise located(path, None, "has no rows. Add some, or name another file.")
    return sheets


def choose_sheet(path: Path, sheets: Mapping[str, Sheet], choices: TableChoices) -> Sheet:
    """The only one with a table in it, or the only one whose name says that it is the one."""
    tables = [name for name, sheet in sheets.items() if sheet.width > 1] or list(sheets)
    kinds = {
        name: {kind for kind, pattern in _SHEET_NAMES.items() if pattern.search(words(name))}
        for name in tables
    }
    fitting = [name for name in tables if kinds[name] == {choices.section}]
    if not fitting and choices.section == "traffic":  # as GNPy calls its demands
        fitting = [name for name in tables if words(name) in ("service", "services")]
    fitting = fitting or [
        name for name in tables if kinds[name] >= {choices.section} or not kinds[name]
    ]
    if len(fitting := fitting or tables) > 1:
        raise located(
            path,
            None,
            f"the {choices.section} could be on any of the sheets {listed(map(quoted, fitting))}. "
            f"Say which under `{choices.section}`, as in `sheet: {fitting[0]}`.",
        )
    sheet = sheets[fitting[0]]
    if others := listed(quoted(name) for name in sheets if name != fitting[0]):
        sheet.remarks.insert(0, f"took the sheet {quoted(fitting[0])}, and not {others}")
    return sheet


def _rows(written: list[tuple[int, list[str]]]) -> tuple[list[Row], list[Row]]:
    """A sheet's rows and its comments."""
    grid, comments = [], []
    for line, cells in written:
        row = Row.of(line, cells)
        if is_comment(row[0]):
            comments.append(Row.of(line, [row[0].lstrip("#%"), *row.cells[1:]]))
        else:
            grid.append(row)
    return grid, comments
