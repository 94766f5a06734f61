"""Finding cheap fibers for each link, for a given load and blocking."""

import math
from dataclasses import replace

import numpy as np

from simpy_rwa import limits
from simpy_rwa.cache import digest
from simpy_rwa.errors import InputError, RwaError
from simpy_rwa.planning.fiber_bound import FiberBound, most_fibers
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.results.finished import Target
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.store import point_key
from simpy_rwa.scenario.algorithms import Algorithm
from simpy_rwa.scenario.case import Case, Scenario
from simpy_rwa.scenario.values import choice, parsed
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.statistics.intervals import SOUND_RUN
from simpy_rwa.study.capacity.question import BLOCKING
from simpy_rwa.study.capacity.reach import check_reach
from simpy_rwa.study.dimension import jobs
from simpy_rwa.study.dimension.designs import (
    OUTPUTS,
    Design,
    Designs,
    Goal,
    design_texts,
)
from simpy_rwa.study.dimension.progress import DimensionProgress
from simpy_rwa.study.dimension.search import FiberProblem, Fibers, FiberSearch
from simpy_rwa.study.routes import plan
from simpy_rwa.study.runner import Question, Runner
from simpy_rwa.study.session import Options
from simpy_rwa.workers.tasks import Job, Task

_LONGEST_TRIAL = 30_000_000  # requests; a search takes hundreds of trials
_TRIAL_PLANNING = 1.0  # seconds, for f1 and f2
_CONFIRMING = (8, 24)  # lengths of a trial, until the interval leaves out the target
_ATTEMPTS, _STRICTER = 12, 0.97


def goal_of(
    case: Case, load: object, blocking: object, cost: object, keep: bool, dash: str
) -> Goal:
    """``dash`` comes before the name of an argument in a message."""
    share = parsed(f"{dash}blocking", BLOCKING, blocking)
    unit = parsed(f"{dash}cost", choice("cost", ("fibers", "km")), cost)
    goal, network = Goal(case.checked_load(load, f"{dash}load"), share, unit, keep), case.network
    if case.failures:
        raise case.document.error(
            ("failures",),
            "dimension does not apply with failures, since no number of fibers on a link helps "
            "when it is cut. Use --set failures=none; protection is still allowed for.",
        )
    if unit == "km" and np.isnan(network.km).any():
        link = network.link_label(np.isnan(network.km).argmax())
        raise InputError(f"{dash}cost km needs every link's length. Give {link} one.")
    if (requests := _trial_length(case, goal)) > _LONGEST_TRIAL:
        raise InputError(
            f"a blocking of {share:g} at {goal.load:g} Erlangs takes {requests:.0e} requests for "
            "each of hundreds of trials, which would take hours or days. Choose a higher "
            "blocking, or a lower load."
        )
    return goal


def _trial_length(case: Case, goal: Goal) -> float:
    """Enough for some tens of bursts of blocking."""
    sound = 1.2 * SOUND_RUN * goal.load * min(case.holding.memory, 100)
    return max(30 * (1 + math.sqrt(goal.load) / 6) / goal.blocking, sound, 50_000)


class DimensionQuestion(Question[Designs]):
    outputs = OUTPUTS

    def __init__(self, scenario: Scenario, goal: Goal) -> None:
        super().__init__(scenario)
        self._goal = goal

    def compute(self, runner: Runner) -> None:
        designer = _Designer(runner, self._goal)
        self.progress = runner.session.status.progress = designer.progress
        for target in designer.progress.finished.asked:
            designer.design(target)

    def texts(self, finished: Designs, folder: Folder, options: Options) -> dict[str, str]:
        return design_texts(finished, folder)


