"""The workers of one run, and the watcher that watches them."""

from dataclasses import dataclass
from typing import Self, TypeVar

from simpy_rwa.cache import cache_notice
from simpy_rwa.output.live import Watcher
from simpy_rwa.policies.user.inputs import Inputs
from simpy_rwa.questions import jobs
from simpy_rwa.questions.status import Status
from simpy_rwa.results.store import Damaged, Store
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.simulation.point import Point
from simpy_rwa.workers.cores import local_cores
from simpy_rwa.workers.local import LocalWorkers
from simpy_rwa.workers.tasks import Job, Task, Workers, perform

T = TypeVar("T")


@dataclass(frozen=True)
class Options:
    """How to run. None of this changes a result."""

    jobs: int | None = None
    scheduler: str | None = None
    fresh: bool = False


class Session:
    """Leaving the ``with`` block stops the workers, whatever they are doing."""

    def __init__(self, scenario: Scenario, options: Options, watcher: Watcher) -> None:
        self.scenario, self.options, self.watcher = scenario, options, watcher
        self.status = Status(scenario)
        self.inputs: Inputs = {}  # the files that users' policies have read
        self._local = LocalWorkers(options.jobs or local_cores())
        self.status.workers = self._local.size
        self._compiled: set[object] = set()
        self._cluster: Workers | None = None

    def __enter__(self) -> Self:
        self._show()
        if notice := cache_notice():
            self.watcher.notice(notice)
        if self.options.scheduler:
            for case in (case for case in self.scenario.cases if case.replay):
                raise case.document.error(
                    ("traffic", "replay"),
                    "a replay is streamed from this machine, which a cluster's workers cannot "
                    "read. Run it without a scheduler.",
                )
            from simpy_rwa.workers.cluster import ClusterWorkers

            self._cluster = ClusterWorkers(self.options.scheduler)
        return self

    def __exit__(self, *_: object) -> None:
        self._local.close()
        if self._cluster:
            self._cluster.close()

    def enter(self, phase: str) -> None:
        self.status.enter(phase)
        self.watcher.news(phase)
        self._show()

    def warn(self, text: str) -> None:
        """Give a notice that a reader of the answer needs too, so the report repeats it."""
        self.status.warnings.append(text)
        self.watcher.notice(text)

    def recall(self, store: Store[T], key: str) -> T | None:
        """Finished work, unless it is to be done afresh."""
        try:
            return None if self.options.fresh else store.get(key)
        except Damaged as error:
            self.watcher.notice(f"{error} is damaged, so it is computed again.")
            return None

    def do_here(self, tasks: list[Task]) -> None:
        perform(self._local, tasks, self.watcher, self._show)

    def simulate(self, phase: str, tasks: list[Task], points: list[Point]) -> None:
        """Do ``tasks``, which simulate ``points`` or their like, on the cluster if there is one."""
        kinds = {(point.rules, point.engine, point.registered): point for point in points}
        if tasks and not self._cluster and not kinds.keys() <= self._compiled:
            self._compile(list(kinds.values()), len(tasks))
            self._compiled.update(kinds)
        if phase != self.status.phase:
            self.enter(phase)
        perform(self._cluster or self._local, tasks, self.watcher, self._show)

    def _compile(self, points: list[Point], tasks: int) -> None:
        def progress(share: float) -> None:
            self.status.share = max(self.status.share or 0, share)

        self.enter("Compiling (slow only the first time)")
        each = [Job(jobs.compile_kernels, (points,)) for _ in range(min(tasks, self._local.size))]
        self.do_here([Task("compiling", job, progress, lambda _: None) for job in each])

    def _show(self) -> None:
        self.watcher.update(self.status.live)
