"""A scenario as it was read: what ``check`` says of it, and a report repeats."""

import math
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from simpy_rwa.errors import counted, listed
from simpy_rwa.network.classes import OUT_OF_REACH
from simpy_rwa.output.answer import Column, Part, Statement, Table
from simpy_rwa.output.html.paths import without_folders
from simpy_rwa.results.classes import has_classes
from simpy_rwa.scenario.case import Case, Scenario
from simpy_rwa.scenario.fairness import unequal_routes
from simpy_rwa.scenario.replayed_classes import shares_are_measured
from simpy_rwa.scenario.values import flow


def _of_case(case: Case) -> dict[str, Any]:
    network = case.network
    return {
        "nodes": len(network.nodes),
        "links": len(network.topology.links),
        "pairs": len(network.pairs),
        "pairs_with_traffic": int(np.count_nonzero(network.weights)),
        "wavelengths": network.wavelengths,
        "channels": network.channels,
        "algorithms": [algorithm.label for algorithm in case.algorithms],
        "loads": case.settings.traffic.loads or "auto",
    }


def _of_classes(case: Case) -> dict[str, Any]:
    """A class's ``widths`` are its slots with the guard, each up to some km or at any distance."""
    classes, members = case.network.classes, []
    for each, share, row in zip(classes.members, classes.shares, classes.widths, strict=True):
        reaches = dict(zip(row.tolist(), classes.reaches.tolist(), strict=True))
        reaches.pop(OUT_OF_REACH, None)
        widths = [{"slots": n, "reach": km if km < math.inf else None} for n, km in reaches.items()]
        own = {"name": each.name, "share": float(share), "gbps": each.gbps}
        members.append(own | {"recovery": each.recovery, "widths": widths})
    known = {"guard": classes.guard, "reach": case.settings.reach, "classes": members}
    return known | {"shares_of": "holding time" if shares_are_measured(case) else "requests"}


def facts(scenario: Scenario) -> dict[str, Any]:
    """A fact in which the cases differ is null, and is under ``cases`` for each."""
    classed = has_classes(scenario)
    each = [_of_case(case) | (_of_classes(case) if classed else {}) for case in scenario.cases]
    common = {key: x if all(y[key] == x for y in each) else None for key, x in each[0].items()}
    cases = [{"values": case.values, **x} for case, x in zip(scenario.cases, each, strict=True)]
    return {
        "name": scenario.name,
        **common,
        "notices": scenario.notices,
        "points": sum(case.points for case in scenario.cases),
        **({"cases": cases} if scenario.varied else {}),
    }


def fact_table(scenario: Scenario, unused: Collection[str] = ()) -> Table:
    rows: list[tuple[str, str]] = []
    for key in scenario.varied:
        values = dict.fromkeys(flow(case.values[key]) for case in scenario.cases)
        rows.append(("varies", f"{key}: {listed(values, 8)}"))
    first, *others = map(_texts, scenario.cases)
    for name, lines in first.items():
        if name not in unused:
            lines = lines if all(x[name] == lines for x in others) else ["differ from case to case"]
            rows += [("" if i else name, line) for i, line in enumerate(lines)]
    if "loads" not in unused:
        rows.append(("in all", counted(sum(case.points for case in scenario.cases), "run")))
    return Table("inputs", "The inputs", (Column(""), Column("")), rows, detail=True)


def _texts(case: Case) -> dict[str, list[str]]:
    known, settings = _of_case(case), case.settings
    loads = ", ".join(f"{case.load_per(load):.10g}" for load in settings.traffic.loads)
    unit = "Erlangs" if case.per == "network" else f"Erlangs per {case.per}"
    limit = f", or fewer if that gives ±{100 * settings.precision:g}%" if settings.precision else ""
    return {
        "pairs": [f"{known['pairs']:,}, with traffic for {known['pairs_with_traffic']:,}"],
        "channels": [
            f"{known['channels']:,} {settings.band_key}, on all fibers and in all directions"
        ],
        "loads": [f"{loads} {unit}" if loads else "chosen by the run"],
        "requests": [f"{settings.requests:,} for each algorithm and load{limit}"],
        "classes": list(_class_lines(case)) if case.network.classes.stated else [],
    }


def algorithm_table(scenario: Scenario) -> Table:
    rows = dict.fromkeys(
        (x.label, x.words(case.network.classes)) for case in scenario.cases for x in case.algorithms
    )
    return Table("algorithms", "The algorithms", (Column(""), Column("")), [*rows], detail=True)


def described(scenario: Scenario, unused: Collection[str], warnings: list[str]) -> Iterator[Part]:
    """What an answer says of its scenario."""
    yield algorithm_table(scenario)
    yield fact_table(scenario, unused)
    case, network = scenario.cases[0], scenario.cases[0].network
    km, fibers = (network.by_span(x).tolist() for x in (network.km, network.fibers))
    links = [
        (network.span_label(i), None if math.isnan(km[i]) else km[i], fibers[i])
        for i in range(len(km))
    ]
    columns = Column("link"), Column("km", "amount"), Column("fibers", "amount")
    if "links" not in unused:
        yield Table("links", case.named("The links"), columns, links, detail=True)
    # Someone else will read this, so files go by their names alone.
    folders = [str(path.parent) for path in input_files(scenario) if path.is_absolute()]
    for text in dict.fromkeys([*scenario.notices, *warnings]):
        yield Statement("notice", "caution", without_folders(text, folders), detail=True)
    for text, remedy in list(dict.fromkeys(filter(None, map(unequal_routes, scenario.cases))))[:1]:
        yield Statement("unequal_routes", "caution", text, remedy=remedy)


def _class_lines(case: Case) -> Iterator[str]:
    """A line for each class. Of many, the first few and the last."""
    known, lines = _of_classes(case), []
    for each in known["classes"]:
        parts = [f"{100 * each['share']:.3g}% of the {known['shares_of']}"]
        if each["recovery"]:
            parts.append(f"recovery {each['recovery']}")
        if case.network.classes.slotted:
            widths = (
                counted(x["slots"], "slot") + (f" up to {x['reach']:,g} km" if x["reach"] else "")
                for x in each["widths"]
            )
            parts.append(", else ".join(widths) + (", guard included" if known["guard"] else ""))
        unit = " Gb/s" if each["gbps"] and each["name"][0].isdigit() else ""
        lines.append(f"{each['name']}{unit}: {'; '.join(parts)}")
    if len(lines) > _MOST_CLASSES:
        lines[3:-1] = [f"... {len(lines) - 4:,} more"]
    yield from lines


_MOST_CLASSES = 8


def input_files(scenario: Scenario) -> Iterator[Path]:
    """The scenario's own file, and those that it names."""
    document = scenario.document
    yield from [document.source[0]] if document.source else []
    yield from (path for path, _ in document.files.values())
    yield from document.copies.values()
    for case in scenario.cases:
        if name := case.settings.traffic.replay:  # which may be too large to be among the files
            yield case.document.path(("traffic", "replay"), name)