class _Designer:
    """Searches for each algorithm's fibers, and confirms them on fresh requests."""

    def __init__(self, runner: Runner, goal: Goal) -> None:
        self._runner, self._goal = runner, goal
        self._session = session = runner.session
        self._case = case = session.scenario.only_case("dimension")
        self._known: dict[tuple[str, Fibers, int, int], Outcome] = {}
        network, ones = case.network, np.ones(len(case.network.spans), dtype=np.int64)
        least = network.by_span(network.fibers) if goal.keep else ones
        prices = network.by_span(network.km) if goal.cost == "km" else ones.astype(float)
        self._problem = FiberProblem(
            network, goal.load, goal.blocking, prices, tuple(least.tolist()), most_fibers(network)
        )
        self._installed = self._problem.cost(self._problem.least) if goal.keep else 0
        self._plans = plan(session, (x for x in session.scenario.route_sets() if not x.seconds))
        targets = tuple(Target(case, algorithm, goal.blocking) for algorithm in case.algorithms)
        for algorithm in case.algorithms:
            planned = self._plans.get(algorithm.routes.key) if algorithm.routes else None
            self._check_reach(algorithm, planned.routes if planned else RouteTable.of(()))
        self._bound, self._guess = self._analysed()
        bound = round(self._bound.cost - self._installed, 6)
        self.progress = DimensionProgress(
            Designs(session.scenario, {}, targets, goal=goal, bound=bound)
        )

    def _check_reach(self, algorithm: Algorithm, routes: RouteTable) -> None:
        network, blocking = self._case.network, self._goal.blocking
        way = "choose a higher blocking"
        check_reach(network, routes, algorithm.rules, blocking, algorithm.label, way)

    def _analysed(self) -> tuple[FiberBound, Fibers]:
        problem, answers = self._problem, list[tuple[FiberBound | None, list[int]]]()
        given = (problem.network, problem.load, problem.blocking, problem.prices, problem.least)
        self._session.enter("bounding")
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
        equal: Fibers | None = None
        best = math.inf

        def note(fibers: Fibers, outcome: Outcome, confirmed: bool = False) -> None:
            nonlocal best
            if confirmed or problem.cost(fibers) < best:
                best = problem.cost(fibers)
                costs = (problem.cost(x) - self._installed for x in (fibers, equal or fibers))
                found = Design(fibers, next(costs), next(costs), outcome, confirmed)
                progress.finished = progress.finished.adding(target, found)

        search = FiberSearch(problem, lambda many, n: self._trials(target, many, n), note)
        # After a rejection the search retraces its known trials, and goes on from where it was.
        for attempt in range(1, _ATTEMPTS + 1):
            progress.stage, best = f"{label}: equal fibers", math.inf
            if not (equal := search.equal(self._bound.equal, max(self._guess))):
                if (routes := target.algorithm.routes) and routes.seconds:
                    # These are planned for each trial, so they could not be checked at the start.
                    planned = plan(self._session, [routes])[routes.key]
                    self._check_reach(target.algorithm, planned.routes)
                raise InputError(
                    f"{label} blocks more than {problem.blocking:g} even with far more fibers than "
                    "the load needs. Choose a higher blocking, or another policy."
                )
            progress.stage = f"{label}: adding, removing and moving fibers"
            fibers = search.cheapest(self._guess, equal)
            # The best of many noisy trials flatters itself, so each gets requests of its own.
            progress.stage = f"{label}: confirming on fresh requests"
            for length in _CONFIRMING:
                (outcome,) = self._trials(target, [fibers], length, attempt)
                if not outcome.estimate.low <= problem.blocking < outcome.estimate.high:
                    break
            if outcome.estimate.high <= problem.blocking:
                return note(fibers, outcome, confirmed=True)
            # Each rejection asks a little more of the next, so that this ends.
            search.rejected.add(fibers)
            search.aim *= _STRICTER
        raise RwaError(f"no design for {label} held on fresh requests. Try another seed.")

    def _trials(
        self, target: Target, designs: list[Fibers], length: int, fresh: int = 0
    ) -> list[Outcome]:
        """``fresh`` numbers a confirmation. The search itself is 0."""
        keys = {x: (target.algorithm.label, x, length, fresh) for x in designs}
        tasks: list[Task] = []
        points = []
        for fibers, key in keys.items():
            if key not in self._known:
                points.append(point := self._point(target, fibers, length, fresh))
                tasks += filter(None, [self._task(target, point, key)])
        if tasks:
            self._session.simulate(self.progress.phase, tasks, points[:1])
        return [self._known[keys[fibers]] for fibers in designs]

    def _point(self, target: Target, fibers: Fibers, length: int, fresh: int) -> Point:
        case, routes, plans = self._case, target.algorithm.routes, dict(self._plans)
        network = case.network.with_fibers(fibers)
        table = plans[routes.key].routes if routes and routes.key in plans else RouteTable.of(())
        if fresh and routes and routes.seconds:  # the very routes that the scenario will get
            own = replace(routes, network=network)
            solved, so_far = plan(self._session, [own]), self.progress.finished
            self.progress.finished = replace(so_far, plans={**so_far.plans, **solved})
            table = solved[own.key].routes
        own_settings = {
            "requests": min(round(length * _trial_length(case, self._goal)), limits.REQUESTS),
            "seed": case.settings.seed + (fresh << 48),  # apart from any that a user would run
            "engine": "compiled",
            "precision": None,
            "variance_reduction": False,  # the worker adds it, with this design's own cuts
        }
        trial = replace(
            case, network=network, settings=case.settings.model_copy(update=own_settings)
        )
        return trial.point(target.algorithm, plans, self._goal.load, table)

    def _task(self, target: Target, point: Point, key: tuple[str, Fibers, int, int]) -> Task | None:
        """The task of one trial, or None if its result is stored."""
        status, progress, routes = self._session.status, self.progress, target.algorithm.routes
        planning = None
        if routes and not len(point.routes):
            planning = routes.method, routes.count, min(routes.seconds or 0, _TRIAL_PLANNING)
        name, label = digest(point_key(point), planning), target.algorithm.label
        progress.trials += 1
        if stored := self._runner.recall(Outcome, name, point, label):
            self._known[key] = stored
            return None

        def advance(latest: Progress) -> None:
            before = progress.running.get(name)
            status.count(latest.served, before[1] if before else None)
            progress.running[name] = target, latest

        def done(outcome: Outcome) -> None:
            before = progress.running.pop(name, None)
            status.count(point.most_requests, before[1] if before else None)
            self._known[key] = outcome

        job = Job(jobs.try_fibers, (point, planning))
        return self._runner.task(f"a trial of {label}", job, name, advance, done)
