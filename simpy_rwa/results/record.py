"""What a folder keeps so that it can be run again from itself alone: settings, and input files."""

import hashlib
import json
import os
import platform
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from simpy_rwa import __version__, limits
from simpy_rwa.cache import digest, file_digest
from simpy_rwa.files import replacing, write_text
from simpy_rwa.planning.route_file import dump_plan
from simpy_rwa.policies.user.inputs import Inputs, named
from simpy_rwa.results.finished import Finished

Notice = Callable[[str], None]
Bundle = dict[str, bytes]  # files, by their paths within a folder of their own
_INPUTS = "inputs"


def write_record(path: Path, finished: Finished[Any, Any], notice: Notice, **more: Any) -> None:
    write_text(path, record_text(record_of(path.parent, finished, notice, **more)))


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
    }


def _keep_inputs(
    out: Path, finished: Finished[Any, Any], notice: Notice
) -> Iterator[tuple[str, str]]:
    """Copy each file, and yield the name that the scenario knows it by, with its copy's path."""
    document = finished.scenario.document
    read: dict[str, Inputs] = {}  # by each policy's file
    for asked, answer in finished:
        for own in asked.algorithm.rules.user_rules:
            read.setdefault(own.file, {}).update(answer.inputs)
    for name, (path, content) in document.files.items():
        files, inputs = {path: content}, read.get(str(path), {})
        directory: Any = inputs.get("directory:")
        held = (document.folder / _INPUTS).resolve()
        if name in document.copies and path.is_relative_to(held):
            # All that came with it, which this run may not have needed.
            root = held / path.relative_to(held).parts[0]
            files = {x: x.read_bytes() for x in root.rglob("*") if _is_source(x)} | files
            directory = document.copies.get(f"directory:{name}")
        else:
            files = dict(_data_of(inputs, notice)) | files
            root = Path(os.path.commonpath([*(x.parent for x in files), directory or path.parent]))
        copy = _keep(out, {x.relative_to(root).as_posix(): data for x, data in files.items()})
        yield name, (copy / path.relative_to(root)).as_posix()
        if directory:
            (out / copy / Path(directory).relative_to(root)).mkdir(parents=True, exist_ok=True)
            yield f"directory:{name}", (copy / Path(directory).relative_to(root)).as_posix()
    # Another machine's solver may settle on other routes.
    solved = (x for x in finished.scenario.route_sets() if x.seconds and x.key in finished.plans)
    for routes in {x.key: x for x in solved}.values():
        name, text = f"{routes.name}.json", dump_plan(routes.network, finished.plans[routes.key])
        yield f"plan:{routes.key}", (_keep(out, {name: text.encode()}) / name).as_posix()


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
    folder = Path(_INPUTS, digest(contents)[:10])
    for name, data in bundle.items():
        if file_digest(str(out / folder / name)) != contents[name]:
            with replacing(out / folder / name) as scratch:
                scratch.write_bytes(data)
    return folder
