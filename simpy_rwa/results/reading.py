"""Reading a results folder back."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simpy_rwa.errors import located, quoted
from simpy_rwa.files import read_text
from simpy_rwa.network.topology import network_name
from simpy_rwa.results.csv_file import original_text
from simpy_rwa.scenario.document import looked_up
from simpy_rwa.scenario.values import Labelled
from simpy_rwa.statistics.intervals import Estimate, as_seen

Row = dict[str, Any]
ESTIMATE = ("load", "blocking", "ci_low", "ci_high")


def read_rows(folder: Path) -> list[Row]:
    """The rows of ``results.csv``, with what a plot needs as numbers."""
    if not (folder / "results.csv").is_file():
        raise located(folder, None, "holds no results.csv. Name the folder that a run wrote.")
    return read_table(folder / "results.csv", ("algorithm",), ESTIMATE)


def read_table(
    path: Path, texts: tuple[str, ...], numbers: tuple[str, ...], record: str = "run.json"
) -> list[Row]:
    """A table that a question may have written, beside its ``record``.

    Each row's ``case`` has the varied keys' values. What a replay saw is exact, so its rows get
    no intervals, and no cautions about them.
    """
    if not path.is_file():
        return []
    known, label = read_record(path.with_name(record)), labeller(path.with_name(record))
    keys, replay = known.get("varied", []), looked_up(known, "scenario.traffic.replay")
    rows = _read_table(path, texts, numbers)
    for row in rows:
        values = (row.get(f"vary.{key}", row.get(key)) for key in keys)
        row["case"] = label({key: typed(x) for key, x in zip(keys, values, strict=True)})
        row["replayed"] = bool(row["case"].get("traffic.replay", replay))
        if row["replayed"]:
            row |= {key: "" for key in row if key.endswith(("_low", "_high", "caution"))}
            row |= dict.fromkeys({"ci_low", "ci_high"} & {*numbers}, row.get("blocking"))
    return rows


def number_in(row: Row, key: str) -> float | None:
    """None where the table has no such column, or nothing finite in it."""
    value = math.nan if row.get(key) in (None, "") else float(row[key])
    return value if math.isfinite(value) else None


def estimate_in(row: Row, key: str, interval: str = "", scale: float = 1.0) -> Estimate | None:
    """A figure, with the ends whose columns start with ``interval`` or else with its key."""
    if (value := number_in(row, key)) is None:
        return None
    low, high = (number_in(row, f"{interval or key}_{end}") for end in ("low", "high"))
    if low is None or high is None or low == high:
        return as_seen(scale * value)
    return Estimate(scale * value, scale * low, scale * high, few=low == 0, short=False)


def text_in(row: Row, key: str) -> str:
    return original_text(row.get(key) or "")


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


def network_of(record: dict[str, Any]) -> str:
    """The name of the one network that all the cases of a command's record have."""
    sources = ("name", "topohub", "file")
    if {"topology", *(f"topology.{key}" for key in (*sources, "links"))} & {
        *record.get("varied", ())
    }:
        return ""
    topology = record.get("scenario", {}).get("topology")
    if isinstance(topology, dict):
        topology = next((topology[key] for key in sources if topology.get(key)), "")
    return network_name(str(topology or ""))


def headed(name: str, summary: str) -> str:
    return ": ".join(filter(None, (name, summary)))


def subtitle(record: dict[str, Any]) -> str:
    """The network of a command's record, in a line."""
    return headed(network_of(record), record.get("summary", ""))


@contextmanager
def reading(path: Path, other: str = "") -> Iterator[None]:
    """Report a file whose content is not as it was written. The fault may be the ``other``'s."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        problem = f"this file or {other} is damaged. Delete both" if other else "damaged. Delete it"
        raise located(path, None, f"{problem}, and run the command again.") from None
