"""The Python interface, less each question's own function."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import simpy

from simpy_rwa.errors import InputError, listed, unknown
from simpy_rwa.policies.agents import Agent as Agent
from simpy_rwa.questions.calling import Logging, log, warn_of_copies
from simpy_rwa.questions.opening import open_document
from simpy_rwa.questions.routes import plan
from simpy_rwa.questions.run.question import Results as Results
from simpy_rwa.questions.session import Options, Session
from simpy_rwa.results.finished import Cell
from simpy_rwa.results.reading import Row
from simpy_rwa.results.rows import (
    blank_findings,
    result_row,
)
from simpy_rwa.scenario.case import Case
from simpy_rwa.scenario.case import Scenario as Scenario
from simpy_rwa.scenario.document import OVERRIDES, Document
from simpy_rwa.scenario.resolving import resolve
from simpy_rwa.scenario.vary import hold_fixed
from simpy_rwa.simulation.point import Point


def load_scenario(name: str | Path, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a YAML file, a shipped scenario or a results folder. ``overrides`` is like ``--set``.

    >>> load_scenario("nsfnet_w16_f4", {"fibers": 8, "traffic.loads": [1600, 1700]})
    <Scenario nsfnet_w16_f4: 14 nodes, 21 links, 8 fibers per link, 16 wavelengths per fiber>
    """
    stem, document, notices = open_document(name, preferred="")
    for key, value in (overrides or {}).items():
        hold_fixed(document, document.assign(key, value, OVERRIDES), notices)
    return _announced(resolve(stem, document, notices))


def build_scenario(**settings: Any) -> Scenario:
    """Make a scenario from the keys of a YAML file.

    ``topology`` may also be a networkx graph, and a rule of yours a function or a class.

    >>> build_scenario(topology="ring6", wavelengths=8, traffic={"loads": [20]}, algorithms=["fwl"])
    <Scenario scenario: 6 nodes, 6 links, 1 fiber per link, 8 wavelengths per fiber>
    """
    return _announced(resolve("scenario", Document(settings, Path()), []))


def _announced(scenario: Scenario) -> Scenario:
    for notice in scenario.notices:
        log.warning(notice)
    return scenario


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
    with Session(scenario, Options(), Logging()) as session:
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
        warn_of_copies(scenario, [])
        self._run = Run(replace(point, engine="simpy"))
        self._scenario, self._blanks = scenario, blank_findings(scenario)
        self.env = simpy.Environment()
        self.control_plane, self._traffic = self._run.start(self.env)

    def run(self) -> Row:
        """Run on until the scenario's requests are counted, and return the point's row."""
        self.env.run(until=self._traffic)
        return result_row(self._scenario, self._cell, self._run.measurement.outcome(), self._blanks)
