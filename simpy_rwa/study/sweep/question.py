"""Simulating every algorithm at every load. Only the points that are not stored are computed."""

import threading
from collections.abc import Iterable

from simpy_rwa.errors import counted
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.store import point_key
from simpy_rwa.scenario.one_fiber import one_fiber_notices
from simpy_rwa.scenario.reach import in_cases
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.study import jobs
from simpy_rwa.study.capacity.question import loads_of
from simpy_rwa.study.routes import plan
from simpy_rwa.study.runner import Question, Runner
from simpy_rwa.study.session import Options
from simpy_rwa.study.stranding import failing_risks, stranding_notices
from simpy_rwa.study.sweep import writing
from simpy_rwa.study.sweep.progress import SweepProgress
from simpy_rwa.workers.tasks import Job, Task

_STRANDED = "Until the repair, such a pair's requests are blocked, and `restore` cannot help it."


class SweepQuestion(Question[Sweep]):
    outputs = writing.OUTPUTS

    def details(self, folder: Folder, options: Options) -> Iterable[str]:
        return writing.detail_names(self.scenario, folder, options.trace)

    def figures(self, folder: Folder) -> Iterable[str]:
        return writing.figure_names(self.scenario, folder)

    def compute(self, runner: Runner) -> None:
        scenario, session = self.scenario, runner.session
        # This process only waits while the workers plan, and a large network's bound takes seconds.
        bounds = (case.bound for case in scenario.cases if case.bounded)
        threading.Thread(target=list, args=[bounds], daemon=True).start()
        for text in in_cases(scenario.cases, one_fiber_notices):
            session.warn(text)
        plans = plan(session, scenario.route_sets())
        for text in stranding_notices(scenario.cases, plans, failing_risks, _STRANDED):
            session.warn(text)
        runner.folder.guard(writing.route_texts(scenario, plans, runner.folder, taken_only=True))
        if not session.options.trace and (runner.folder.path / "traces/0.jsonl").is_file():
            session.watcher.notice(
                "The last run's traces will be removed; --trace gives them again."
            )
        points: dict[Cell, Point] = {}
        for case, loads in loads_of(runner, plans).items():
            for algorithm in case.algorithms:
                for load in loads:
                    point = case.point(algorithm, plans, load)
                    points[Cell(case, algorithm, load, point_key(point))] = point
        stored = _stored(runner, points)
        missing = [cell for cell in points if cell not in stored]
        # Load by load, so that the algorithms can be compared from the start.
        places = {case: place for place, case in enumerate(scenario.cases)}
        missing.sort(key=lambda cell: (places[cell.case], cell.load))
        progress = SweepProgress(Sweep(scenario, plans, tuple(points), stored))
        progress.expected = {cell: points[cell].most_requests for cell in missing}
        self.progress = session.status.progress = progress
        tasks = [_task(runner, progress, cell, points[cell]) for cell in missing]
        session.simulate(progress.phase, tasks, [points[cell] for cell in missing])

    def texts(self, finished: Sweep, folder: Folder, options: Options) -> dict[str, str]:
        return writing.answer_texts(finished, folder, options.trace)

    def write_details(self, finished: Sweep, folder: Folder, options: Options) -> None:
        writing.write_details(finished, folder, options.trace)


def _stored(runner: Runner, points: dict[Cell, Point]) -> dict[Cell, Outcome]:
    out, stored = runner.folder.path, {}
    for cell, point in points.items():
        if runner.session.options.trace and not writing.trace_of(out, cell).exists():
            continue
        if outcome := runner.recall(Outcome, cell.key, point, cell.algorithm.label):
            stored[cell] = outcome
    if stored:
        runner.session.watcher.notice(
            f"Reusing {len(stored)} of {counted(len(points), 'point')} from {out}; "
            f"{len(points) - len(stored)} to compute (--fresh recomputes all)."
        )
    runner.tell_of_reuse()
    return stored


def _task(runner: Runner, progress: SweepProgress, cell: Cell, point: Point) -> Task:
    status, traced = runner.session.status, runner.session.options.trace
    trace = writing.trace_of(runner.folder.path, cell).absolute()

    def advance(latest: Progress) -> None:
        status.count(latest.served, progress.running.get(cell))
        progress.advance(cell, latest)

    def done(outcome: Outcome) -> None:
        if not traced:
            trace.unlink(missing_ok=True)  # it belongs to the stored point that was replaced
        served = point.most_requests - point.requests + outcome.bins.requests
        status.count(served, progress.running.get(cell))
        progress.finish(cell, outcome, served)

    name = cell.case.named(f"{cell.algorithm.label} at load {cell.load:g}")
    job = Job(jobs.simulate, (point, trace if traced else None))
    return runner.task(name, job, cell.key, advance, done)
