"""Writing CSV files, and reading our own back."""

import csv
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from simpy_rwa.files import replacing

# A spreadsheet would run such a cell as a formula; an apostrophe before it keeps it text.
_FORMULA = re.compile(r"'*([=@]|[-+](?![0-9.]+$))")


def write_csv(path: Path, rows: Iterable[Mapping[str, object]]) -> None:
    """The first row's keys are the header."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for number, row in enumerate(rows):
            if number == 0:
                writer.writerow(row)
            writer.writerow(map(_cell, row.values()))


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.12g}"
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def original_text(cell: str) -> str:
    """Undo the guard against formulas."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
