"""The files that a run leaves in its folder."""

import json
import os
import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from simpy_rwa.planning.route_file import dump_plan
from simpy_rwa.results import rows
from simpy_rwa.results.availability import has_availability
from simpy_rwa.results.classes import has_classes
from simpy_rwa.results.comparison import binned, dump_bins, own_changes
from simpy_rwa.results.csv_file import csv_parts, csv_text
from simpy_rwa.results.finished import Cell, Sweep, featured
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.outputs import Outputs
from simpy_rwa.results.reading import has_timeline
from simpy_rwa.results.record import record_of, record_text
from simpy_rwa.scenario.algorithms import RouteSet
from simpy_rwa.scenario.case import Plans, Scenario

_QUICK_ROWS = 30_000
_USUAL = ("bins.json", "map.json", "pairs.csv", "hops.csv", "utilisation.csv", "bound.csv")
_USUAL_FIGURES = ("blocking", "hops", "utilisation")
_OF_CLASSES = ("classes.csv", "spectrum.json")
_FIGURES_OF_CLASSES = ("bandwidth", "classes", "spectrum")
# Route files are not among the details that the next run removes: a scenario may be using one.
OUTPUTS = Outputs(
    "run.json",
    {"results.csv": ("algorithm", "load", "requests", "blocked", "utilisation")},
    (*_USUAL, *_OF_CLASSES, "differences.csv", "timeline.csv", "traces/*.jsonl"),
    (*_USUAL_FIGURES, *_FIGURES_OF_CLASSES, "ratios", "timeline", "availability"),
)


def trace_of(out: Path, cell: Cell) -> Path:
    """Where a point's trace is kept, whichever row the point is in."""
    return out / "points" / f"{cell.key}.jsonl"


def detail_names(scenario: Scenario, folder: Folder, traced: bool) -> Iterator[str]:
    """The details that a run of this scenario may write, apart from its route files."""
    yield from _USUAL
    yield from _OF_CLASSES * has_classes(scenario)
    yield from ["differences.csv"] * _compared(scenario)
    yield from ["timeline.csv"] * _timed(scenario, folder)
    yield from map(_trace_name, range(sum(case.points for case in scenario.cases) * traced))


def figure_names(scenario: Scenario, folder: Folder) -> Iterator[str]:
    yield from _USUAL_FIGURES
    yield from _FIGURES_OF_CLASSES * has_classes(scenario)
    yield from ["availability"] * has_availability(scenario)
    yield from ["ratios"] * _compared(scenario)
    yield from ["timeline"] * _timed(scenario, folder)


def _compared(scenario: Scenario) -> bool:
    return any(case.settings.baseline for case in scenario.cases)


def _timed(scenario: Scenario, folder: Folder) -> bool:
    """An edited timeline counts too: if it stayed, it would be drawn as this run's."""
    if has_timeline(folder.path) and not folder.is_free("timeline.csv"):
        return True
    return any(x.replay or (x.failures and x.failures.scripted) for x in scenario.cases)


def _trace_name(row: int) -> str:
    return f"traces/{row}.jsonl"


def _hurried(sweep: Sweep) -> bool:
    """An interrupted run must end at once, so it leaves large files to a complete run."""
    pair_count = sum(len(cell.case.network.pairs) for cell in sweep.answers)
    return not sweep.complete and pair_count > _QUICK_ROWS


def answer_texts(sweep: Sweep, folder: Folder, traced: bool) -> dict[str, str]:
    files = [] if _hurried(sweep) else list(_route_files(sweep.scenario))
    files += map(_trace_name, range(len(sweep.answers) * traced))
    loads = list(dict.fromkeys(cell.load for cell in sweep.asked))
    record = record_of(folder.path, sweep, folder.notice, loads=loads, files=files)
    return {"results.csv": csv_text(rows.result_rows(sweep)), "run.json": record_text(record)}


