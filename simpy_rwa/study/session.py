"""Getting jobs done for a scenario while an observer watches."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from simpy_rwa.cache import cache_folder, cache_notice, digest
from simpy_rwa.errors import RwaError, listed
from simpy_rwa.planning.plan import Plan
from simpy_rwa.policies.own.inputs import Inputs
from simpy_rwa.simulation.point import Point
from simpy_rwa.study import jobs
from simpy_rwa.study.algorithms import Algorithm, RouteSet
from simpy_rwa.study.cores import local_cores
from simpy_rwa.study.scenario import Scenario
from simpy_rwa.study.status import Observer, Planning, Status
from simpy_rwa.study.store import Damaged, Store, plan_key
from simpy_rwa.study.workers import Job, LocalWorkers, Workers

T = TypeVar("T")


@dataclass(frozen=True)
class Options:
    """How to run. None of this changes a result."""

    jobs: int | None = None
    scheduler: str | None = None
    trace: bool = False
    fresh: bool = False


@dataclass
class Task:
    name: str  # for messages
    job: Job
    on_progress: Callable[[Any], None]
    on_done: Callable[[Any], None]
    retried: bool = False


class Session:
    """The workers of one run. Leaving the ``with`` block stops them, whatever they are doing."""

    def __init__(self, scenario: Scenario, options: Options, observer: Observer) -> None:
        self.scenario, self.options, self.observer = scenario, options, observer
        self.status = Status(scenario)
        self.inputs: Inputs = {}  # the files that users' policies have read
        self._local = LocalWorkers(options.jobs or local_cores())
        self._cluster: Workers | None = None

    def __enter__(self) -> Self:
        self.observer.update(self.status)
        if notice := cache_notice():
            self.observer.notice(notice)
        if self.options.scheduler:
            from simpy_rwa.study.cluster import ClusterWorkers

            self._cluster = ClusterWorkers(self.options.scheduler)
        return self

    def __exit__(self, *_: object) -> None:
        self._local.close()
        if self._cluster:
            self._cluster.close()

    def recall(self, store: Store[T], key: str) -> T | None:
        """Finished work, unless it is to be done afresh."""
        try:
            return None if self.options.fresh else store.get(key)
        except Damaged as error:
            self.observer.notice(f"{error} is damaged, so it is computed again.")
            return None

    def plan(self, route_sets: Iterable[RouteSet | None]) -> None:
        """Fill ``status.plans``. Planning is always done on this machine."""
        self.status.enter("planning")
        tasks: list[Task] = []
        for routes in route_sets:
            if routes and routes.name not in self.status.plans:
                self.status.plans[routes.name] = Planning(plan=routes.plan)
                tasks += [] if routes.plan else self._plan_tasks(routes)
        self._perform(self._local, tasks)
        for name, planning in self.status.plans.items():
            plan = planning.plan
            if plan and plan.gap is not None and not plan.optimal:
                self.observer.notice(
                    f"{name} routes are valid but not proved optimal: maximum load "
                    f"{plan.max_load:.7g} (at least {plan.lower_bound:.7g}), total load "
                    f"{plan.total_load:.7g} (at least {plan.total_bound:.7g}). "
                    "A larger planning_seconds may prove or improve them."
                )

    def point(self, algorithm: Algorithm, load: float) -> Point:
        plan = self.status.plans[algorithm.routes.name].plan if algorithm.routes else None
        return self.scenario.point(algorithm, plan, load)

    def compute(self, phase: str, tasks: list[Task], points: list[Point]) -> None:
        """Do ``tasks``, which simulate ``points`` or their like."""
        if tasks and not self._cluster:
            self._compile(points, len(tasks))
        self.status.enter(phase)
        self._perform(self._cluster or self._local, tasks)

    def _compile(self, points: list[Point], tasks: int) -> None:
        def progress(share: float) -> None:
            self.status.share = max(self.status.share, share)

        self.status.enter("compiling")
        kinds = list({point.rules: point for point in points}.values())
        each = [Job(jobs.compile_kernels, (kinds,)) for _ in range(min(tasks, self._local.size))]
        self._perform(
            self._local, [Task("compiling", job, progress, lambda _: None) for job in each]
        )

    def _plan_tasks(self, routes: RouteSet) -> Iterator[Task]:
        network, seconds = self.scenario.network, self.scenario.settings.planning_seconds
        planning, plans = self.status.plans[routes.name], self.status.plans.values()
        store = Store(cache_folder() / "plans", Plan)
        finished = plan_key(network, routes.method, routes.count)
        unfinished = digest(finished, seconds)  # more time might have done better

        def progress(value: Any) -> None:
            planning.started, planning.progress = planning.started or time.monotonic(), value

        def done(plan: Plan) -> None:
            planning.plan = plan
            self.status.share = sum(p.plan is not None for p in plans) / len(plans)
            with suppress(RwaError):  # a cache that cannot be written costs only time
                store.put(finished if plan.optimal or plan.gap is None else unfinished, plan)

        planning.plan = self.recall(store, finished) or self.recall(store, unfinished)
        if planning.plan is None:
            job = Job(jobs.plan, (network, routes.method, routes.count, seconds))
            yield Task(f"planning {routes.name}", job, progress, done)

    def _perform(self, workers: Workers, tasks: list[Task]) -> None:
        pending = {task.job: task for task in tasks}
        for job in pending:
            workers.submit(job)
        lost = []
        while pending:
            self.observer.update(self.status)
            event = workers.poll(0.1)
            if event is None:
                continue
            if event.job is None or event.kind == "printed":
                self.observer.printed(event.value)
            elif event.kind == "progress":
                pending[event.job].on_progress(event.value)
            elif event.kind == "done":
                pending.pop(event.job).on_done(event.value)
            elif event.kind == "failed":
                raise event.value
            elif pending[event.job].retried:
                lost.append(f"{pending.pop(event.job).name} ({event.value})")
            else:
                task = pending[event.job]
                task.retried = True
                self.observer.notice(f"A worker died ({event.value}); {task.name} starts again.")
                workers.submit(task.job)
        self.observer.update(self.status)
        if lost:
            raise RwaError(
                f"workers kept dying on {listed(lost, 3)}. Finished points are kept. "
                "If memory ran out, run again with fewer --jobs."
            )
