"""Simulating every algorithm at every load. Only the points that are not stored are computed."""

import threading
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted
from simpy_rwa.output.answer import Part
from simpy_rwa.output.notebook.rows import PlottedRows, Rows
from simpy_rwa.questions import jobs
from simpy_rwa.questions.calling import call
from simpy_rwa.questions.capacity.question import loads_of
from simpy_rwa.questions.opening import Asking
from simpy_rwa.questions.question import Question
from simpy_rwa.questions.routes import plan
from simpy_rwa.questions.run import writing
from simpy_rwa.questions.run.answer import answer
from simpy_rwa.questions.run.progress import SweepProgress
from simpy_rwa.questions.run.remarks import remarks
from simpy_rwa.questions.runner import Runner
from simpy_rwa.questions.session import Options
from simpy_rwa.questions.stranding import failing_risks, stranding_notices
from simpy_rwa.results.comparison import Binned, binned, changes
from simpy_rwa.results.csv_file import each_row
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.reading import Row
from simpy_rwa.results.rows import class_rows, link_rows, pair_rows, result_rows
from simpy_rwa.results.store import point_key
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.scenario.fairness import one_fiber_notices
from simpy_rwa.scenario.reach import in_cases
from simpy_rwa.simulation.point import Outcome, Point
from simpy_rwa.workers.tasks import Job, Task

_STRANDED = "Until the repair, such a pair's requests are blocked, and `restore` cannot help it."


class RunQuestion(Question[Sweep]):
    outputs, has_axis, unused = writing.OUTPUTS, True, ()
    answer = staticmethod(answer)

    def __init__(
        self, asking: Asking, precision: object = None, engine: object = None, trace: bool = False
    ) -> None:
        asking.set("engine", engine, "engine")
        asking.set("precision", precision, "precision")
        for key, value in {"engine": "compiled", "requests": limits.REQUESTS}.items():
            if precision is not None and not asking.document.is_overridden((key,)):
                asking.set(key, value, "precision")
        self.scenario, self._traced = asking.resolve(), trace

    def details(self, folder: Folder) -> Iterable[str]:
        return writing.detail_names(self.scenario, folder, self._traced)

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
        if not self._traced and (runner.folder.path / "traces/0.jsonl").is_file():
            session.watcher.notice(
                "The last run's traces will be removed; --trace gives them again."
            )
        points: dict[Cell, Point] = {}
        for case, loads in loads_of(runner, plans).items():
            for algorithm in case.algorithms:
                for load in loads:
                    point = case.point(algorithm, plans, load)
                    points[Cell(case, algorithm, load, point_key(point))] = point
        stored = _stored(runner, points, self._traced)
        missing = [cell for cell in points if cell not in stored]
        # Load by load, so that the algorithms can be compared from the start.
        places = {case: place for place, case in enumerate(scenario.cases)}
        missing.sort(key=lambda cell: (places[cell.case], cell.load))
        progress = SweepProgress(Sweep(scenario, plans, tuple(points), stored))
        progress.expected = {cell: points[cell].most_requests for cell in missing}
        self.progress = session.status.progress = progress
        tasks = [_task(runner, progress, cell, points[cell], self._traced) for cell in missing]
        session.simulate(progress.phase, tasks, [points[cell] for cell in missing])

    def texts(self, finished: Sweep, folder: Folder) -> dict[str, str]:
        return writing.answer_texts(finished, folder, self._traced)

    def write_details(self, finished: Sweep, folder: Folder) -> None:
        writing.write_details(finished, folder, self._traced)

    def remarks(self, finished: Sweep, workers: int) -> Iterable[Part]:
        return remarks(finished, workers)


def _stored(runner: Runner, points: dict[Cell, Point], traced: bool) -> dict[Cell, Outcome]:
    out, stored = runner.folder.path, {}
    for cell, point in points.items():
        if traced and not writing.trace_of(out, cell).exists():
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


def _task(runner: Runner, progress: SweepProgress, cell: Cell, point: Point, traced: bool) -> Task:
    trace = writing.trace_of(runner.folder.path, cell).absolute()

    def done(outcome: Outcome) -> None:
        if not traced:
            trace.unlink(missing_ok=True)  # it belongs to the stored point that was replaced
        served = point.most_requests - point.requests + outcome.bins.requests
        progress.finish(cell, outcome, served)
        runner.session.watcher.news(f"{name}: done ({progress.tally})")

    name = cell.case.named(f"{cell.algorithm.label} at load {cell.load:g}")
    job = Job(jobs.simulate, (point, trace if traced else None))
    return runner.task(name, job, cell.key, partial(progress.advance, cell), done)


QUESTION = RunQuestion


class Results(PlottedRows):
    """The rows of ``results.csv`` as dicts, with those of the other tables as attributes."""

    pairs: list[Row]  # pairs.csv
    links: list[Row]  # utilisation.csv
    classes: list[Row]  # classes.csv; empty if the scenario has no classes
    _cases: list[Binned]

    def compare(self, baseline: str | None = None) -> list[Row]:
        """Each algorithm's blocking less the baseline's, on the same requests."""
        rows = (change.row() for change in changes(self._cases, baseline))
        return Rows(rows, self._varied, measured="difference")


def run(
    scenario: Scenario,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    trace: bool = False,
    fresh: bool = False,
    precision: float | str | None = None,
) -> Results:
    """Simulate every algorithm at every load, as ``simpy-rwa run`` does, but save no figures.

    Files are written, and finished points reused, only if ``out`` names a folder.
    """
    if trace and out is None:
        raise InputError("trace=True needs a folder to write to. Give `out` too.")
    options, varied = Options(jobs, scheduler, fresh), scenario.varied
    finished, shown = call(RunQuestion, scenario, out, options, precision=precision, trace=trace)
    results = Results(result_rows(finished), varied, shown=shown)
    results.pairs = Rows(each_row(pair_rows(finished)), varied)
    results.links = Rows(each_row(link_rows(finished)), varied)
    results.classes = Rows(class_rows(finished), varied)
    results._cases = list(binned(finished).values())
    return results
