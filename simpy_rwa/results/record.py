"""Write a command's record: its scenario and copies of its files, so that it can run again."""

import hashlib
import json
import platform
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import version
from itertools import count
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from simpy_rwa import __version__, limits
from simpy_rwa.cache import digest, file_digest
from simpy_rwa.files import replacing
from simpy_rwa.planning.route_file import dump_plan
from simpy_rwa.policies.user.inputs import Inputs, named
from simpy_rwa.results.classes import class_record, has_classes
from simpy_rwa.results.designed_scenario import designed_routes
from simpy_rwa.results.finished import Finished
from simpy_rwa.results.rows import measure_column
from simpy_rwa.scenario.algorithms import RouteSet
from simpy_rwa.scenario.bundles import DIRECTORY_NOTE, INPUTS, NAME_LENGTH, bundle_of
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.scenario.values import Labelled

Notice = Callable[[str], None]
Bundle = dict[str, bytes]  # files, by their paths within a folder of their own


def record_text(record: dict[str, Any]) -> str:
    return json.dumps(record, indent=2, ensure_ascii=False) + "\n"


def record_of(
    out: Path, finished: Finished[Any, Any], notice: Notice, **more: Any
) -> dict[str, Any]:
    """A command's record. The input files that it names are copied into ``out``."""
    scenario = finished.scenario
    libraries = {name: version(name) for name in ("simpy", "numpy", "numba", "scipy")}
    seed = None if "seed" in scenario.varied else scenario.cases[0].settings.seed
    return {
        "format": 2 if scenario.varied else 1,
        "name": scenario.name,
        "summary": scenario.summary(),
        "complete": finished.complete,
        "scenario": scenario.resolved(),
        **more,
        "versions": {"simpy-rwa": __version__, "python": platform.python_version(), **libraries},
        "seeds": {"seed": seed, "generator": "SFC64, keyed by seed and load"},
        "notices": list(scenario.notices),
        "title": scenario.title(),
        "varied": scenario.varied,
        "written": scenario.written(),
        "inputs": dict(_keep_inputs(out, finished, notice)),
        **({"classes": class_record(scenario)} if has_classes(scenario) else {}),
        **({"labels": labels} if (labels := _labels(scenario)) else {}),
        **({"stated_loads": _stated_loads(scenario)} if scenario.load_units else {}),
        **measure_column(scenario.measure),
    }


def _labels(scenario: Scenario) -> list[dict[str, Any]]:
    """For each case with labels: its values, and what ``labelled`` needs to put them back."""
    found = []
    for case in scenario.cases:
        if own := {key: x for key, x in case.values.items() if isinstance(x, Labelled)}:
            labels = {key: {"label": x.label, "covers": x.covers} for key, x in own.items()}
            found.append({"values": case.values, "labels": labels})
    return found


def _stated_loads(scenario: Scenario) -> list[dict[str, Any]]:
    """For each case: what its loads are stated for, and how many of those share the Erlangs."""
    return [{"values": x.values, "per": x.per, "units": x.total_load(1)} for x in scenario.cases]


def _keep_inputs(
    out: Path, finished: Finished[Any, Any], notice: Notice
) -> Iterator[tuple[str, str]]:
    """Copy each file, and yield the name that the scenario knows it by, with its copy's path."""
    document = finished.scenario.document
    read: dict[str, Inputs] = {}  # by each rule's file
    for asked, answer in finished:
        for own in asked.algorithm.rules.user_rules:
            read.setdefault(own.file, {}).update(answer.inputs)
    run_in = _directories(finished.scenario, notice)
    for name, (path, content) in document.files.items():
        inputs, root = read.get(str(path), {}), bundle_of(path)
        directory = run_in.get(str(path)) or inputs.get("directory:")
        if root and (not directory or Path(directory).is_relative_to(root)):
            # It is a copy already. Keep all that came with it, which this run may not have needed.
            files, roots = {x: x.read_bytes() for x in root.rglob("*") if _is_source(x)}, [root]
        else:
            files, roots = dict(_data_of(inputs, notice)), []
        files[path] = content
        working = Path(directory) if directory else path.parent
        places = places_in_bundle([*roots, working, *(x.parent for x in files)])
        bundle = {str(places[x.parent] / x.name): data for x, data in files.items()}
        if directory:
            bundle[DIRECTORY_NOTE] = str(places[working]).encode()
        copy = _keep(out, bundle)
        yield name, (copy / places[path.parent] / path.name).as_posix()
        if directory:
            (out / copy / places[working]).mkdir(parents=True, exist_ok=True)
            yield f"directory:{name}", (copy / places[working]).as_posix()
    # Another machine's solver may settle on other routes.
    for routes in _solved_routes(finished):
        name, text = f"{routes.name}.json", dump_plan(routes.network, finished.plans[routes.key])
        yield f"plan:{routes.key}", (_keep(out, {name: text.encode()}) / name).as_posix()


