"""The files that a run leaves in its folder."""

import json
import os
import platform
import shutil
from importlib.metadata import version
from pathlib import Path
from typing import Any

from simpy_rwa import __version__
from simpy_rwa.errors import located
from simpy_rwa.files import remove, replacing, write_text
from simpy_rwa.planning.route_file import dump_plan
from simpy_rwa.results.comparison import Binned, difference_rows
from simpy_rwa.results.csv_file import write_csv
from simpy_rwa.results.finished import Capacities, Cell, Sweep
from simpy_rwa.results.rows import bound_rows, capacity_rows, pair_rows, result_rows

PLOTS = ("blocking.png", "blocking.svg")
_QUICK_ROWS = 30_000


def trace_of(out: Path, cell: Cell) -> Path:
    """Where a point's trace is kept, whichever row the point is in."""
    return out / "points" / f"{cell.key}.jsonl"


def refuse_foreign_files(out: Path) -> None:
    """A folder that no run has written may hold the user's own file under one of our names."""
    if not (out / "run.json").exists() and not (out / "points").exists():
        for path in [out / "results.csv", *_replaced_files(out)]:
            if path.exists():
                raise located(path, None, "would be overwritten. Move it, or choose another --out.")


def write_results(out: Path, sweep: Sweep, traced: bool) -> None:
    """Write the finished points, and remove whatever described an earlier run."""
    write_csv(out / "results.csv", result_rows(sweep))
    for path in _replaced_files(out):
        remove(path)
    # An interrupted run must end at once, so it leaves large tables to the run that completes it.
    pair_count = sum(len(cell.case.network.pairs) for cell in sweep.answers)
    hurried = not sweep.complete and pair_count > _QUICK_ROWS
    files = []
    for routes in () if hurried else {x.key: x for x in sweep.scenario.route_sets()}.values():
        files.append(f"routes/{routes.name}.json")
        write_text(out / files[-1], dump_plan(routes.network, sweep.plans[routes.key]))
    for row, (cell, _) in enumerate(sweep if traced else ()):
        files.append(f"traces/{row}.jsonl")
        _link(trace_of(out, cell), out / files[-1])
    write_text(
        out / "run.json", json.dumps(_record(sweep, files), indent=2, ensure_ascii=False) + "\n"
    )
    write_text(out / "bins.json", Binned.of(sweep).dump())
    if differences := difference_rows(sweep):
        write_csv(out / "differences.csv", differences)
    if not hurried:
        write_csv(out / "pairs.csv", pair_rows(sweep))


def write_bound(out: Path, sweep: Sweep) -> None:
    write_csv(out / "bound.csv", bound_rows(sweep))


def write_capacities(out: Path, capacities: Capacities) -> None:
    write_csv(out / "capacity.csv", capacity_rows(capacities))


def _record(sweep: Sweep, files: list[str]) -> dict[str, Any]:
    scenario, case = sweep.scenario, sweep.scenario.cases[0]
    libraries = {name: version(name) for name in ("simpy", "numpy", "numba", "scipy")}
    return {
        "format": 1,
        "name": scenario.name,
        "summary": scenario.summary(),
        "complete": sweep.complete,
        "scenario": scenario.resolved(),
        "loads": list(dict.fromkeys(cell.load for cell in sweep.asked)),
        "versions": {"simpy-rwa": __version__, "python": platform.python_version(), **libraries},
        "seeds": {"seed": case.settings.seed, "generator": "SFC64, keyed by seed and load"},
        "notices": list(scenario.notices),
        "files": files,
        "overrides": case.overrides(),
    }


def _replaced_files(out: Path) -> list[Path]:
    """What describes the last run. Route files stay: a scenario may be using one."""
    traces = [path for path in out.glob("traces/*.jsonl") if path.stem.isdigit()]
    names = ("pairs.csv", "run.json", "bins.json", "differences.csv", "bound.csv", *PLOTS)
    return [*traces, *(out / name for name in names)]


def _link(source: Path, target: Path) -> None:
    with replacing(target) as scratch:
        try:
            os.link(source, scratch)  # traces are large
        except OSError:
            shutil.copyfile(source, scratch)
