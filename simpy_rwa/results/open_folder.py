"""Opening a scenario by name, which may be that of a results folder."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from simpy_rwa.errors import InputError, located
from simpy_rwa.results.reading import read_record
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import override, read_document, resolve
from simpy_rwa.scenario.shipped import find_scenario
from simpy_rwa.scenario.values import flow

RECORDS = ("run.json", "capacity.json", "dimension.json")


def record_in(name: str | Path, preferred: str = RECORDS[0]) -> Path | None:
    """The record of the folder that a name means. A scenario file of that name comes first."""
    if not os.path.isdir(name):
        return None
    with suppress(InputError):
        return find_scenario(name) and None
    for path in (Path(name, record) for record in (preferred, *RECORDS)):
        if path.is_file():
            return path
    raise located(name, None, "is a folder with no run.json. Name a scenario, or a run's folder.")


def open_document(
    name: str | Path, settings: Iterable[str] = (), preferred: str = RECORDS[0]
) -> tuple[str, Document, list[str]]:
    """A scenario file or a folder, with ``--set`` applied: the arguments of ``resolve``."""
    if (path := record_in(name, preferred)) is None:
        return read_document(name, settings)
    record, folder, notices = read_record(path), path.parent, list[str]()
    try:
        data = record.get("written", record["scenario"])
        document = Document(dict(data), folder, {(): str(path)})
        document.copies = {x: (folder / at).resolve() for x, at in record.get("inputs", {}).items()}
        if "written" not in record:
            _migrate(document, record)
        stem = Path(record["name"]).name
    except (LookupError, TypeError, ValueError, AttributeError):
        raise located(path, None, "damaged. Run the scenario's own file to rewrite it.") from None
    override(document, settings, notices)
    return stem, document, notices


def _migrate(document: Document, record: dict[str, Any]) -> None:
    """The first release kept only route files, and wrote out every default.

    A default that stayed written would not follow an override: a label would name the old policy.
    """
    data, folder = document.data, document.folder
    entries = data["algorithms"]
    files = [x["routes"]["file"] for x in entries if isinstance(x.get("routes"), dict)]
    for number, name in enumerate(dict.fromkeys(files), 1):
        document.copies[name] = folder / "routes" / f"file{number}.json"
    with suppress(InputError):  # it is raised again later, unless an override mends it
        whole = resolve("", document.copy(), [])
        for routes in whole.route_sets():
            if routes.seconds and f"routes/{routes.name}.json" in record["files"]:
                document.copies[f"plan:{routes.key}"] = folder / "routes" / f"{routes.name}.json"
    usual, traffic = data["routes_per_pair"], data["traffic"]
    for entry in entries:
        _drop_defaults(entry, usual)
    if usual == (4 if str(data["topology"]).startswith("torus") else 2):
        del data["routes_per_pair"]
    if traffic["default_weight"] == (0 if "file" in traffic or "demands" in traffic else 1):
        del traffic["default_weight"]


def _drop_defaults(entry: dict[str, Any], usual: int) -> None:
    """The defaults of the first release, whatever they are now."""
    routes, count = entry.get("routes"), entry.get("routes_per_pair", usual)
    where = entry.get("cost") or flow(routes) + (f"-{count}" if count != usual else "")
    label, priced = f"{entry['policy'].rpartition(':')[2]} {where}", entry["policy"] == "priced"
    defaults: dict[str, Any] = {
        "routes": "ksp" if priced else "sp",
        "routes_per_pair": 16 if priced and routes in ("ksp", "ksp-km") else usual,
        "assignment": "least-loaded",
        "cost": "linear",
        "label": label,
    }
    if entry["label"] == f"{label} {entry.get('assignment')}":
        defaults |= {"label": entry["label"], "assignment": None}
    for key in [key for key, value in defaults.items() if entry.get(key, ...) == value]:
        del entry[key]
