"""Reading a results folder back."""

import csv
import io
import json
import math
from pathlib import Path
from typing import Any

from simpy_rwa.errors import located, quoted
from simpy_rwa.files import read_text
from simpy_rwa.results.csv_file import original_text


def read_rows(folder: Path) -> list[dict[str, Any]]:
    """The rows of ``results.csv``, with what a plot needs as numbers."""
    path = folder / "results.csv"
    if not path.is_file():
        raise located(folder, None, "holds no results.csv. Name the folder that a run wrote.")
    return _read_table(path, ("algorithm",), ("load", "blocking", "ci_low", "ci_high"))


def read_bound(folder: Path) -> list[dict[str, Any]]:
    """The rows of ``bound.csv``, which an interrupted run does not write."""
    path = folder / "bound.csv"
    return _read_table(path, (), ("load", "blocking")) if path.is_file() else []


def _read_table(
    path: Path, texts: tuple[str, ...], numbers: tuple[str, ...]
) -> list[dict[str, Any]]:
    remedy = "Run the scenario again to rewrite it; its finished points are reused."
    reader = csv.DictReader(io.StringIO(read_text(path, [])))
    rows: list[dict[str, Any]] = []
    try:
        for row in reader:
            for column in (*texts, *numbers):
                if row.get(column) is None:
                    raise located(path, reader.line_num, f"no {column} in this row. {remedy}")
            for column in numbers:
                if not _is_amount(row[column]):
                    problem = f"{column} is {quoted(row[column])}, which is no number from 0 up"
                    raise located(path, reader.line_num, f"{problem}. {remedy}")
            row |= {column: original_text(row[column]) for column in texts}
            rows.append({**row, **{column: float(row[column]) for column in numbers}})
    except csv.Error as error:
        raise located(path, reader.line_num, f"not valid CSV ({error}). {remedy}") from None
    if not rows:
        raise located(path, None, f"has no rows. {remedy}")
    return rows


def read_record(path: Path) -> dict[str, Any]:
    """One of a run's JSON files, or nothing if it is not there."""
    if not path.is_file():
        return {}
    try:
        record = json.loads(read_text(path, []))
        version = record["format"]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise located(path, None, "damaged. Run the scenario again to rewrite it.") from None
    if version != 1:
        raise located(path, None, f"has format {quoted(version)}. Upgrade simpy-rwa to read it.")
    return dict(record)


def _is_amount(text: str) -> bool:
    try:
        return 0 <= float(text) < math.inf
    except ValueError:
        return False
