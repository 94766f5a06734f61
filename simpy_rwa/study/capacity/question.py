"""What load does each algorithm carry at a given blocking? It also answers ``loads: auto``."""

import math
from dataclasses import replace
from pathlib import Path

from simpy_rwa.cache import code_digest, digest
from simpy_rwa.policies.user.inputs import one_version
from simpy_rwa.results.finished import Target
from simpy_rwa.results.store import Store, point_key
from simpy_rwa.scenario.case import AUTO_LOADS, Case, Plans
from simpy_rwa.scenario.values import number
from simpy_rwa.simulation.point import Point
from simpy_rwa.study.capacity import jobs
from simpy_rwa.study.capacity.rows import Capacities
from simpy_rwa.study.capacity.search import Capacity, SearchProgress
from simpy_rwa.study.routes import plan
from simpy_rwa.study.session import Session
from simpy_rwa.study.sweep.writing import write_capacities
from simpy_rwa.workers.tasks import Job, Task

BLOCKING = number(1e-7, 0.5)
_AUTO_RANGE = (1e-4, 5e-2)


def capacities(session: Session, blocking: float, out: Path) -> Capacities:
    """Search for each capacity, and write ``capacity.csv``, even if stopped midway."""
    cases = session.scenario.cases
    targets = [Target(case, algorithm, blocking) for case in cases for algorithm in case.algorithms]
    work = _Work(session, out, plan(session, session.scenario.route_sets()), targets, precise=True)
    if reused := len(work.finished.answers):
        session.watcher.notice(f"Reusing {reused} of {len(targets)} searches from {out}.")
    try:
        work.compute()
    finally:
        if work.finished.answers:
            write_capacities(out, work.finished, session.watcher.notice)
    return work.finished


def loads_of(session: Session, plans: Plans, out: Path) -> dict[Case, list[float]]:
    """Each case's loads. Auto's span the first algorithm's range, so adding another keeps them."""
    loads = {case: case.settings.traffic.loads for case in session.scenario.cases}
    ends = {
        case: [Target(case, case.algorithms[0], blocking) for blocking in _AUTO_RANGE]
        for case in loads
        if not loads[case]
    }
    if ends:
        work = _Work(session, out, plans, [x for two in ends.values() for x in two], precise=False)
        work.compute()
        for case, two in ends.items():
            low, high = (work.finished.answers[target].load for target in two)
            loads[case] = round_steps(low, high, AUTO_LOADS - 1)
            chosen = ", ".join(f"{load:.10g}" for load in loads[case])
            session.watcher.notice(case.named(f"loads: auto chose [{chosen}]."))
    return loads


def round_steps(low: float, high: float, steps: int) -> list[float]:
    """Even steps from about ``low`` to about ``high``, in few digits."""
    step = float(f"{max(high - low, low / 100) / steps:.2g}")
    unit = 10.0 ** math.floor(math.log10(min(step / 2, low / 10)))
    return [float(f"{round(low / unit) * unit + i * step:.10g}") for i in range(steps + 1)]


class _Work:
    def __init__(
        self, session: Session, out: Path, plans: Plans, targets: list[Target], *, precise: bool
    ) -> None:
        self._session, self._precise = session, precise
        self._store = Store(out / "points", Capacity)
        self._missing: dict[Target, tuple[Point, str]] = {}
        stored = {}
        for target in targets:
            # Both engines give the same results, and a search takes millions of requests.
            point = target.case.point(target.algorithm, plans, 1.0)
            point = replace(point, requests=1, engine="compiled")
            point = point if precise else replace(point, precision=None)
            key = digest(point_key(point), code_digest("study/capacity"), target.blocking, precise)
            # A user's policy may read files, which only a sweep keeps track of.
            if found := None if point.rules.user_rules else session.recall(self._store, key):
                stored[target] = found
            else:
                self._missing[target] = point, key
        self.finished = Capacities(session.scenario, plans, tuple(targets), stored)

    def compute(self) -> None:
        self._session.status.capacities = self.finished
        points = [point for point, _ in self._missing.values()]
        self._session.simulate("searching", list(map(self._task, self._missing)), points)

    def _task(self, target: Target) -> Task:
        status, (point, key) = self._session.status, self._missing[target]

        def progress(latest: SearchProgress) -> None:
            status.count(latest.served, status.searching.get(target))
            status.searching[target] = latest

        def done(capacity: Capacity) -> None:
            one_version(self._session.inputs, capacity.inputs)
            self._store.put(key, capacity)
            status.searching.pop(target, None)
            status.capacities = self.finished = self.finished.adding(target, capacity)

        # The bound is a first guess at the load, and at how steeply blocking rises there.
        bound = target.case.bound
        guess = bound.capacity(min(target.blocking, 0.05))
        start = guess if math.isfinite(guess) else float(point.network.channels)
        slope = max(1.0, math.log(bound.blocking(start * 1.0001) / bound.blocking(start)) * 10_000)
        job = Job(jobs.search, (point, target.blocking, start, slope, self._precise))
        return Task(
            target.case.named(f"the search for {target.algorithm.label}"), job, progress, done
        )
