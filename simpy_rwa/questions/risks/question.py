"""Taking each risk down alone, for every algorithm at every load."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from simpy_rwa.cache import code_digest, digest
from simpy_rwa.errors import counted
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.output.notebook.rows import PlottedRows
from simpy_rwa.questions.calling import call
from simpy_rwa.questions.capacity.question import loads_of
from simpy_rwa.questions.opening import Asking
from simpy_rwa.questions.question import Question
from simpy_rwa.questions.risks import effort, jobs
from simpy_rwa.questions.risks.answer import answer
from simpy_rwa.questions.risks.harm import Blocking, Harms, Rankings, Strikes
from simpy_rwa.questions.risks.points import cut_off_share
from simpy_rwa.questions.risks.progress import RisksProgress
from simpy_rwa.questions.risks.rows import featured_map, risk_rows
from simpy_rwa.questions.routes import plan
from simpy_rwa.questions.runner import R, Runner
from simpy_rwa.questions.session import Options
from simpy_rwa.questions.stranding import stranding_notices
from simpy_rwa.results.csv_file import csv_text
from simpy_rwa.results.finished import Cell
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.outputs import Outputs
from simpy_rwa.results.record import record_of, record_text
from simpy_rwa.results.store import point_key
from simpy_rwa.scenario.case import Plans, Scenario
from simpy_rwa.scenario.intact import set_load
from simpy_rwa.scenario.schema import PRECISION
from simpy_rwa.scenario.values import parsed
from simpy_rwa.simulation.failures.plan import Failures, Outage
from simpy_rwa.simulation.point import Point, Progress
from simpy_rwa.workers.tasks import Job, Task

_LEAST_LEFT = 0.05  # of the traffic. With less, a run counts fewer requests, or it would not end
_STRANDED = "Such a pair counts as blocked and lost, so other routes may change the ranking."


class RisksQuestion(Question[Rankings]):
    outputs = Outputs(
        "risks.json",
        {"risks.csv": ("algorithm", "load", "risk", "blocking")},
        figures=("risks", "risk_map"),
    )

    unused = ("requests",)
    answer = staticmethod(answer)

    def __init__(
        self,
        asking: Asking,
        nodes: bool = False,
        load: object = None,
        precision: object = None,
        engine: object = None,
    ) -> None:
        asking.set("engine", engine, "engine")
        if load is not None:
            set_load(asking.document, load, asking.called("load"), asking.notices)
        self._goal = None
        if precision is not None:
            self._goal = parsed(asking.called("precision"), PRECISION, precision)
            asking.document.data.pop("precision", None)
        self.scenario = asking.resolve(intact=True)
        self._nodes = bool(nodes) or asking.held("nodes") is True

    def compute(self, runner: Runner) -> None:
        plans = plan(runner.session, self.scenario.route_sets())
        for text in stranding_notices(
            self.scenario.cases, plans, lambda case: _ranked(case.network, self._nodes), _STRANDED
        ):
            runner.session.warn(text)
        trials = _Trials(runner, plans, dict(_points(runner, plans)), self._nodes, self._goal)
        self.progress = runner.session.status.progress = trials.progress
        trials.run()

    def texts(self, finished: Rankings, folder: Folder) -> dict[str, str]:
        more = {"nodes": self._nodes, "featured": featured_map(finished), "precision": self._goal}
        return {
            "risks.csv": csv_text(risk_rows(finished)),
            "risks.json": record_text(record_of(folder.path, finished, folder.notice, **more)),
        }


QUESTION = RisksQuestion


def risks(
    scenario: Scenario,
    load: float | None = None,
    *,
    nodes: bool = False,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    precision: float | str | None = None,
) -> PlottedRows:
    """The rows of ``risks.csv``: the harm that the failure of each link and group does.

    ``nodes`` adds the nodes, and ``load`` takes the place of the scenario's loads.
    """
    arguments = {"nodes": nodes, "load": load, "precision": precision}
    found, shown = call(RisksQuestion, scenario, out, Options(jobs, scheduler, fresh), **arguments)
    return PlottedRows(risk_rows(found), found.scenario.varied, shown=shown)


def _points(runner: Runner, plans: Plans) -> Iterator[tuple[Cell, Point]]:
    """The intact network's, at the length of the first runs."""
    for case, loads in loads_of(runner, plans).items():
        for algorithm in case.algorithms:
            for load in loads:
                point = effort.first_run(case.point(algorithm, plans, load))
                point = replace(point, cuts=None, waits=case.settings.outage == "wait")
                key = digest(point_key(point), code_digest("questions/risks"))
                yield Cell(case, algorithm, load, key), point


def _ranked(network: Network, nodes: bool) -> range:
    return range(len(Risks(network)) if nodes else Risks(network).nodes.start)


def _cut_off(network: Network, nodes: bool) -> dict[int, float]:
    """The risks to rank, each with the share of traffic that it cuts off."""
    return {x: cut_off_share(network, x) for x in _ranked(network, nodes)}


