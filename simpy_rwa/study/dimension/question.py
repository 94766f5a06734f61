"""How many fibers does each link need, for some load and blocking?"""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from simpy_rwa import limits
from simpy_rwa.cache import digest
from simpy_rwa.errors import InputError, RwaError, located
from simpy_rwa.planning.fiber_bound import FiberBound, most_fibers
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.user.inputs import one_version
from simpy_rwa.results.finished import Cell, Target
from simpy_rwa.results.store import Store, point_key, still_holds
from simpy_rwa.scenario.case import Case
from simpy_rwa.scenario.values import choice, parsed
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.statistics.intervals import SOUND_RUN
from simpy_rwa.study.capacity.question import BLOCKING
from simpy_rwa.study.dimension import jobs
from simpy_rwa.study.dimension.designs import FILES, Design, Designs, Goal, write_designs
from simpy_rwa.study.dimension.search import FiberProblem, Fibers, FiberSearch
from simpy_rwa.study.routes import plan
from simpy_rwa.study.session import Session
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
        link = network.label(network.ends[np.isnan(network.km).argmax()])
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


def dimension(session: Session, goal: Goal, out: Path) -> Designs:
    """Find and confirm each algorithm's fibers. If stopped, write the best so far."""
    for path in () if (out / "points").exists() else (out / name for name in FILES):
        if path.exists() and not (out / "dimension.json").exists():
            raise located(path, None, "would be overwritten. Move it, or choose another --out.")
    work = _Work(session, goal, out)
    try:
        for target in work.finished.asked:
            work.design(target)
    finally:
        if work.finished.answers:
            write_designs(out, work.finished, session.watcher.notice)
    return work.finished


class _Work:
    def __init__(self, session: Session, goal: Goal, out: Path) -> None:
        self._session, self._goal = session, goal
        self._case = case = session.scenario.only_case("dimension")
        self._store = Store(out / "points", Outcome)
        self._known: dict[tuple[str, Fibers, int, int], Outcome] = {}
        network, ones = case.network, np.ones(len(case.network.spans), dtype=np.int64)
        least = network.by_span(network.fibers) if goal.keep else ones
        prices = network.by_span(network.km) if goal.cost == "km" else ones.astype(float)
        self._problem = FiberProblem(
            network, goal.load, goal.blocking, prices, tuple(least.tolist()), most_fibers(network)
        )
        self._installed = self._problem.cost(self._problem.least) if goal.keep else 0
        self._bound, self._guess = self._analysed()
        self._plans = plan(session, (x for x in session.scenario.route_sets() if not x.seconds))
        targets = tuple(Target(case, algorithm, goal.blocking) for algorithm in case.algorithms)
        bound = round(self._bound.cost - self._installed, 6)
        self.finished = Designs(session.scenario, {}, targets, goal=goal, bound=bound)
        session.status.designs = self.finished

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
        problem, status, label = self._problem, self._session.status, target.algorithm.label
        equal: Fibers | None = None
        best = math.inf

        def note(fibers: Fibers, outcome: Outcome, confirmed: bool = False) -> None:
            nonlocal best
            if confirmed or problem.cost(fibers) < best:
                best = problem.cost(fibers)
                costs = (problem.cost(x) - self._installed for x in (fibers, equal or fibers))
                found = Design(fibers, next(costs), next(costs), outcome, confirmed)
                status.designs = self.finished = self.finished.adding(target, found)

        search = FiberSearch(problem, lambda many, n: self._trials(target, many, n), note)
        # After a rejection the search retraces its known trials, and goes on from where it was.
        for attempt in range(1, _ATTEMPTS + 1):
            status.stage, best = f"{label}: equal fibers", math.inf
            if not (equal := search.equal(self._bound.equal)):
                raise InputError(
                    f"{label} blocks more than {problem.blocking:g} even with far more fibers than "
                    "the load needs. Choose a higher blocking, or another policy."
                )
            status.stage = f"{label}: adding, removing and moving fibers"
            fibers = search.cheapest(self._guess, equal)
            # The best of many noisy trials flatters itself, so each gets requests of its own.
            status.stage = f"{label}: confirming on fresh requests"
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
            self._session.simulate("dimensioning", tasks, points[:1])
        return [self._known[keys[fibers]] for fibers in designs]

    def _point(self, target: Target, fibers: Fibers, length: int, fresh: int) -> Point:
        case, routes, plans = self._case, target.algorithm.routes, dict(self._plans)
        network = case.network.with_fibers(fibers)
        table = plans[routes.key].routes if routes and routes.key in plans else RouteTable.of(())
        if fresh and routes and routes.seconds:  # the very routes that the scenario will get
            own = replace(routes, network=network)
            table = plan(self._session, [own])[own.key].routes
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
        """None if it is stored."""
        session, status, routes = self._session, self._session.status, target.algorithm.routes
        planning = None
        if routes and not len(point.routes):
            planning = routes.method, routes.count, min(routes.seconds or 0, _TRIAL_PLANNING)
        name, cell = (
            digest(point_key(point), planning),
            Cell(self._case, target.algorithm, point.load),
        )
        status.trials += 1
        if (stored := session.recall(self._store, name)) and still_holds(point, stored.inputs):
            self._known[key] = stored
            return None

        def progress(latest: Progress) -> None:
            status.count(latest.served, status.running.get(cell))
            status.running[cell] = latest

        def done(outcome: Outcome) -> None:
            one_version(session.inputs, outcome.inputs)
            self._store.put(name, outcome)
            status.count(point.most_requests, status.running.pop(cell, None))
            self._known[key] = outcome

        job = Job(jobs.try_fibers, (point, planning))
        return Task(f"a trial of {target.algorithm.label}", job, progress, done)
