"""Changes that might lower blocking, and the commands that test them."""

import math
import os
import shlex
import subprocess
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from simpy_rwa.errors import InputError
from simpy_rwa.results.finished import Cell
from simpy_rwa.scenario.algorithms import Algorithm
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.scenario.reach import takes_converters
from simpy_rwa.scenario.resolving import override, resolve

Changes = dict[str, Any]  # new values, by dotted key


@dataclass(frozen=True)
class Invocation:
    """How a run was started."""

    words: tuple[str, ...]  # the scenario and its overrides, as they were typed
    out: Path

    def without(self, keys: Collection[str]) -> list[str]:
        """Its words, less the overrides that new values of ``keys`` would replace."""
        name, *options = self.words  # each option has one value
        replaced = tuple(f"{key}." for key in keys)
        kept = [name]
        for option, value in zip(options[::2], options[1::2], strict=True):
            if option != "--set" or not f"{value.partition('=')[0].strip()}.".startswith(replaced):
                kept += [option, value]
        return kept


@dataclass(frozen=True)
class Remedy:
    """A change to the scenario that is worth a test."""

    purpose: str  # follows "To"
    folder: str  # for its results, within the run's own
    changes: Callable[[Cell], Changes | None]  # None where it does not apply


def _entry(cell: Cell) -> Any:
    """The point's algorithm as it was written, in its short form if that means the same."""
    case, algorithm = cell.case, cell.algorithm
    entry = case.document.data["algorithms"][case.place_of(algorithm)]
    usual = {"policy": algorithm.rules.policy, "routes": algorithm.rules.kind.routes}
    return algorithm.rules.policy if entry == usual else entry


def _converts(algorithm: Algorithm) -> bool:
    return takes_converters(algorithm.rules)


def _converters(cell: Cell) -> Changes | None:
    network = cell.case.network
    if not _converts(cell.algorithm) or len(network.converters) == len(network.nodes):
        return None
    every = all(map(_converts, cell.case.algorithms))
    return {"conversion": "full"} | ({} if every else {"algorithms": [_entry(cell)]})


def _band(cell: Cell) -> str:
    """The scenario's own name for W."""
    return "slots" if "slots" in {*cell.case.values, *cell.case.document.data} else "wavelengths"


def _split_channels(cell: Cell) -> Changes | None:
    settings, links = cell.case.settings, cell.case.network.topology.links
    if settings.wavelengths % 2 or any(link.fibers for link in links):
        return None
    return {_band(cell): settings.wavelengths // 2, "fibers": 2 * settings.fibers}


def _more_fibers(cell: Cell) -> Changes | None:
    some_own = any(link.fibers for link in cell.case.network.topology.links)
    return None if some_own else {"fibers": cell.case.settings.fibers + 1}


def _more_wavelengths(cell: Cell) -> Changes:
    return {_band(cell): math.ceil(1.25 * cell.case.settings.wavelengths)}


def _no_refusals(cell: Cell) -> Changes | None:
    """Beside the algorithm, one that has the same candidates and takes any that fits."""
    routes, rules = cell.algorithm.routes, cell.algorithm.rules
    classes = cell.case.network.classes
    if classes.limited and not routes:
        return None  # no policy searches all paths within a reach
    other: Changes = {"policy": "alternate" if routes else "spread"}
    if routes and routes.count:
        other |= {"routes": routes.method, "routes_per_pair": routes.count}
    elif routes:
        other["routes"] = {"file": routes.method}
    if routes and classes.slotted and not rules.own_assignment:  # it decides how slots fragment
        other["assignment"] = rules.assignment
    if rules.recovery != "none":
        other["recovery"] = rules.recovery
    return {"algorithms": [_entry(cell), other if len(other) > 1 else other["policy"]]}


def _higher_loads(cell: Cell) -> Changes | None:
    return None if cell.case.failures or cell.case.replay else {"traffic.loads": "auto"}


CONVERTERS = Remedy("test converters", "converters", _converters)
REGENERATORS = Remedy("test converters, which regenerate", "converters", _converters)
SPLIT_CHANNELS = Remedy("test the same channels on more fibers", "split", _split_channels)
MORE_FIBERS = Remedy("test more fibers", "more-fibers", _more_fibers)
MORE_WAVELENGTHS = Remedy("test more wavelengths", "more-wavelengths", _more_wavelengths)
MORE_SLOTS = Remedy("test more slots", "more-slots", _more_wavelengths)
NO_REFUSALS = Remedy("test one that never refuses", "no-refusals", _no_refusals)
HIGHER_LOADS = Remedy("find loads that block", "auto", _higher_loads)


def first_test(
    remedies: tuple[Remedy, ...], scenario: Scenario, cell: Cell, run: Invocation
) -> tuple[Remedy, list[str]] | None:
    """The first remedy that the scenario allows, and the arguments of the run that tests it."""
    for remedy in remedies:
        if not (changes := remedy.changes(cell)):
            continue
        varied = set(scenario.varied) - {"traffic.loads"}
        if set(changes) <= varied:
            return None  # this run has measured it
        if set(changes) & varied:
            continue  # its cases could not be set beside this run's
        changes |= cell.case.keeping_load(cell.load, changes)
        try:
            sets = [f"{key}={_text(value)}" for key, value in changes.items()]
            document = scenario.document.copy()
            override(document, sets, [])
            resolve(scenario.name, document, [])
        except (InputError, yaml.YAMLError):
            continue
        options = (word for each in sets for word in ("--set", each))
        return remedy, [*run.without(changes), *options, "--out", str(run.out / remedy.folder)]
    return None


def _text(value: Any) -> str:
    """As YAML on one line."""
    listed: str = yaml.safe_dump(
        [value], default_flow_style=True, sort_keys=False, width=math.inf, allow_unicode=True
    )
    return listed.strip()[1:-1]


def command_lines(arguments: list[str], width: int) -> Iterator[str]:
    """A ``run`` command, to be pasted into a shell."""
    if os.name == "nt":  # whose shells have no common way to continue a line
        yield subprocess.list2cmdline(["simpy-rwa", "run", *arguments])
        return
    parts = ["simpy-rwa run"]
    for word in arguments:  # an option stays with its value
        if word.startswith("--"):
            parts.append(word)
        else:
            parts[-1] += f" {shlex.quote(word)}"
    line = " "
    for part in parts:
        if line.strip() and len(f"{line} {part} \\") > width:
            yield f"{line} \\"
            line = "   "
        line += f" {part}"
    yield line
