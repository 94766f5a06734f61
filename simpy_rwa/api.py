"""The Python interface. Only the names that ``simpy_rwa`` exports are public."""

import functools
import logging
import tempfile
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import simpy

from simpy_rwa.errors import InputError, listed, unknown
from simpy_rwa.policies.agents import Agent as Agent
from simpy_rwa.policies.user.inputs import named
from simpy_rwa.policies.user.pickle_rules import loaded_twice, packed
from simpy_rwa.results.comparison import Binned, binned, changes
from simpy_rwa.results.csv_file import each_row
from simpy_rwa.results.finished import Cell
from simpy_rwa.results.open_folder import open_document
from simpy_rwa.results.reading import Row
from simpy_rwa.results.rows import (
    blank_findings,
    class_rows,
    link_rows,
    pair_rows,
    result_row,
    result_rows,
)
from simpy_rwa.scenario.algorithms import Algorithm
from simpy_rwa.scenario.case import Case, Scenario
from simpy_rwa.scenario.document import OVERRIDES, Document
from simpy_rwa.scenario.intact import set_load
from simpy_rwa.scenario.resolving import resolve
from simpy_rwa.scenario.values import parsed
from simpy_rwa.scenario.vary import hold_fixed
from simpy_rwa.simulation.point import Point
from simpy_rwa.study.capacity.question import BLOCKING, CapacityQuestion
from simpy_rwa.study.capacity.rows import capacity_rows
from simpy_rwa.study.dimension.designs import design_rows, fiber_rows
from simpy_rwa.study.dimension.goal import goal_of, script_notices
from simpy_rwa.study.dimension.question import DimensionQuestion
from simpy_rwa.study.risks.question import RisksQuestion
from simpy_rwa.study.risks.rows import risk_rows
from simpy_rwa.study.routes import plan
from simpy_rwa.study.runner import F, Question, Runner
from simpy_rwa.study.session import Options, Session
from simpy_rwa.study.status import Status, Watcher
from simpy_rwa.study.sweep.question import SweepQuestion
from simpy_rwa.ui.notebook.files import Files, kept_files
from simpy_rwa.ui.notebook.kernel import notebook_shell
from simpy_rwa.ui.notebook.rows import PlottedRows, Rows

_log = logging.getLogger("simpy_rwa")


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


class _Logging:
    def update(self, status: Status) -> None:
        pass

    def notice(self, text: str) -> None:
        _log.warning(text)

    printed = notice


