"""Open a scenario by name: a YAML file, a results folder, or one of a folder's records."""

import os
import re
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from simpy_rwa.errors import InputError, located
from simpy_rwa.questions import NAMES
from simpy_rwa.results.reading import read_record
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import override, read_document, resolve
from simpy_rwa.scenario.shipped import find_scenario
from simpy_rwa.scenario.values import flow
from simpy_rwa.scenario.vary import hold_fixed

RECORDS = tuple(f"{name}.json" for name in NAMES)


def record_in(name: str | Path, preferred: str = RECORDS[0]) -> Path | None:
    """The record that a name means, or None if it means a scenario file, which comes first."""
    if not os.path.isdir(name):
        return Path(name) if _is_record(Path(name)) else None
    with suppress(InputError):
        return find_scenario(name) and None
    for path in (Path(name, record) for record in (preferred, *RECORDS)):
        if path.is_file():
            return path
    raise located(name, None, "is a folder with no run.json. Name a scenario, or a run's folder.")


def _is_record(path: Path) -> bool:
    """A scenario in JSON may have a record's name too."""
    with suppress(InputError):
        name = re.sub(r"\.previous(-\d+)?(?=\.json$)", "", path.name)  # one that was kept
        return name in RECORDS and "versions" in read_record(path)
    return False


def _choice_notices(path: Path, preferred: str) -> list[str]:
    """Say which of a folder's records was taken, unless it is the one that the user expects."""
    if path.name != (preferred or RECORDS[0]):
        missing = preferred or RECORDS[0]
        return [f"{path.parent} has no {missing}, so the scenario is the one in {path.name}."]
    others = [] if preferred else [path.with_name(name) for name in RECORDS[1:]]
    written = read_record(path).get("written")
    return [
        f"the scenario is the one in {path}. {other} has another; name that file to use it."
        for other in others
        if _is_record(other) and read_record(other).get("written") != written
    ]


def open_document(
    name: str | Path, settings: Iterable[str] = (), preferred: str = RECORDS[0]
) -> tuple[str, Document, list[str]]:
    """A scenario file or a folder, with ``--set`` applied: the arguments of ``resolve``.

    ``preferred`` is the command's own record, or "" for a command that writes none.
    """
    if (path := record_in(name, preferred)) is None:
        return read_document(name, settings)
    record, folder, notices = read_record(path), path.parent, list[str]()
    if os.path.isdir(name):
        notices += _choice_notices(path, preferred)
    try:
        data = record.get("written", record["scenario"])
        document = Document(dict(data), folder, {(): str(path)})
        document.copies = {x: (folder / at).resolve() for x, at in record.get("inputs", {}).items()}
        if "written" not in record:
            _migrate(document, record)
        stem = Path(record["name"]).name
    except (LookupError, TypeError, ValueError, AttributeError):
        raise located(path, None, "damaged. Delete it, and run the scenario's own file.") from None
    override(document, settings, notices)
    return stem, document, notices


def _migrate(document: Document, record: dict[str, Any]) -> None:
    """Convert a record of the first release, which kept only route files and wrote every default.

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


@dataclass
class Asking:
    """A scenario as a user hands it to a question, from the command line or from Python."""

    name: str
    document: Document
    notices: list[str]
    tell: Callable[[str], None]
    known: Scenario | None = None  # from Python, it was read before, and its notices were given
    source: str = ""  # on the command line: the file or folder, as it was typed
    out: Path | None = None  # as the user or the question has chosen it
    record: Path | None = None  # if the source is a results folder

    @classmethod
    def of(cls, source: str, sets: Iterable[str], record: str, tell: Callable[[str], None]) -> Self:
        """Of a folder's records, it takes ``record`` first."""
        opened = open_document(source, sets, record)
        return cls(*opened, tell, source=source, record=record_in(source, record))

    @property
    def usual_folder(self) -> Path:
        """A folder that is run again takes its own results."""
        return self.record.parent if self.record else Path("results", self.name)

    def called(self, argument: str) -> str:
        """An argument's name, as this user writes it."""
        return f"--{argument.replace('_', '-')}" if self.source else argument

    def held(self, key: str) -> Any:
        """What the folder that is asked again was asked before."""
        return read_record(self.record).get(key) if self.record else None

    def set(self, key: str, value: object, argument: str) -> None:
        """Override a key for an argument, unless that was not given."""
        if value is not None:
            place = self.document.assign(key, value, self.called(argument))
            hold_fixed(self.document, place, self.notices)

    def resolve(self, **how: Any) -> Scenario:
        """Check the scenario as ``resolving.resolve`` does, and give its notices."""
        if self.known and not how and self.document.overridden == self.known.document.overridden:
            return self.known
        slow = threading.Timer(5, self.tell, ["still reading the scenario's files."])
        slow.start()
        try:
            scenario = resolve(self.name, self.document, self.notices, **how)
        finally:
            slow.cancel()
        for notice in scenario.notices:
            if not self.known or notice not in self.known.notices:
                self.tell(notice)
        return scenario
