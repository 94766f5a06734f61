"""Running one algorithm's trials: each simulates a design, intact or with one risk down."""

from collections.abc import Sequence
from dataclasses import replace

from simpy_rwa import limits
from simpy_rwa.cache import digest
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.questions.dimension import jobs
from simpy_rwa.questions.dimension.goal import Down, trial_length
from simpy_rwa.questions.dimension.progress import DimensionProgress
from simpy_rwa.questions.dimension.search import Fibers
from simpy_rwa.questions.risks.points import with_risk_down
from simpy_rwa.questions.routes import plan
from simpy_rwa.questions.runner import Runner
from simpy_rwa.results.finished import Target
from simpy_rwa.results.store import point_key
from simpy_rwa.scenario.case import Plans
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.workers.tasks import Job, Task

_TRIAL_PLANNING = 1.0  # seconds, for f1 and f2
_Key = tuple[Fibers, Down, int, int]


class Trials:
    def __init__(
        self, runner: Runner, progress: DimensionProgress, target: Target, plans: Plans
    ) -> None:
        self._runner, self._session, self._progress = runner, runner.session, progress
        self._target, self._plans, self._goal = target, plans, progress.finished.goal
        self._known: dict[_Key, Outcome] = {}

    def run(
        self, wanted: Sequence[tuple[Fibers, Down]], length: int, fresh: int = 0
    ) -> list[Outcome]:
        """``fresh`` numbers a confirmation. The search itself is 0."""
        keys = [(fibers, down, length, fresh) for fibers, down in wanted]
        points = {x: self._point(*x) for x in dict.fromkeys(keys) if x not in self._known}
        if tasks := [task for key, point in points.items() if (task := self._task(point, key))]:
            self._session.simulate(self._progress.phase, tasks, list(points.values()))
        return [self._known[key] for key in keys]

    def _point(self, fibers: Fibers, down: Down, length: int, fresh: int) -> Point:
        case, algorithm, plans = self._target.case, self._target.algorithm, self._plans
        network, routes = case.network.with_fibers(fibers), algorithm.routes
        table = plans[routes.key].routes if routes and routes.key in plans else RouteTable.of(())
        if fresh and routes and routes.seconds:  # the very routes that the scenario will get
            own, so_far = replace(routes, network=network), self._progress.finished
            if own.key not in so_far.plans:
                solved = plan(self._session, [own])
                self._progress.finished = replace(so_far, plans={**so_far.plans, **solved})
            table = self._progress.finished.plans[own.key].routes
        own_settings = {
            "requests": min(round(length * trial_length(case, self._goal)), limits.REQUESTS),
            "seed": case.settings.seed + (fresh << 48),  # apart from any that a user would run
            "engine": "compiled",
            "precision": None,
            "variance_reduction": False,  # the worker adds it, with this design's own cuts
        }
        settings = case.settings.model_copy(update=own_settings)
        trial = replace(case, network=network, settings=settings, failures=None)
        intact = trial.point(algorithm, plans, self._goal.load, table)
        point = intact if down is None else with_risk_down(intact, down)
        assert point, "a risk that leaves no traffic is never tried"
        return point

    def _task(self, point: Point, key: _Key) -> Task | None:
        """The task of one trial, or None if its result is stored."""
        progress, target = self._progress, self._target
        planning, routes = None, target.algorithm.routes
        if routes and not len(point.routes):
            planning = routes.method, routes.count, min(routes.seconds or 0, _TRIAL_PLANNING)
        name, label = digest(point_key(point), planning), target.algorithm.label
        progress.trials += 1
        if stored := self._runner.recall(Outcome, name, point, label):
            self._known[key] = stored
            return None

        def advance(latest: Progress) -> None:
            progress.running[name] = target, latest

        def done(outcome: Outcome) -> None:
            progress.running.pop(name, None)
            self._known[key] = outcome

        job = Job(jobs.try_fibers, (point, planning))
        return self._runner.task(f"a trial of {label}", job, name, advance, done)