def _directories(scenario: Scenario, notice: Notice) -> dict[str, str]:
    """For each rule's file, the directory in which it ran, or "" for the current one."""
    found: dict[str, str] = {}
    algorithms = (each for case in scenario.cases for each in case.algorithms)
    used = ((x.file, x.directory) for each in algorithms for x in each.rules.user_rules if x.file)
    for file, directory in dict.fromkeys(used):
        if found.setdefault(file, directory) != directory:
            notice(
                f"{file} read its data from two directories, and the folder records only one. "
                "To record this run exactly, name that rule with --set too."
            )
    return found


def _solved_routes(finished: Finished[Any, Any]) -> list[RouteSet]:
    """The route sets that a solver planned, for the scenario's networks or for a design's."""
    designs = (
        designed_routes(x, found.fibers) for x, found in finished if hasattr(found, "fibers")
    )
    every = {x.key: x for x in (*finished.scenario.route_sets(), *designs) if x and x.seconds}
    return [routes for key, routes in every.items() if key in finished.plans]


def places_in_bundle(folders: Sequence[PurePath]) -> dict[PurePath, PurePosixPath]:
    """A relative path for each folder, such that relative paths between them still hold.

    Folders on different Windows drives have no common parent, so each drive gets a folder.
    """
    drives: dict[PurePath, list[PurePath]] = {}
    for folder in folders:
        drives.setdefault(type(folder)(folder.anchor), []).append(folder)
    places: dict[PurePath, PurePosixPath] = {}
    for number, group in enumerate(drives.values(), 1):
        above = (group[0], *group[0].parents)
        root = next(x for x in above if all(each.is_relative_to(x) for each in group))
        top = f"drive{number}" if len(drives) > 1 else ""
        places |= {x: PurePosixPath(top, *x.relative_to(root).parts) for x in group}
    return places


def _is_source(path: Path) -> bool:
    return path.is_file() and "__pycache__" not in path.parts


def _data_of(inputs: Inputs, notice: Notice) -> Iterator[tuple[Path, bytes]]:
    for path in map(Path, named(inputs, "file", "database")):
        if not (known := inputs.get(f"file:{path}") or inputs.get(f"database:{path}")):
            continue  # it was looked for, and not there
        small = path.is_file() and path.stat().st_size <= limits.FILE_BYTES
        if small and known == file_digest(str(path)):
            yield path, path.read_bytes()
        else:
            notice(
                f"{path} is too large, changed or on another machine, so the folder has no copy."
            )


def _keep(out: Path, bundle: Bundle) -> Path:
    """The folder is named after its content, so nothing that a record names is ever replaced."""
    contents = {name: hashlib.sha256(data).hexdigest() for name, data in bundle.items()}
    names = (digest(contents, *range(attempt))[:NAME_LENGTH] for attempt in count())
    # A copy that the user has edited is theirs, so the bundle then gets another folder.
    folder = next(
        folder
        for folder in (Path(INPUTS, name) for name in names)
        if all(file_digest(str(out / folder / x)) in ("", contents[x]) for x in bundle)
    )
    for name, data in bundle.items():
        if file_digest(str(out / folder / name)) != contents[name]:
            with replacing(out / folder / name) as scratch:
                scratch.write_bytes(data)
    return folder
