"""Writing CSV files, and reading our own back."""

import functools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from simpy_rwa.files import replacing

# A spreadsheet would run such a cell as a formula; an apostrophe before it keeps it text.
_FORMULA = re.compile(r"'*([=@]|[-+](?![0-9.]+$))")


def write_csv(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.writelines(csv_parts(rows))


def csv_text(rows: Iterable[Mapping[str, Any]]) -> str:
    return "".join(csv_parts(rows))


def csv_parts(rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """A table's text, piece by piece.

    The first row's keys are the header. A row that holds arrays stands for many rows.
    """
    for number, row in enumerate(rows):
        if number == 0:
            yield ",".join(map(_cell, row)) + "\n"
        # Typed, since False == 0.0 and True == 1: they would share a text otherwise.
        cell = functools.lru_cache(maxsize=None, typed=True)(_cell)
        yield "\n".join(map(",".join, _expanded(row, cell))) + "\n"


def each_row(rows: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """The rows that ``write_csv`` would write."""
    for row in rows:
        yield from (dict(zip(row, values, strict=True)) for values in _expanded(row, lambda x: x))


def _expanded(row: Mapping[str, Any], convert: Callable[[Any], Any]) -> Iterator[tuple[Any, ...]]:
    size = max(len(x) if isinstance(x, np.ndarray) else 1 for x in row.values())
    columns = (
        map(convert, x.tolist()) if isinstance(x, np.ndarray) else repeat(convert(x), size)
        for x in row.values()
    )
    return zip(*columns, strict=True)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
    text = f"'{value}" if _FORMULA.match(value) else value
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,"\r\n]', text) else text


def original_text(cell: str) -> str:
    """Undo the guard against formulas."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
