"""How much does each algorithm block at each load? Only points not yet stored are computed."""

import threading
from contextlib import suppress
from pathlib import Path

from simpy_rwa.errors import RwaError, counted
from simpy_rwa.policies.user.inputs import named, one_version
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.results.store import Store, point_key, still_holds
from simpy_rwa.scenario.case import Plans
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.study import jobs
from simpy_rwa.study.capacity.question import loads_of
from simpy_rwa.study.routes import plan
from simpy_rwa.study.session import Session
from simpy_rwa.study.sweep.writing import refuse_foreign_files, trace_of, write_results
from simpy_rwa.workers.tasks import Job, Task


def sweep(session: Session, out: Path) -> Sweep:
    """Simulate every point, and write the results to ``out``, even if stopped midway."""
    refuse_foreign_files(out, session.scenario)
    # This process only waits while the workers plan, and a large network's bound takes seconds.
    bounds = (case.bound for case in session.scenario.cases if case.bounded)
    threading.Thread(target=list, args=[bounds], daemon=True).start()
    work = _Work(session, out, plan(session, session.scenario.route_sets()))
    try:
        work.compute()
    except BaseException:
        if work.finished.answers:
            with suppress(RwaError):  # the first failure is the one to report
                work.write()
        raise
    session.enter("writing")
    work.write()
    return work.finished


class _Work:
    def __init__(self, session: Session, out: Path, plans: Plans) -> None:
        self._session, self._out, self._store = session, out, Store(out / "points", Outcome)
        self._points: dict[Cell, Point] = {}
        for case, loads in loads_of(session, plans, out).items():
            for algorithm in case.algorithms:
                for load in loads:
                    point = case.point(algorithm, plans, load)
                    self._points[Cell(case, algorithm, load, point_key(point))] = point
        self.finished = Sweep(session.scenario, plans, tuple(self._points), self._stored())

    def compute(self) -> None:
        status, cases = (
            self._session.status,
            {x: i for i, x in enumerate(self.finished.scenario.cases)},
        )
        missing = [cell for cell in self._points if cell not in self.finished.answers]
        # Load by load, so that the algorithms can be compared from the start.
        missing.sort(key=lambda cell: (cases[cell.case], cell.load))
        status.sweep = self.finished
        status.expected = {cell: self._points[cell].most_requests for cell in missing}
        points = [self._points[cell] for cell in missing]
        self._session.simulate("simulating", list(map(self._task, missing)), points)

    def write(self) -> None:
        write_results(
            self._out, self.finished, self._session.options.trace, self._session.watcher.notice
        )

    def _stored(self) -> dict[Cell, Outcome]:
        session, stored, remarks = self._session, {}, []
        for cell, point in self._points.items():
            if session.options.trace and not trace_of(self._out, cell).exists():
                continue
            if not (outcome := session.recall(self._store, cell.key)):
                continue
            if still_holds(point, outcome.inputs):
                stored[cell] = outcome
                one_version(session.inputs, outcome.inputs)
                remarks += [_REUSED.format(cell.algorithm.label)] if point.rules.user_rules else []
            elif unknown := named(outcome.inputs, "unknown"):
                remarks.append(f"{cell.algorithm.label} {unknown[0]}, so nothing is reused.")
        if stored:
            session.watcher.notice(
                f"Reusing {len(stored)} of {counted(len(self._points), 'point')} from {self._out}; "
                f"{len(self._points) - len(stored)} to compute (--fresh recomputes all)."
            )
        for remark in dict.fromkeys(remarks):
            session.watcher.notice(remark)
        return stored

    def _task(self, cell: Cell) -> Task:
        session, status, point = self._session, self._session.status, self._points[cell]
        trace = trace_of(self._out, cell).absolute()

        def progress(latest: Progress) -> None:
            status.count(latest.served, status.running.get(cell))
            status.running[cell], status.expected[cell] = latest, latest.expected

        def done(outcome: Outcome) -> None:
            one_version(session.inputs, outcome.inputs)
            if not session.options.trace:
                trace.unlink(missing_ok=True)  # it belongs to what is being replaced
            self._store.put(cell.key, outcome)
            status.expected[cell] = point.most_requests - point.requests + outcome.bins.requests
            status.count(status.expected[cell], status.running.pop(cell, None))
            status.sweep = self.finished = self.finished.adding(cell, outcome)

        job = Job(jobs.simulate, (point, trace if session.options.trace else None))
        return Task(
            cell.case.named(f"{cell.algorithm.label} at load {cell.load:g}"), job, progress, done
        )


_REUSED = (
    "{} is reused, since its code and what it read through Python are unchanged. "
    "If it depends on anything else, such as a library's own file reader, use --fresh."
)