def write_details(sweep: Sweep, folder: Folder, traced: bool) -> None:
    hurried = _hurried(sweep)
    if not hurried:
        _write_routes(sweep, folder)
    for row, (cell, _) in enumerate(sweep if traced else ()):
        with folder.replacing(_trace_name(row)) as scratch:
            _link(trace_of(folder.path, cell), scratch)
    cases = list(binned(sweep).values())
    folder.write("bins.json", dump_bins(cases))
    if changes := own_changes(cases):
        folder.write("differences.csv", csv_parts(change.row() for change in changes))
    if not hurried:
        folder.write("pairs.csv", csv_parts(rows.pair_rows(sweep)))
        folder.write("hops.csv", csv_parts(rows.distance_rows(sweep)))
        folder.write("utilisation.csv", csv_parts(rows.link_rows(sweep)))
        folder.write("map.json", _map_text(sweep))
        if text := _spectrum_text(sweep):
            folder.write("spectrum.json", text)
    if has_classes(sweep.scenario):
        folder.write("classes.csv", csv_parts(rows.class_rows(sweep)))
    if any(outcome.timeline for _, outcome in sweep):
        folder.write("timeline.csv", csv_parts(rows.timeline_rows(sweep)))
    if sweep.complete and any(case.bounded for case in sweep.scenario.cases):
        folder.write("bound.csv", csv_parts(rows.bound_rows(sweep)))


def route_texts(
    scenario: Scenario, plans: Plans, folder: Folder, taken_only: bool = False
) -> dict[str, str]:
    """The route files to write. A user's file, or an input, that has the same routes is left."""
    texts = {}
    for name, routes in _route_files(scenario).items():
        free = folder.is_free(name)
        if not (free and taken_only):
            text = dump_plan(routes.network, plans[routes.key])
            if free or not _has_routes(folder.path / name, text):
                texts[name] = text
    return texts


def _has_routes(path: Path, text: str) -> bool:
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        return bool(json.loads(path.read_bytes())["routes"] == json.loads(text)["routes"])
    return False


def _write_routes(sweep: Sweep, folder: Folder) -> None:
    for name, text in route_texts(sweep.scenario, sweep.plans, folder).items():
        # Another scenario may name the old file, and a solver may not find those routes again.
        if (path := folder.path / name).exists() and not _has_routes(path, text):
            (kept,) = folder.keep([name])
            folder.notice(f"replaced the routes that {path} held; they are now in {kept}.")
        folder.write(name, text)


def _route_files(scenario: Scenario) -> dict[str, RouteSet]:
    """Where cases get different routes, a file has the number of the first case that uses it."""
    first: dict[str, tuple[int, RouteSet]] = {}
    for number, case in enumerate(scenario.cases):
        for routes in filter(None, (algorithm.routes for algorithm in case.algorithms)):
            first.setdefault(routes.key, (number, routes))
    uses = Counter(routes.name for _, routes in first.values())
    return {
        f"routes/{routes.name}{f'.case{number}' if uses[routes.name] > 1 else ''}.json": routes
        for number, routes in first.values()
    }


def _map_text(sweep: Sweep) -> str:
    """All that the picture of the featured point's links takes."""
    cell, outcome = featured(sweep)
    used = outcome.links.unpack()[0].tolist()
    return _point_text(cell, map=cell.case.network.drawing(), utilisation=used)


def _spectrum_text(sweep: Sweep) -> str | None:
    """The final spectrum of the featured point, among those that have classes."""
    spectra = {cell: outcome.spectrum for cell, outcome in sweep if outcome.spectrum}
    if not spectra:
        return None
    cell, _ = featured(replace(sweep, asked=tuple(spectra)))
    network = cell.case.network
    return _point_text(
        cell,
        links=list(map(network.link_label, range(len(network.ends)))),
        fibers=network.fibers.tolist(),
        busy=spectra[cell].unpack().tolist(),
    )


def _point_text(cell: Cell, **content: Any) -> str:
    point = {"case": dict(cell.case.values), "algorithm": cell.algorithm.label, "load": cell.load}
    return json.dumps({"format": 1, **point, **content}, separators=(",", ":"), ensure_ascii=False)


def _link(source: Path, target: Path) -> None:
    try:
        os.link(source, target)  # traces are large
    except OSError:
        shutil.copyfile(source, target)
