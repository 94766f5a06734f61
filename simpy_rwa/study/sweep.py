"""The sweep: every algorithm at every load, computing only what is not already stored."""

from contextlib import suppress
from pathlib import Path

from simpy_rwa.errors import RwaError, counted
from simpy_rwa.policies.own.inputs import Inputs, named, one_version
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.study import jobs
from simpy_rwa.study.results import refuse_foreign_files, trace_of, write_bound, write_results
from simpy_rwa.study.searches import auto_loads
from simpy_rwa.study.session import Session, Task
from simpy_rwa.study.status import Cell
from simpy_rwa.study.store import Store, point_key, still_holds
from simpy_rwa.study.workers import Job


def sweep(session: Session, out: Path) -> None:
    """Fill ``session.status.cells``, and write the results to ``out``, even if stopped midway."""
    scenario, status = session.scenario, session.status
    refuse_foreign_files(out)
    session.plan(algorithm.routes for algorithm in scenario.algorithms)
    loads = scenario.settings.traffic.loads or auto_loads(session, out)
    status.cells = [Cell(algorithm, load) for algorithm in scenario.algorithms for load in loads]

    store = Store(out / "points", Outcome)
    missing = {}
    remarks: dict[str, None] = {}
    for cell in status.cells:
        point = session.point(cell.algorithm, cell.load)
        cell.key, cell.expected = point_key(point), point.most_requests
        if not session.options.trace or trace_of(out, cell).exists():
            outcome = session.recall(store, cell.key)
            if outcome and still_holds(point, outcome.inputs):
                cell.outcome = outcome
                one_version(session.inputs, outcome.inputs)
            if outcome and point.rules.own and not point.rules.own.pickled:
                remarks[_about_reuse(cell, outcome.inputs)] = None
        cell.reused = cell.outcome is not None
        if not cell.reused:
            missing[cell] = point
    if reused := len(status.cells) - len(missing):
        session.observer.notice(
            f"Reusing {reused} of {counted(len(status.cells), 'point')} from {out}; "
            f"{len(missing)} to compute (--fresh recomputes all)."
        )
    for remark in filter(None, remarks):
        session.observer.notice(remark)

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


def _about_reuse(cell: Cell, inputs: Inputs) -> str:
    label = cell.algorithm.label
    if unknown := named(inputs, "unknown"):
        return f"{label} {unknown[0]}, so its stored points are not reused."
    if not cell.outcome:
        return ""
    return (
        f"{label} is reused, since its code and what it read through Python are unchanged. "
        "If it depends on anything else, such as a library's own file reader, use --fresh."
    )


def _task(session: Session, store: Store[Outcome], out: Path, cell: Cell, point: Point) -> Task:
    def advance(served: int) -> None:
        session.status.count(max(0, served - (cell.progress.served if cell.progress else 0)))

    def progress(latest: Progress) -> None:
        advance(latest.served)
        cell.progress, cell.expected = latest, latest.expected

    def done(outcome: Outcome) -> None:
        one_version(session.inputs, outcome.inputs)
        if not session.options.trace:
            trace_of(out, cell).unlink(missing_ok=True)  # it belongs to what is being replaced
        store.put(cell.key, outcome)
        cell.expected = point.most_requests - point.requests + outcome.bins.requests
        advance(cell.expected)
        cell.progress, cell.outcome = None, outcome

    trace = trace_of(out, cell).absolute() if session.options.trace else None
    name = f"{cell.algorithm.label} at load {cell.load:g}"
    return Task(name, Job(jobs.simulate, (point, trace)), progress, done)