class _Trials:
    """All the runs, in rounds. Only those that are not stored are made."""

    def __init__(
        self,
        runner: Runner,
        plans: Plans,
        points: dict[Cell, Point],
        nodes: bool,
        goal: float | None,
    ) -> None:
        """With a ``goal``, the worst risks run for as long as it takes to be that precise."""
        self._runner, self._points, self._goal = runner, points, goal or effort.GOAL
        self._budgets = effort.PATIENT_BUDGETS if goal else effort.BUDGETS
        shares = functools.cache(_cut_off)
        self._cut_off = {cell: shares(cell.case.network, nodes) for cell in points}
        self._strikes: dict[Cell, Strikes] = {}
        self.progress = RisksProgress(Rankings(runner.session.scenario, plans, tuple(points)))

    def run(self) -> None:
        progress, runner = self.progress, self._runner
        first: list[Task | None] = []
        for cell, point in self._points.items():
            first += [
                self._striking(cell),
                *(self._trial(cell, x, point) for x in self._runs(cell)),
            ]
        if reused := first.count(None):
            runner.session.watcher.notice(
                f"Reusing {reused} of {counted(len(first), 'run')} from {runner.folder.path} "
                "(--fresh recomputes all)."
            )
        runner.tell_of_reuse()
        self._round("Trying each failure", first)
        for turn, budget in enumerate(self._budgets, 1):
            longer = [x for cell in self._points for x in self._longer(cell, budget, turn == 1)]
            self._round(f"Measuring the worst again, round {turn}", longer)
        progress.finished = replace(progress.finished, settled=True)

    def _runs(self, cell: Cell) -> list[int | None]:
        return [None, *(risk for risk, share in self._cut_off[cell].items() if share < 1)]

    def _longer(self, cell: Cell, budget: int, intact_too: bool) -> list[Task | None]:
        first, harms = self._points[cell], self.progress.finished.answers[cell]
        if first.precision:
            return []
        rough: list[int | None] = [*sorted(harms.rough)]
        point = effort.longer_run(first, budget, len(rough), self._goal)
        rough += [None] * (intact_too and harms.intact.measured.precision > self._goal)
        measured = self.progress.measured[cell]
        # A run starts again from time 0, so one that is only a little longer is not worth it.
        worth = [risk for risk in rough if point.requests >= 2 * measured[risk].bins.requests]
        return [self._trial(cell, risk, point) for risk in worth]

    def _round(self, stage: str, runs: list[Task | None]) -> None:
        """None stands for a run that was stored."""
        if not (tasks := [task for task in runs if task]):
            return
        progress, cut = self.progress, Failures(script=(Outage(0, 0.0),))
        progress.phase, progress.runs, progress.done = stage, len(runs), runs.count(None)
        likes = [replace(point, failures=cut) for point in self._points.values()]
        self._runner.session.simulate(progress.phase, tasks, likes)

    def _trial(self, cell: Cell, risk: int | None, point: Point) -> Task | None:
        progress, name = self.progress, "the intact network"
        if risk is not None:
            name = f"{Risks(point.network).label(risk)} down"
            part = min(1.0, (1 - self._cut_off[cell][risk]) / _LEAST_LEFT)
            point = replace(point, requests=math.ceil(point.requests * part))

        def advance(latest: Progress) -> None:
            progress.running[cell, risk], progress.latest = latest, cell

        def keep(found: Blocking) -> None:
            if not self._points[cell].precision:  # the cap was ours, and `rough` says so
                found = replace(found, cautions=tuple(x for x in found.cautions if x != "capped"))
            progress.measured[cell][risk] = found
            progress.running.pop((cell, risk), None)

        key = digest(cell.key, risk, point.requests, point.precision)
        job = Job(jobs.blocking, (point, risk))
        return self._task(cell, name, Blocking, job, key, advance, keep)

    def _striking(self, cell: Cell) -> Task | None:
        ranked = tuple(self._cut_off[cell])
        job, key = Job(jobs.strikes, (self._points[cell], ranked)), digest(cell.key, ranked)
        keep = functools.partial(self._strikes.__setitem__, cell)
        return self._task(cell, "hit and lost", Strikes, job, key, lambda _: None, keep)

    def _task(
        self,
        cell: Cell,
        name: str,
        kind: type[R],
        job: Job,
        key: str,
        advance: Callable[[Any], None],
        keep: Callable[[R], None],
    ) -> Task | None:
        """None if the result is stored. ``keep`` gets it either way."""
        label = cell.algorithm.label
        if stored := self._runner.recall(kind, key, self._points[cell], label):
            keep(stored)
            self._rank(cell)
            return None

        def done(found: R) -> None:
            keep(found)
            self._rank(cell)
            self.progress.done += 1
            self.progress.latest = cell

        name = cell.case.named(f"{label} at load {cell.load:g}, {name}")
        return self._runner.task(name, job, key, advance, done)

    def _rank(self, cell: Cell) -> None:
        """A ranking counts as an answer once every risk has had a run."""
        progress, measured = self.progress, self.progress.measured[cell]
        if cell in self._strikes and len(measured) == len(self._runs(cell)):
            down = {risk: found for risk, found in measured.items() if risk is not None}
            rough = (
                frozenset()
                if self._points[cell].precision
                else effort.rough_risks(down, self._goal)
            )
            harms = Harms(self._cut_off[cell], measured[None], down, self._strikes[cell], rough)
            progress.finished = progress.finished.adding(cell, harms)
