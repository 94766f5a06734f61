"""The files that a run leaves in its folder."""

import csv
import json
import os
import shutil
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from simpy_rwa.errors import counted, located
from simpy_rwa.files import remove, replacing, write_text
from simpy_rwa.planning.route_file import dump_plan
from simpy_rwa.results import rows
from simpy_rwa.results.comparison import binned, dump_bins, own_changes
from simpy_rwa.results.csv_file import write_csv
from simpy_rwa.results.finished import Cell, Sweep, featured
from simpy_rwa.results.reading import Row, has_timeline
from simpy_rwa.results.record import Notice, write_record
from simpy_rwa.scenario.algorithms import RouteSet
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.study.capacity.rows import Capacities, capacity_rows

_QUICK_ROWS = 30_000
_TABLES = ("pairs", "hops", "utilisation", "differences", "bound")
_FIGURES = ("blocking", "ratios", "hops", "utilisation")
_TIMELINE = ("timeline.csv", "timeline.png", "timeline.svg")


def trace_of(out: Path, cell: Cell) -> Path:
    """Where a point's trace is kept, whichever row the point is in."""
    return out / "points" / f"{cell.key}.jsonl"


def refuse_foreign_files(out: Path, scenario: Scenario) -> None:
    """A folder may hold the user's own file under one of our names, or the scenario's input."""
    paths = []
    if not (out / "run.json").exists() and not (out / "points").exists():
        paths += [out / "results.csv", out / "run.json", *_replaced_files(out)]
    timed = any(x.replay or (x.failures and x.failures.scripted) for x in scenario.cases)
    paths += [out / name for name in _TIMELINE] if timed and not has_timeline(out) else []
    for path in paths:
        if path.exists():
            raise located(path, None, "would be overwritten. Move it, or choose another --out.")
    replaced = {path.resolve() for path in [out / "results.csv", *_replaced_files(out)]}
    for case in scenario.cases:
        place, name = ("traffic", "replay"), case.settings.traffic.replay
        if name and case.document.path(place, name).resolve() in replaced:
            raise case.document.error(
                place,
                f"a run into {out} would replace this file. Copy it, or choose another --out.",
            )


def write_results(out: Path, sweep: Sweep, traced: bool, notice: Notice) -> None:
    """Write the finished points, and remove whatever described an earlier run."""
    identity = ("algorithm", "load", "requests", "blocked", "utilisation")
    _replace_rows(out / "results.csv", rows.result_rows(sweep), identity, notice)
    for path in _replaced_files(out):
        remove(path)
    # An interrupted run must end at once, so it leaves large tables to the run that completes it.
    pair_count = sum(len(cell.case.network.pairs) for cell in sweep.answers)
    hurried = not sweep.complete and pair_count > _QUICK_ROWS
    plans = {} if hurried else _route_files(sweep)
    traces = {f"traces/{row}.jsonl": cell for row, (cell, _) in enumerate(sweep) if traced}
    loads = list(dict.fromkeys(cell.load for cell in sweep.asked))
    write_record(out / "run.json", sweep, notice, loads=loads, files=[*plans, *traces])
    for name, routes in plans.items():
        write_text(out / name, dump_plan(routes.network, sweep.plans[routes.key]))
    for name, cell in traces.items():
        _link(trace_of(out, cell), out / name)
    cases = list(binned(sweep).values())
    write_text(out / "bins.json", dump_bins(cases))
    if changes := own_changes(cases):
        write_csv(out / "differences.csv", (change.row() for change in changes))
    if not hurried:
        write_csv(out / "pairs.csv", rows.pair_rows(sweep))
        write_csv(out / "hops.csv", rows.distance_rows(sweep))
        write_csv(out / "utilisation.csv", rows.link_rows(sweep))
        _write_map(out / "map.json", sweep)
    if any(outcome.timeline for _, outcome in sweep):
        write_csv(out / "timeline.csv", rows.timeline_rows(sweep))
    if sweep.complete and any(case.bounded for case in sweep.scenario.cases):
        write_csv(out / "bound.csv", rows.bound_rows(sweep))


def write_capacities(out: Path, capacities: Capacities, notice: Notice) -> None:
    identity = ("algorithm", "load", "blocking")
    _replace_rows(out / "capacity.csv", capacity_rows(capacities), identity, notice)
    for ending in ("png", "svg"):
        remove(out / f"capacity.{ending}")
    write_record(out / "capacity.json", capacities, notice, blocking=capacities.asked[0].blocking)


def _replace_rows(
    path: Path, new: Iterable[Row], identity: tuple[str, ...], notice: Notice
) -> None:
    """Write a table. If that loses rows, keep the old one beside it, and say so."""

    def held(text: str) -> Counter[tuple[str | None, ...]]:
        return Counter(tuple(map(row.get, identity)) for row in csv.DictReader(text.split("\n")))

    old = b""
    with suppress(OSError):
        old = path.read_bytes()
    write_csv(path, new)
    with suppress(csv.Error):
        if lost := held(old.decode(errors="replace")) - held(path.read_text(encoding="utf-8")):
            previous = path.with_suffix(".previous.csv")
            with replacing(previous) as scratch:
                scratch.write_bytes(old)
            notice(
                f"replaced {counted(lost.total(), 'row')} that {path} held; the old table is now "
                f"{previous.name}. To keep several runs, use `vary`, or give each its own --out."
            )


def _route_files(sweep: Sweep) -> dict[str, RouteSet]:
    """Where cases get different routes, a file has the number of the first case that uses it."""
    first: dict[str, tuple[int, RouteSet]] = {}
    for number, case in enumerate(sweep.scenario.cases):
        for routes in filter(None, (algorithm.routes for algorithm in case.algorithms)):
            first.setdefault(routes.key, (number, routes))
    uses = Counter(routes.name for _, routes in first.values())
    return {
        f"routes/{routes.name}{f'.case{number}' if uses[routes.name] > 1 else ''}.json": routes
        for number, routes in first.values()
    }


def _write_map(path: Path, sweep: Sweep) -> None:
    """All that the picture of the featured point's links takes."""
    cell, outcome = featured(sweep)
    network = cell.case.network
    record = {
        "format": 1,
        "case": dict(cell.case.values),
        "algorithm": cell.algorithm.label,
        "load": cell.load,
        "map": network.drawing(),
        "utilisation": outcome.links.unpack()[0].tolist(),
    }
    write_text(path, json.dumps(record, separators=(",", ":"), ensure_ascii=False))


def _replaced_files(out: Path) -> list[Path]:
    """What describes the last run. Route files stay: a scenario may be using one."""
    traces = [path for path in out.glob("traces/*.jsonl") if path.stem.isdigit()]
    names = ["bins.json", "map.json", *(f"{name}.csv" for name in _TABLES)]
    names += [f"{name}.{ending}" for name in _FIGURES for ending in ("png", "svg")]
    names += _TIMELINE if has_timeline(out) else ()
    return [*traces, *(out / name for name in names)]


def _link(source: Path, target: Path) -> None:
    with replacing(target) as scratch:
        try:
            os.link(source, scratch)  # traces are large
        except OSError:
            shutil.copyfile(source, scratch)
