"""Finding each algorithm's capacity. The same search chooses the loads for ``loads: auto``."""

import math
from dataclasses import replace
from pathlib import Path

from simpy_rwa.cache import code_digest, digest
from simpy_rwa.network.cuts import cut_bound
from simpy_rwa.network.widths import likeness
from simpy_rwa.output.notebook.rows import PlottedRows
from simpy_rwa.questions.calling import call
from simpy_rwa.questions.capacity import jobs
from simpy_rwa.questions.capacity.answer import answer
from simpy_rwa.questions.capacity.progress import CapacityProgress
from simpy_rwa.questions.capacity.reach import check_reach
from simpy_rwa.questions.capacity.rows import Capacities, capacity_rows
from simpy_rwa.questions.capacity.search import Capacity, SearchProgress
from simpy_rwa.questions.opening import Asking
from simpy_rwa.questions.question import Question
from simpy_rwa.questions.routes import plan
from simpy_rwa.questions.runner import Runner
from simpy_rwa.questions.session import Options
from simpy_rwa.results.csv_file import csv_text
from simpy_rwa.results.finished import Target
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.outputs import Outputs
from simpy_rwa.results.record import record_of, record_text
from simpy_rwa.results.store import point_key
from simpy_rwa.scenario.case import AUTO_LOADS, Case, Plans, Scenario
from simpy_rwa.scenario.fairness import one_fiber_notices
from simpy_rwa.scenario.reach import in_cases
from simpy_rwa.scenario.values import number, parsed
from simpy_rwa.simulation.point import Point
from simpy_rwa.workers.tasks import Job, Task

BLOCKING = number(1e-7, 0.5, percent=True)
_AUTO_RANGE = (1e-4, 5e-2)


class CapacityQuestion(Question[Capacities]):
    outputs = Outputs(
        "capacity.json", {"capacity.csv": ("algorithm", "load", "blocking")}, figures=("capacity",)
    )

    has_axis = True
    answer = staticmethod(answer)

    def __init__(self, asking: Asking, blocking: object = None, precision: object = None) -> None:
        asking.set("precision", precision, "precision")
        self.scenario = asking.resolve(search=True)
        target = asking.held("blocking") or 0.001 if blocking is None else blocking
        self._blocking = parsed(asking.called("blocking"), BLOCKING, target)

    def compute(self, runner: Runner) -> None:
        cases = self.scenario.cases
        targets = [Target(case, x, self._blocking) for case in cases for x in case.algorithms]
        plans = plan(runner.session, self.scenario.route_sets())
        for text in in_cases(cases, one_fiber_notices):
            runner.session.warn(text)
        searches = _Searches(runner, plans, targets, precise=True)
        self.progress = searches.progress
        if reused := len(searches.progress.finished.answers):
            runner.session.watcher.notice(
                f"Reusing {reused} of {len(targets)} searches from {runner.folder.path}."
            )
        searches.run()

    def texts(self, finished: Capacities, folder: Folder) -> dict[str, str]:
        record = record_of(folder.path, finished, folder.notice, blocking=self._blocking)
        return {
            "capacity.csv": csv_text(capacity_rows(finished)),
            "capacity.json": record_text(record),
        }


QUESTION = CapacityQuestion


def capacity(
    scenario: Scenario,
    blocking: float = 0.001,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    precision: float | str | None = None,
) -> PlottedRows:
    """The rows of ``capacity.csv``: the load that each algorithm carries at some blocking."""
    options = Options(jobs, scheduler, fresh)
    found, shown = call(
        CapacityQuestion, scenario, out, options, blocking=blocking, precision=precision
    )
    return PlottedRows(capacity_rows(found), found.scenario.varied, measured="load", shown=shown)


def loads_of(runner: Runner, plans: Plans) -> dict[Case, list[float]]:
    """Each case's loads. Auto's span the first algorithm's range, so adding another keeps them."""
    session = runner.session
    loads = {case: case.settings.traffic.loads for case in session.scenario.cases}
    ends = {
        case: [Target(case, case.algorithms[0], blocking) for blocking in _AUTO_RANGE]
        for case in loads
        if not loads[case]
    }
    if ends:
        searches = _Searches(
            runner, plans, [x for two in ends.values() for x in two], precise=False
        )
        searches.run()
        for case, two in ends.items():
            low, high = (searches.progress.finished.answers[target].load for target in two)
            units = case.total_load(1)  # the steps are round as the scenario states loads
            stated = round_steps(low / units, high / units, AUTO_LOADS - 1)
            loads[case] = [case.total_load(load) for load in stated]
            chosen = ", ".join(f"{load:.10g}" for load in stated)
            per = "" if case.per == "network" else f" per {case.per}"
            session.watcher.notice(case.named(f"loads: auto chose [{chosen}]{per}."))
    return loads


def round_steps(low: float, high: float, steps: int) -> list[float]:
    """Even steps from about ``low`` to about ``high``, in few digits."""
    step = float(f"{max(high - low, low / 100) / steps:.2g}")
    unit = 10.0 ** math.floor(math.log10(min(step / 2, low / 10)))
    return [float(f"{round(low / unit) * unit + i * step:.10g}") for i in range(steps + 1)]


class _Searches:
    """A search for each target, unless its result is stored."""

    def __init__(
        self, runner: Runner, plans: Plans, targets: list[Target], *, precise: bool
    ) -> None:
        self._runner, self._precise = runner, precise
        self._missing: dict[Target, tuple[Point, str]] = {}
        stored = {}
        for target in targets:
            # Both engines give the same results, and a search takes millions of requests.
            point = target.case.point(target.algorithm, plans, 1.0)
            who = target.case.named(("" if precise else "loads: auto: ") + target.algorithm.label)
            way = "choose a higher blocking" if precise else "give the loads yourself"
            check_reach(target.case, target.algorithm, point.routes, target.blocking, who, way)
            point = replace(point, requests=1, engine="compiled")
            point = point if precise else replace(point, precision=None)
            key = digest(
                point_key(point), code_digest("questions/capacity"), target.blocking, precise
            )
            # A search with a user's policy is always made again.
            if not point.rules.user_rules and (
                found := runner.recall(Capacity, key, point, target.algorithm.label)
            ):
                stored[target] = found
            else:
                self._missing[target] = point, key
        scenario = runner.session.scenario
        self.progress = CapacityProgress(Capacities(scenario, plans, tuple(targets), stored))

    def run(self) -> None:
        session = self._runner.session
        session.status.progress = self.progress
        points = [point for point, _ in self._missing.values()]
        session.simulate(self.progress.phase, list(map(self._task, self._missing)), points)

    def _task(self, target: Target) -> Task:
        watcher, progress = self._runner.session.watcher, self.progress
        point, key = self._missing[target]

        def advance(latest: SearchProgress) -> None:
            progress.searching[target] = latest

        def done(capacity: Capacity) -> None:
            progress.searching.pop(target, None)
            progress.finished = progress.finished.adding(target, capacity)
            watcher.news(f"{name}: done ({progress.tally})")

        # The bound is a first guess at the load, and at how steeply blocking rises there.
        like = likeness(point.network)
        bound = cut_bound(like.network)
        guess = bound.capacity(min(target.blocking, 0.05))
        start = guess if math.isfinite(guess) else float(like.network.channels)
        slope = max(1.0, math.log(bound.blocking(start * 1.0001) / bound.blocking(start)) * 10_000)
        job = Job(jobs.search, (point, target.blocking, start / like.scale, slope, self._precise))
        name = target.case.named(f"the search for {target.algorithm.label}")
        return self._runner.task(name, job, key, advance, done)