def load_scenario(name: str | Path, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a YAML file, a shipped scenario or a results folder. ``overrides`` is like ``--set``.

    >>> load_scenario("nsfnet_w16_f4", {"fibers": 8, "traffic.loads": [1600, 1700]})
    <Scenario nsfnet_w16_f4: 14 nodes, 21 links, W=16, F=8, unidirectional>
    """
    stem, document, notices = open_document(name, preferred="")
    for key, value in (overrides or {}).items():
        hold_fixed(document, document.assign(key, value, OVERRIDES), notices)
    return _announced(resolve(stem, document, notices))


def build_scenario(**settings: Any) -> Scenario:
    """Make a scenario from the keys of a YAML file.

    ``topology`` may also be a networkx graph, and a rule of yours a function or a class.

    >>> build_scenario(topology="ring6", wavelengths=8, traffic={"loads": [20]}, algorithms=["fwl"])
    <Scenario scenario: 6 nodes, 6 links, W=8, F=1, unidirectional>
    """
    return _announced(resolve("scenario", Document(settings, Path()), []))


def _announced(scenario: Scenario) -> Scenario:
    for notice in scenario.notices:
        _log.warning(notice)
    return scenario


def run(
    scenario: Scenario,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    trace: bool = False,
    fresh: bool = False,
) -> Results:
    """Simulate every algorithm at every load, as ``simpy-rwa run`` does, but save no figures.

    Files are written, and finished points reused, only if ``out`` names a folder.
    """
    if trace and out is None:
        raise InputError("trace=True needs a folder to write to. Give `out` too.")
    finished, files = _answer(scenario, SweepQuestion, out, Options(jobs, scheduler, trace, fresh))
    results = Results(result_rows(finished), scenario.varied, files=files)
    results.pairs = Rows(each_row(pair_rows(finished)), scenario.varied)
    results.links = Rows(each_row(link_rows(finished)), scenario.varied)
    results.classes = Rows(class_rows(finished), scenario.varied)
    results._cases = list(binned(finished).values())
    return results


def capacity(
    scenario: Scenario,
    blocking: float = 0.001,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
) -> PlottedRows:
    """The rows of ``capacity.csv``: the load that each algorithm carries at some blocking."""
    target = parsed("blocking", BLOCKING, blocking)
    searched = resolve(scenario.name, scenario.document, [], search=True)
    options = Options(jobs, scheduler, fresh=fresh)
    found, files = _answer(searched, lambda x: CapacityQuestion(x, target), out, options)
    return PlottedRows(capacity_rows(found), searched.varied, measured="load", files=files)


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
    document = scenario.document.copy()
    for notice in script_notices(document, survive, ""):
        _log.warning(notice)
        del document.data["failures"]
    searched = resolve(scenario.name, document, [], search=True)
    case = searched.only_case("dimension")
    goal = goal_of(case, load, blocking, cost, keep, survive, pair_blocking, "")
    options = Options(jobs, scheduler, fresh=fresh)
    designs, files = _answer(searched, lambda x: DimensionQuestion(x, goal), out, options)
    each = zip(design_rows(designs), designs.asked, strict=True)
    rows = (row | {"links": Rows(fiber_rows(designs, target))} for row, target in each)
    return PlottedRows(rows, files=files)


def risks(
    scenario: Scenario,
    load: float | None = None,
    *,
    nodes: bool = False,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
) -> PlottedRows:
    """The rows of ``risks.csv``: the harm that the failure of each link and group does.

    ``nodes`` adds the nodes, and ``load`` takes the place of the scenario's loads.
    """
    document, notices = scenario.document.copy(), list[str]()
    if load is not None:
        set_load(document, load, "load", notices)
    intact = resolve(scenario.name, document, notices, intact=True)
    _announced(
        replace(intact, notices=tuple(x for x in intact.notices if x not in scenario.notices))
    )
    options = Options(jobs, scheduler, fresh=fresh)
    rankings, files = _answer(intact, lambda x: RisksQuestion(x, bool(nodes)), out, options)
    return PlottedRows(risk_rows(rankings), intact.varied, files=files)


def _answer(
    scenario: Scenario,
    ask: Callable[[Scenario], Question[F]],
    out: str | Path | None,
    options: Options,
) -> tuple[F, Files]:
    """Answer the question that ``ask`` makes: in ``out``, or else in a temporary folder."""
    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"jobs is {options.jobs}. Use 1 or more.")
    with ExitStack() as stack:
        folder = Path(out or stack.enter_context(tempfile.TemporaryDirectory()))
        question = ask(_for_workers(scenario))
        runner = Runner(folder, options, stack.enter_context(_watching(scenario)))
        finished = runner.answer(question)
        files = kept_files(runner.folder, question.outputs)
    _warn_of_copies(scenario, named(runner.session.inputs, "file"))
    return finished, files


def _watching(scenario: Scenario) -> AbstractContextManager[Watcher]:
    """Progress is shown only in a notebook. Notices are logged there too."""
    if not notebook_shell():
        return nullcontext(_Logging())
    from simpy_rwa.ui.notebook.progress import CellProgress

    return CellProgress(scenario.name, _log.warning)


def _for_workers(scenario: Scenario) -> Scenario:
    pack = functools.cache(lambda own: packed(own, _log.warning))

    def sendable(algorithm: Algorithm) -> Algorithm:
        own, assignment = (
            pack(x) if x and x.given is not None else x
            for x in (algorithm.rules.own, algorithm.rules.own_assignment)
        )
        return replace(
            algorithm, rules=replace(algorithm.rules, own=own, own_assignment=assignment)
        )

    cases = (replace(x, algorithms=tuple(map(sendable, x.algorithms))) for x in scenario.cases)
    return replace(scenario, cases=tuple(cases))


def _warn_of_copies(scenario: Scenario, files: list[str]) -> None:
    files += [
        own.file for case in scenario.cases for x in case.algorithms for own in x.rules.user_rules
    ]
    if notice := loaded_twice(files):
        _log.warning(notice)


def chosen_case(scenario: Scenario, case: int | None) -> Case:
    count = len(scenario.cases)
    if (case is None and count > 1) or (case or 0) not in range(count):
        cases = listed(f"{i} ({each.label})" for i, each in enumerate(scenario.cases))
        raise InputError(f"case is {case}. Give one of these: {cases}.")
    return scenario.cases[case or 0]


def chosen_point(
    scenario: Scenario, algorithm: int | str, load: float | None, case: int | None
) -> tuple[Cell, Point]:
    """One point to run in this process, with its routes planned."""
    own = chosen_case(scenario, case)
    labels = [each.label for each in own.algorithms]
    if algorithm not in labels and algorithm not in range(len(labels)):
        raise InputError(unknown("algorithm", algorithm, labels))
    place = labels.index(algorithm) if isinstance(algorithm, str) else algorithm
    cell = Cell(own, own.algorithms[place], own.checked_load(load))
    with Session(scenario, Options(), _Logging()) as session:
        plans = plan(session, filter(None, [cell.algorithm.routes]))
    return cell, own.point(cell.algorithm, plans, cell.load)


class Simulation:
    """One point as a SimPy model in this process, to which you can add processes of your own.

    ``algorithm`` is a label or a place in the scenario's list. ``load`` defaults to the scenario's
    first, and ``case`` is a place among those that it varies.
    ``env`` is the ``simpy.Environment``, whose time is in holding times, and
    ``control_plane`` is the resource that holds the channels.
    """

    def __init__(
        self,
        scenario: Scenario,
        algorithm: int | str = 0,
        load: float | None = None,
        case: int | None = None,
    ):
        from simpy_rwa.simulation.run import Run

        self._cell, point = chosen_point(scenario, algorithm, load, case)
        _warn_of_copies(scenario, [])
        self._run = Run(replace(point, engine="simpy"))
        self._scenario, self._blanks = scenario, blank_findings(scenario)
        self.env = simpy.Environment()
        self.control_plane, self._traffic = self._run.start(self.env)

    def run(self) -> Row:
        """Run on until the scenario's requests are counted, and return the point's row."""
        self.env.run(until=self._traffic)
        return result_row(self._scenario, self._cell, self._run.measurement.outcome(), self._blanks)
