"""Reading a results folder back."""

import csv
import io
import json
import math
from pathlib import Path
from typing import Any

from simpy_rwa.errors import located, quoted
from simpy_rwa.files import read_text
from simpy_rwa.study.tables import original_text

_NUMBERS = ("load", "blocking", "ci_low", "ci_high")


def read_rows(folder: Path) -> list[dict[str, Any]]:
    """The rows of ``results.csv``, with what a plot needs as numbers."""
    path = folder / "results.csv"
    if not path.is_file():
        raise located(folder, None, "holds no results.csv. Name the folder that a run wrote.")
    remedy = "Run the scenario again to rewrite it; its finished points are reused."
    reader = csv.DictReader(io.StringIO(read_text(path, [])))
    rows: list[dict[str, Any]] = []
    try:
        for row in reader:
            for column in ("algorithm", *_NUMBERS):
                if row.get(column) is None:
                    raise located(path, reader.line_num, f"no {column} in this row. {remedy}")
            for column in _NUMBERS:
                if not _is_amount(row[column]):
                    problem = f"{column} is {quoted(row[column])}, which is no number from 0 up"
                    raise located(path, reader.line_num, f"{problem}. {remedy}")
            numbers = {column: float(row[column]) for column in _NUMBERS}
            rows.append({**row, **numbers, "algorithm": original_text(row["algorithm"])})
    except csv.Error as error:
        raise located(path, reader.line_num, f"not valid CSV ({error}). {remedy}") from None
    if not rows:
        raise located(path, None, f"has no rows. {remedy}")
    return rows


def read_record(folder: Path) -> dict[str, Any]:
    """``run.json``, or nothing if the folder has none."""
    path = folder / "run.json"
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
