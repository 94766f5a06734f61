"""From a folder's rows and records to what a chart needs: names, cases and small print."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from simpy_rwa.errors import InputError
from simpy_rwa.output.charts.chart import Chart
from simpy_rwa.results.reading import Row, subtitle, typed
from simpy_rwa.scenario.case import short_name
from simpy_rwa.scenario.document import among_parameters, looked_up
from simpy_rwa.scenario.parameters import parameter_label
from simpy_rwa.scenario.values import flow

_CAUTIONS = {"short": "are too short to trust", "cold": "had too little warm-up"}


def curve_name(label: str, case: dict[str, Any]) -> str:
    """A label less the parameters that are varied, so that their values lie on one curve."""
    for key, value in case.items():
        if among_parameters([key]):
            label = f"{label} ".replace(f" {parameter_label(short_name(key), value)} ", " ")[:-1]
    return label


def joined_rows(
    folders: list[Path], records: list[dict[str, Any]], x: str | None, tables: list[list[Row]]
) -> list[Row]:
    """The folders' rows, each with a value for every key that any varies, or that ``x`` names."""
    if len(folders) == 1:
        return tables[0]
    keys = [key for record in records for key in record.get("varied", [])]
    keys += [x] if x not in (None, "load", "algorithm", "folder") else []
    names = [folder.resolve().name for folder in folders]
    names = names if len(set(names)) == len(names) else list(map(str, folders))
    settings = [{key: _setting(record, key) for key in keys} for record in records]
    if (
        x in keys
        and not any(x in r.get("varied", []) for r in records)
        and not any(s[x] for s in settings)
    ):
        raise InputError(f"--x: no folder sets {x}. Name a key that their scenarios differ in.")
    # Folders that the key tells apart are points of one curve.
    told_apart = x in keys and len({s[x] for s in settings}) == len(folders)
    return [
        row | {"case": own | row["case"] | ({} if told_apart else {"folder": name})}
        for name, own, table in zip(names, settings, tables, strict=True)
        for row in table
    ]


def _setting(record: dict[str, Any], key: str) -> Any:
    value = looked_up(record.get("scenario"), key)
    return value if isinstance(value, int | float) else typed(flow(value))


def small_print(
    folders: list[Path],
    records: list[dict[str, Any]],
    rows: list[Row],
    bars: str = "the thin bars are 95% intervals",
) -> tuple[str, str]:
    """The title, and the small print: what all the folders have in common."""
    titles = [
        x.get("title") or x.get("scenario", {}).get("description") or x.get("name", folder.name)
        for folder, x in zip(folders, records, strict=True)
    ]
    networks = {subtitle(record) for record in records}
    if rows and all(row.get("ci_low") == row.get("ci_high") for row in rows):
        bars = "what one run saw, with no intervals"
    details = "; ".join(filter(None, (min(networks) if len(networks) == 1 else "", bars)))
    marked = {name for row in rows for name in (row.get("caution") or "").split()}
    if faults := [words for name, words in _CAUTIONS.items() if name in marked]:
        details += f"\nSome runs {', and some '.join(faults)}: see the table's caution column"
    return "; ".join(dict.fromkeys(map(str, titles))), details


def on_grid(chart: Chart, records: list[dict[str, Any]]) -> Chart:
    return replace(chart, flexible=any(map(is_flexible, records)))


def is_flexible(record: dict[str, Any]) -> bool:
    return bool(looked_up(record, "classes.flexible"))
