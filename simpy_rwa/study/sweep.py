"""The sweep: every algorithm at every load, computing only what is not already stored."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from simpy_rwa.errors import RwaError, counted, located
from simpy_rwa.files import remove_partial_files, unwritable
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.study import jobs
from simpy_rwa.study.results import refuse_foreign_files, trace_of, write_bound, write_results
from simpy_rwa.study.searches import auto_loads
from simpy_rwa.study.session import Session, Task
from simpy_rwa.study.status import Cell
from simpy_rwa.study.store import Store, point_key, still_holds
from simpy_rwa.study.workers import Job


@contextmanager
def claimed(out: Path) -> Iterator[None]:
    """Have an output folder to ourselves. The system frees the lock if we are killed."""
    if any(os.path.isfile(part) for part in (out, *out.parents)):
        raise located(out, None, "is a file, or inside one. Give --out a folder.")
    lock = FileLock(out / ".lock", blocking=False)
    try:
        out.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise RwaError(
            f"{out}: another run is writing here. Wait for it to end, or choose another --out."
        ) from None
    except OSError as error:
        raise unwritable(out, error) from None
    try:
        remove_partial_files(out)
        yield
    finally:
        remove_partial_files(out)
        lock.release()


def sweep(session: Session, out: Path) -> None:
    """Fill ``session.status.cells``, and write the results to ``out``, even if stopped midway."""
    scenario, status = session.scenario, session.status
    refuse_foreign_files(out)
    session.plan(algorithm.routes for algorithm in scenario.algorithms)
    loads = scenario.settings.traffic.loads or auto_loads(session, out)
    status.cells = [Cell(algorithm, load) for algorithm in scenario.algorithms for load in loads]

    store = Store(out / "points", Outcome)
    missing = {}
    for cell in status.cells:
        point = session.point(cell.algorithm, cell.load)
        cell.key, cell.expected = point_key(point), point.most_requests
        if not session.options.trace or trace_of(out, cell).exists():
            outcome = session.recall(store, cell.key)
            cell.outcome = outcome if outcome and still_holds(point, outcome.inputs) else None
        cell.reused = cell.outcome is not None
        if not cell.reused:
            missing[cell] = point
    if reused := len(status.cells) - len(missing):
        session.observer.notice(
            f"Reusing {reused} of {counted(len(status.cells), 'point')} from {out}; "
            f"{len(missing)} to compute (--fresh recomputes all)."
        )

    # Load by load, so that the algorithms can be compared from the start.
    order = sorted(missing, key=lambda cell: cell.load)
    tasks = [_task(session, store, out, cell, missing[cell]) for cell in order]
    try:
        session.compute("simulating", tasks, list(missing.values()))
    except BaseException:
        if any(cell.outcome for cell in status.cells):
            with suppress(RwaError):  # the first failure is the one to report
                write_results(out, status, session.options.trace)
        raise
    write_results(out, status, session.options.trace)
    write_bound(out, status)


def _task(session: Session, store: Store[Outcome], out: Path, cell: Cell, point: Point) -> Task:
    def advance(served: int) -> None:
        session.status.count(max(0, served - (cell.progress.served if cell.progress else 0)))

    def progress(latest: Progress) -> None:
        advance(latest.served)
        cell.progress, cell.expected = latest, latest.expected

    def done(outcome: Outcome) -> None:
        if not session.options.trace:
            trace_of(out, cell).unlink(missing_ok=True)  # it belongs to what is being replaced
        store.put(cell.key, outcome)
        cell.expected = point.most_requests - point.requests + outcome.bins.requests
        advance(cell.expected)
        cell.progress, cell.outcome = None, outcome

    trace = trace_of(out, cell).absolute() if session.options.trace else None
    name = f"{cell.algorithm.label} at load {cell.load:g}"
    return Task(name, Job(jobs.simulate, (point, trace)), progress, done)
