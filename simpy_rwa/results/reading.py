"""Reading a results folder back."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from simpy_rwa.errors import located, quoted
from simpy_rwa.files import read_text
from simpy_rwa.results.csv_file import original_text
from simpy_rwa.scenario.values import Labelled

Row = dict[str, Any]
ESTIMATE = ("load", "blocking", "ci_low", "ci_high")


def read_rows(folder: Path) -> list[Row]:
    """The rows of ``results.csv``, with what a plot needs as numbers."""
    if not (folder / "results.csv").is_file():
        raise located(folder, None, "holds no results.csv. Name the folder that a run wrote.")
    return read_table(folder / "results.csv", ("algorithm",), ESTIMATE)


def read_table(path: Path, texts: tuple[str, ...], numbers: tuple[str, ...]) -> list[Row]:
    """A table that a run may have written. Each row's ``case`` has the varied keys' values."""
    if not path.is_file():
        return []
    keys, label = read_record(record_of(path)).get("varied", []), labeller(record_of(path))
    rows = _read_table(path, texts, numbers)
    for row in rows:
        values = (row.get(f"vary.{key}", row.get(key)) for key in keys)
        row["case"] = label({key: typed(x) for key, x in zip(keys, values, strict=True)})
    return rows


def labeller(path: Path) -> Callable[[Mapping[str, Any]], Row]:
    """A function that gives the values of a case, as a file has them, a record's labels."""

    def key_of(values: Mapping[str, Any]) -> frozenset[tuple[str, Any]]:
        return frozenset((key, typed(str(x))) for key, x in values.items())

    try:
        known = {
            key_of(case["values"]): {
                key: Labelled.of(case["values"][key], **x) for key, x in case["labels"].items()
            }
            for case in read_record(path).get("labels", ())
        }
    except (LookupError, TypeError, AttributeError):
        raise located(path, None, "damaged. Delete it and run the scenario again.") from None
    return lambda values: {**values, **(known.get(key_of(values), {}) if known else {})}


def has_timeline(folder: Path) -> bool:
    """Few runs write one, so a file of that name may be the user's own."""
    try:
        with (folder / "timeline.csv").open("rb") as file:
            return file.read(100).startswith(b"algorithm,load,start,end,")
    except OSError:
        return False


def record_of(table: Path) -> Path:
    question = "dimension" if table.stem == "fibers" else table.stem
    own = question in ("capacity", "dimension", "risks")
    return table.with_name(f"{question}.json" if own else "run.json")


def typed(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"(0|[1-9][0-9]*)", value):
        return int(value)
    return float(value) if _is_amount(value or "") else original_text(value or "")


def _read_table(
    path: Path, texts: tuple[str, ...], numbers: tuple[str, ...]
) -> list[dict[str, Any]]:
    remedy = "Delete it and run the scenario again; its finished points are reused."
    reader = csv.DictReader(io.StringIO(read_text(path, [])))
    rows: list[dict[str, Any]] = []
    try:
        for row in reader:
            for column in (*texts, *numbers):
                if row.get(column) is None:
                    raise located(path, reader.line_num, f"no {column} in this row. {remedy}")
            if row.get("ci_low") == row.get("ci_high") == "":  # the run had no steady state
                row["ci_low"] = row["ci_high"] = row.get("blocking")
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
        raise located(path, None, "damaged. Delete it and run the scenario again.") from None
    if version not in (1, 2):
        raise located(path, None, f"has format {quoted(version)}. Upgrade simpy-rwa to read it.")
    if path.name in ("map.json", "spectrum.json") and isinstance(record.get("case"), dict):
        record["case"] = labeller(path.with_name("run.json"))(record["case"])
    return dict(record)


def _is_amount(text: str) -> bool:
    try:
        return 0 <= float(text) < math.inf
    except ValueError:
        return False
