"""Finding cheap fibers for each link, for a given load and blocking."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from simpy_rwa.errors import InputError, RwaError
from simpy_rwa.network.risks import Risks
from simpy_rwa.output.notebook.rows import PlottedRows, Rows
from simpy_rwa.planning.fiber_bound import FiberBound, most_fibers
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.questions.calling import call
from simpy_rwa.questions.capacity.reach import check_reach
from simpy_rwa.questions.dimension import jobs
from simpy_rwa.questions.dimension.answer import answer
from simpy_rwa.questions.dimension.designs import (
    OUTPUTS,
    Design,
    Designs,
    design_rows,
    design_texts,
    fiber_rows,
)
from simpy_rwa.questions.dimension.goal import (
    CONFIRMING,
    Down,
    Goal,
    failure_notice,
    goal_of,
    script_notices,
)
from simpy_rwa.questions.dimension.progress import DimensionProgress
from simpy_rwa.questions.dimension.readings import counted_pairs, intervals
from simpy_rwa.questions.dimension.search import FiberProblem, Fibers, FiberSearch, NetworkJudge
from simpy_rwa.questions.dimension.steps import follow_earlier_designs
from simpy_rwa.questions.dimension.stranded import check_stranded
from simpy_rwa.questions.dimension.trials import Trials
from simpy_rwa.questions.dimension.worst_case import WorstCaseJudge
from simpy_rwa.questions.opening import Asking
from simpy_rwa.questions.question import Question
from simpy_rwa.questions.risks.points import cut_off_share
from simpy_rwa.questions.routes import plan
from simpy_rwa.questions.runner import Runner
from simpy_rwa.questions.session import Options
from simpy_rwa.results.finished import Target
from simpy_rwa.results.folder import Folder
from simpy_rwa.scenario.algorithms import Algorithm
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.scenario.document import Document, looked_up
from simpy_rwa.simulation.point import Outcome
from simpy_rwa.workers.tasks import Job, Task

_ATTEMPTS = 12


class DimensionQuestion(Question[Designs]):
    outputs = OUTPUTS

    unused = ("channels", "loads", "requests", "links")
    answer = staticmethod(answer)

    def __init__(
        self,
        asking: Asking,
        load: object,
        blocking: object = 0.001,
        cost: object = "fibers",
        keep: bool = False,
        survive: bool = False,
        pair_blocking: object = None,
    ) -> None:
        dash, document = "--" if asking.source else "", asking.document
        for notice in script_notices(document, survive, dash):
            asking.tell(notice)
            del document.data["failures"]
        self.scenario = asking.resolve(search=True, used=_recoveries(document) if survive else ())
        case = self.scenario.only_case("`dimension`")
        self._goal = goal_of(case, load, blocking, cost, keep, survive, pair_blocking, dash)
        if asking.source:
            follow_earlier_designs(asking, self._goal)

    def compute(self, runner: Runner) -> None:
        designer = _Designer(runner, self._goal)
        self.progress = runner.session.status.progress = designer.progress
        for target in designer.progress.finished.asked:
            designer.design(target)

    def texts(self, finished: Designs, folder: Folder) -> dict[str, str]:
        return design_texts(finished, folder)


QUESTION = DimensionQuestion


def _recoveries(document: Document) -> list[str]:
    """Links do fail with ``survive``, so no notice may call these keys idle."""
    lists = {key: looked_up(document.data, key) for key in ("algorithms", "traffic.classes")}
    return [
        f"{key}.{i}.recovery"
        for key, entries in lists.items()
        if isinstance(entries, list)
        for i in range(len(entries))
    ]


def dimension(
    scenario: Scenario,
    load: float,
    blocking: float = 0.001,
    *,
    cost: str = "fibers",
    keep: bool = False,
    survive: bool = False,
    pair_blocking: float | None = None,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
) -> PlottedRows:
    """The rows of ``dimension.csv``. Each has those of its own ``fibers.csv`` under ``links``."""
    goal = {"load": load, "blocking": blocking, "cost": cost, "keep": keep, "survive": survive}
    options = Options(jobs, scheduler, fresh)
    designs, shown = call(
        DimensionQuestion, scenario, out, options, **goal, pair_blocking=pair_blocking
    )
    each = zip(design_rows(designs), designs.asked, strict=True)
    rows = (row | {"links": Rows(fiber_rows(designs, target))} for row, target in each)
    return PlottedRows(rows, shown=shown)


class _Designer:
    """Searches for each algorithm's fibers, and confirms them on fresh requests."""

    def __init__(self, runner: Runner, goal: Goal) -> None:
        self._runner, self._goal = runner, goal
        self._session = session = runner.session
        self._case = case = session.scenario.only_case("dimension")
        network, ones = case.network, np.ones(len(case.network.spans), dtype=np.int64)
        least = network.by_span(network.fibers) if goal.keep else ones
        prices = network.by_span(network.km) if goal.cost == "km" else ones.astype(float)
        self._problem = FiberProblem(
            network, goal.load, goal.blocking, prices, tuple(least.tolist()), most_fibers(network)
        )
        self._installed = self._problem.cost(self._problem.least) if goal.keep else 0
        if case.failures:
            session.warn(failure_notice(case.document))
        cut_off = {risk: x for risk in goal.risks(network) if (x := cut_off_share(network, risk))}
        self._downs: list[Down] = [None, *(x for x in goal.risks(network) if cut_off.get(x) != 1)]
        # f1 and f2 are planned for each trial. The search is long, so their kind is checked first.
        early = (x for x in session.scenario.route_sets() if not (x.seconds and goal.plain))
        plans = plan(session, early)
        for algorithm in case.algorithms:
            planned = plans.get(algorithm.routes.key) if algorithm.routes else None
            self._check_routes(algorithm, planned.routes if planned else RouteTable.of(()))
        fixed = (x.key for x in session.scenario.route_sets() if not x.seconds)
        self._plans = {key: plans[key] for key in fixed}
        analyses = {
            x: self._analysed(x) for x in dict.fromkeys(map(self._backups, case.algorithms))
        }
        self._bound, self._guess = next(iter(analyses.values()))
        targets = tuple(Target(case, algorithm, goal.blocking) for algorithm in case.algorithms)
        bounds = {
            # Sums of lengths differ in their last bits, which would give -0.
            x: max(0.0, round(analyses[self._backups(x.algorithm)][0].cost - self._installed, 6))
            for x in targets
        }
        self.progress = DimensionProgress(
            Designs(session.scenario, {}, targets, goal=goal, bounds=bounds, cut_off=cut_off)
        )

    def _check_routes(self, algorithm: Algorithm, routes: RouteTable) -> None:
        case, goal, way = self._case, self._goal, "choose a higher blocking"
        check_reach(case, algorithm, routes, goal.blocking, algorithm.label, way)
        if not goal.plain:
            for notice in check_stranded(case, algorithm, routes, goal, self._downs):
                self._session.warn(notice)

    def _backups(self, algorithm: Algorithm) -> tuple[str, ...]:
        """Each class's recovery, if any of them needs fibers."""
        rules = algorithm.rules
        return rules.recovery_of_each(len(self._case.network.classes)) if rules.protects else ()

    def _analysed(self, recoveries: tuple[str, ...]) -> tuple[FiberBound, Fibers]:
        problem, answers = self._problem, list[tuple[FiberBound | None, list[int]]]()
        # The bound is on requests. Most of them can be lost if only the smallest are.
        classes, most = self._case.network.classes, problem.blocking
        if self._case.measure == "bandwidth":
            most = min(most * (classes.shares @ classes.bandwidths) / classes.bandwidths.min(), 1)
        given = (
            replace(problem, blocking=most),
            self._downs[1:],
            recoveries,
            self._goal.pair_blocking or 1.0,
        )
        self._session.enter("Working out the least that any design needs")
        task = Task("the bound", Job(jobs.analyse_fibers, given), lambda _: None, answers.append)
        self._session.do_here([task])
        ((bound, guess),) = answers
        if bound is None:
            raise InputError(
                f"{problem.load:g} Erlangs at {problem.blocking:g} needs more than the limit of "
                f"{problem.most:,} fibers a link. Use more wavelengths, or a lower load."
            )
        return bound, problem.allowed(guess)

    def design(self, target: Target) -> None:
        problem, progress, label = self._problem, self.progress, target.algorithm.label
        trials = Trials(self._runner, progress, target, self._plans)
        equal: Fibers | None = None
        start: Fibers | None = None
        best = math.inf

        def note(fibers: Fibers, outcome: Outcome, held: dict[Down, Outcome] | None = None) -> None:
            nonlocal best
            if held or problem.cost(fibers) < best:
                best = problem.cost(fibers)
                costs = (problem.cost(x) - self._installed for x in (fibers, equal or fibers))
                found = Design(fibers, next(costs), next(costs), outcome, held or {})
                progress.finished = progress.finished.adding(target, found)

        judge = self._judge(trials, note)
        search = FiberSearch(problem, judge)
        for attempt in range(1, _ATTEMPTS + 1):
            progress.phase, best = f"“{label}”: trying equal fibers on all links", math.inf
            if not (equal := search.equal(self._bound.equal, max(self._guess))):
                raise self._hopeless(target.algorithm, judge.failed)
            progress.phase = f"“{label}”: adding, removing and moving fibers"
            fibers = search.cheapest(start or judge.guess(equal), equal)
            # The best of many noisy trials flatters itself, so each gets requests of its own.
            progress.phase = f"“{label}”: testing the design on new requests"
            outcomes, failed = self._confirmation(trials, fibers, attempt)
            if not failed:
                return note(fibers, outcomes[None], outcomes)
            start = judge.reject(fibers, failed)
        raise RwaError(f"no design for {label} held on fresh requests. Try another seed.")

    def _judge(
        self, trials: Trials, found: Callable[[Fibers, Outcome], None]
    ) -> NetworkJudge | WorstCaseJudge:
        def intact(designs: list[Fibers], length: int) -> list[Outcome]:
            return trials.run([(fibers, None) for fibers in designs], length)

        if self._goal.plain:
            return NetworkJudge(self._problem, self._guess, intact, found)
        return WorstCaseJudge(self._problem, self._goal, self._downs, trials.run, found)

    def _confirmation(
        self, trials: Trials, fibers: Fibers, attempt: int
    ) -> tuple[dict[Down, Outcome], dict[Down, Outcome]]:
        """The outcome under each risk, and those in which some interval is not below its limit."""
        outcomes: dict[Down, Outcome] = {}
        low, high, undecided = {}, {}, self._downs
        for length in CONFIRMING:
            found = trials.run([(fibers, down) for down in undecided], length, attempt)
            for down, outcome in zip(undecided, found, strict=True):
                pairs, outcomes[down] = counted_pairs(self._case.network, down), outcome
                _, low[down], high[down] = np.hstack(intervals(self._goal, outcome, pairs)).max(1)
            undecided = [down for down in undecided if low[down] <= 1 < high[down]]
        return outcomes, {down: x for down, x in outcomes.items() if high[down] > 1}

    def _hopeless(self, algorithm: Algorithm, down: Down) -> InputError:
        if (routes := algorithm.routes) and routes.seconds and self._goal.plain:
            self._check_routes(algorithm, plan(self._session, [routes])[routes.key].routes)
        goal = self._goal
        limit = f", or {goal.pair_blocking:g} for some pair," if goal.pair_blocking else ""
        limit += "" if down is None else f" with {Risks(self._case.network).label(down)} down,"
        return InputError(
            f"{algorithm.label} blocks more than {goal.blocking:g}{limit} even with far more "
            "fibers than the load needs. Choose a higher blocking, or another policy."
        )
