"""The files that a run leaves in its folder."""

import json
import os
import platform
import shutil
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from simpy_rwa import __version__
from simpy_rwa.errors import located
from simpy_rwa.files import remove, replacing, write_text
from simpy_rwa.planning.route_file import dump_plan
from simpy_rwa.simulation.point import Outcome
from simpy_rwa.study.algorithms import Algorithm
from simpy_rwa.study.comparison import DIFFERENCE_COLUMNS, Binned
from simpy_rwa.study.status import Cell, Status
from simpy_rwa.study.tables import write_csv

COLUMNS = (
    *("algorithm", "policy", "routes", "load", "requests", "blocked", "blocking"),
    *("ci_low", "ci_high", "mean_hops", "utilisation", "seconds", "caution"),
)
PAIR_COLUMNS = ("algorithm", "load", "source", "destination", "requests", "blocked", "blocking")
PLOTS = ("blocking.png", "blocking.svg")
_QUICK_ROWS = 30_000


def result_row(algorithm: Algorithm, load: float, outcome: Outcome) -> dict[str, Any]:
    estimate = outcome.estimate
    values = (
        *(
            algorithm.label,
            algorithm.rules.policy,
            algorithm.routes.method if algorithm.routes else "",
        ),
        *(load, outcome.bins.requests, sum(outcome.bins.blocked), estimate.blocking),
        *(estimate.low, estimate.high, outcome.mean_hops, outcome.utilisation),
        *(round(outcome.seconds, 6), " ".join(outcome.cautions)),
    )
    return dict(zip(COLUMNS, values, strict=True))


def result_rows(status: Status) -> list[dict[str, Any]]:
    return [result_row(c.algorithm, c.load, c.outcome) for c in status.cells if c.outcome]


def pair_rows(status: Status) -> Iterator[dict[str, Any]]:
    """Blocking for each pair that has traffic, at each finished point."""
    network = status.scenario.network
    names = [(network.nodes[s], network.nodes[d]) for s, d in network.pairs.tolist()]
    with_traffic = network.weights.nonzero()[0].tolist()
    for cell, outcome in ((cell, cell.outcome) for cell in status.cells if cell.outcome):
        for pair in with_traffic:
            requests, blocked = outcome.pair_requests[pair], outcome.pair_blocked[pair]
            counts = (requests, blocked, blocked / requests if requests else None)
            values = (cell.algorithm.label, cell.load, *names[pair], *counts)
            yield dict(zip(PAIR_COLUMNS, values, strict=True))


def trace_of(out: Path, cell: Cell) -> Path:
    """Where a point's trace is kept, whichever row the point is in."""
    return out / "points" / f"{cell.key}.jsonl"


def refuse_foreign_files(out: Path) -> None:
    """A folder that no run has written may hold the user's own file under one of our names."""
    if not (out / "run.json").exists() and not (out / "points").exists():
        for path in [out / "results.csv", *_replaced_files(out)]:
            if path.exists():
                raise located(path, None, "would be overwritten. Move it, or choose another --out.")


def write_results(out: Path, status: Status, traced: bool) -> None:
    """Write the finished points, and remove whatever described an earlier run."""
    finished = [cell for cell in status.cells if cell.outcome]
    write_csv(out / "results.csv", COLUMNS, result_rows(status))
    for path in _replaced_files(out):
        remove(path)
    # An interrupted run must end at once, so it leaves large tables to the run that completes it.
    pair_count = len(finished) * len(status.scenario.network.pairs)
    hurried = len(finished) < len(status.cells) and pair_count > _QUICK_ROWS
    files = []
    for name, planning in status.plans.items():
        if planning.plan and not hurried:
            files.append(f"routes/{name}.json")
            write_text(out / files[-1], dump_plan(status.scenario.network, planning.plan))
    for row, cell in enumerate(finished if traced else ()):
        files.append(f"traces/{row}.jsonl")
        _link(trace_of(out, cell), out / files[-1])
    write_text(
        out / "run.json", json.dumps(_record(status, files), indent=2, ensure_ascii=False) + "\n"
    )
    write_text(out / "bins.json", Binned.of(status).dump())
    if differences := difference_rows(status):
        write_csv(out / "differences.csv", DIFFERENCE_COLUMNS, differences)
    if not hurried:
        write_csv(out / "pairs.csv", PAIR_COLUMNS, pair_rows(status))


def difference_rows(status: Status) -> list[dict[str, Any]]:
    """Against the scenario's baseline, if it has one with finished points."""
    binned, baseline = Binned.of(status), status.scenario.settings.baseline
    return binned.against(baseline) if baseline in binned.points else []


def write_bound(out: Path, status: Status) -> None:
    """The cut bound at the sweep's loads, and enough between them for a smooth curve."""
    loads = [cell.load for cell in status.cells]
    curve = sorted({*loads, *np.linspace(min(loads), max(loads), 41).round(9).tolist()})
    rows = ({"load": load, "blocking": status.scenario.bound.blocking(load)} for load in curve)
    write_csv(out / "bound.csv", ("load", "blocking"), rows)


def _record(status: Status, files: list[str]) -> dict[str, Any]:
    scenario = status.scenario
    libraries = {name: version(name) for name in ("simpy", "numpy", "numba", "scipy")}
    return {
        "format": 1,
        "name": scenario.name,
        "summary": scenario.summary(),
        "complete": all(cell.outcome for cell in status.cells),
        "scenario": scenario.resolved(),
        "loads": list(dict.fromkeys(cell.load for cell in status.cells)),
        "versions": {"simpy-rwa": __version__, "python": platform.python_version(), **libraries},
        "seeds": {"seed": scenario.settings.seed, "generator": "SFC64, keyed by seed and load"},
        "notices": list(scenario.notices),
        "files": files,
        "overrides": scenario.overrides(),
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
