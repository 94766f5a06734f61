"""Searching for loads: each algorithm's capacity, and the loads of ``loads: auto``."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from simpy_rwa.cache import digest
from simpy_rwa.policies.own.inputs import one_version
from simpy_rwa.simulation.capacity import Capacity, SearchProgress
from simpy_rwa.simulation.point import Point
from simpy_rwa.study import jobs
from simpy_rwa.study.session import Session, Task
from simpy_rwa.study.status import Searching
from simpy_rwa.study.store import Store, point_key
from simpy_rwa.study.tables import write_csv
from simpy_rwa.study.values import number
from simpy_rwa.study.workers import Job

CAPACITY_COLUMNS = (
    "algorithm",
    "load",
    "ci_low",
    "ci_high",
    "bound",
    "share",
    "blocking",
    "caution",
)
BLOCKING = number(1e-7, 0.5)
_AUTO_RANGE = (1e-4, 5e-2)
_AUTO_STEPS = 5


def find_capacities(session: Session, blocking: float, out: Path) -> None:
    """Fill ``session.status.searches``, and write ``capacity.csv``, even if stopped midway."""
    algorithms = session.scenario.algorithms
    session.plan(algorithm.routes for algorithm in algorithms)
    searches = [Searching(algorithm, blocking) for algorithm in algorithms]
    try:
        _search(session, searches, out, precise=True)
    finally:
        if rows := capacity_rows(searches):
            write_csv(out / "capacity.csv", CAPACITY_COLUMNS, rows)


def capacity_rows(searches: list[Searching]) -> list[dict[str, Any]]:
    rows = []
    for search in searches:
        if found := search.capacity:
            values = (search.algorithm.label, found.load, found.low, found.high, search.bound)
            more = (found.load / search.bound, search.blocking, " ".join(found.cautions))
            rows.append(dict(zip(CAPACITY_COLUMNS, (*values, *more), strict=True)))
    return rows


def auto_loads(session: Session, out: Path) -> list[float]:
    """Round loads over the first algorithm's range, so that adding another keeps the points."""
    searches = [Searching(session.scenario.algorithms[0], blocking) for blocking in _AUTO_RANGE]
    _search(session, searches, out, precise=False)
    low, high = (search.capacity.load for search in searches if search.capacity)
    loads = round_steps(low, high, _AUTO_STEPS)
    session.observer.notice(f"loads: auto chose [{', '.join(f'{load:.10g}' for load in loads)}].")
    return loads


def round_steps(low: float, high: float, steps: int) -> list[float]:
    """Even steps from about ``low`` to about ``high``, in few digits."""
    step = float(f"{max(high - low, low / 100) / steps:.2g}")
    unit = 10.0 ** math.floor(math.log10(min(step / 2, low / 10)))
    return [float(f"{round(low / unit) * unit + i * step:.10g}") for i in range(steps + 1)]


def _search(session: Session, searches: list[Searching], out: Path, *, precise: bool) -> None:
    session.status.searches = searches
    store, bound = Store(out / "points", Capacity), session.scenario.bound
    tasks, points = [], []
    for search in searches:
        search.bound = bound.capacity(search.blocking)
        # Both engines give the same results, and a search takes millions of requests.
        point = replace(session.point(search.algorithm, 1.0), requests=1, engine="compiled")
        point = point if precise else replace(point, precision=None)
        key = digest(point_key(point), search.blocking, precise)
        # A user's policy may read files, which only a sweep keeps track of.
        search.capacity = None if point.rules.own else session.recall(store, key)
        if search.capacity is None:
            tasks.append(_task(session, search, point, precise, store, key))
            points.append(point)
    if precise and (reused := len(searches) - len(tasks)):
        session.observer.notice(f"Reusing {reused} of {len(searches)} searches from {out}.")
    session.compute("searching", tasks, points)


def _task(
    session: Session,
    search: Searching,
    point: Point,
    precise: bool,
    store: Store[Capacity],
    key: str,
) -> Task:
    def progress(latest: SearchProgress) -> None:
        session.status.count(
            max(0, latest.served - (search.progress.served if search.progress else 0))
        )
        search.progress = latest

    def done(capacity: Capacity) -> None:
        one_version(session.inputs, capacity.inputs)
        store.put(key, capacity)
        search.capacity, search.progress = capacity, None

    # The bound is a first guess at the load, and at how steeply blocking rises there.
    bound, blocking = session.scenario.bound, min(search.blocking, 0.05)
    guess = bound.capacity(blocking)
    start = guess if math.isfinite(guess) else float(point.network.channels)
    slope = max(1.0, math.log(bound.blocking(start * 1.0001) / bound.blocking(start)) * 10_000)
    job = Job(jobs.search, (point, search.blocking, start, slope, precise))
    return Task(f"the search for {search.algorithm.label}", job, progress, done)
