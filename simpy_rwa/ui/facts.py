"""What ``check`` says of a scenario."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from simpy_rwa.errors import counted, listed
from simpy_rwa.network.classes import OUT_OF_REACH
from simpy_rwa.scenario.case import Case, Scenario
from simpy_rwa.scenario.replayed_classes import shares_are_measured
from simpy_rwa.scenario.values import flow
from simpy_rwa.ui.words import load_text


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


def _has_classes(scenario: Scenario) -> bool:
    return any(case.network.classes.stated for case in scenario.cases)


def facts(scenario: Scenario) -> dict[str, Any]:
    """A fact in which the cases differ is null, and is under ``cases`` for each."""
    classed = _has_classes(scenario)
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


def fact_lines(scenario: Scenario) -> Iterator[str]:
    yield f"{scenario.name} is valid: {scenario.summary()}"
    for key in scenario.varied:
        values = dict.fromkeys(flow(case.values[key]) for case in scenario.cases)
        yield f"varies      {key}: {listed(values, 8)}"
    for name, *texts in zip(_NAMES, *map(_texts, scenario.cases), strict=True):
        if name == "loads" and len(set(texts)) > 1:  # they may be stated alike
            texts = [text.partition(", which is")[0] for text in texts]
        yield f"{name:<12}{texts[0] if len(set(texts)) == 1 else 'differ from case to case'}"
    if _has_classes(scenario):
        first, *others = (list(_class_lines(case)) for case in scenario.cases)
        lines = first if all(x == first for x in others) else ["differ from case to case"]
        yield from (f"{'' if i else 'classes':<12}{line}" for i, line in enumerate(lines))
    yield f"in all      {counted(sum(case.points for case in scenario.cases), 'point')}"


def _class_lines(case: Case) -> Iterator[str]:
    """A line for each class. Of many, the first few and the last."""
    known, lines = _of_classes(case), []
    for each in known["classes"]:
        widths = ", ".join(
            f"{x['slots']} " + (f"to {x['reach']:,g} km" if x["reach"] else "at any distance")
            for x in each["widths"]
        )
        recovery = f"; recovery {each['recovery']}" if each["recovery"] else ""
        slots = "slots with the guard" if known["guard"] else "slots"
        share = f"{100 * each['share']:.3g}%"
        share += " of the file's holding time" * (known["shares_of"] != "requests")
        lines.append(f"{each['name']}: {share}{recovery}; {slots}: {widths}")
    if len(lines) > _MOST_CLASSES:
        lines[3:-1] = [f"... {len(lines) - 4:,} more"]
    yield from lines


_MOST_CLASSES = 8
_NAMES = ("pairs", "channels", "algorithms", "loads", "requests")


def _loads_text(case: Case) -> str:
    loads = case.settings.traffic.loads
    totals = ", ".join(map(load_text, loads))
    if case.per == "network" or not loads:
        return totals or "auto"
    stated = ", ".join(load_text(case.load_per(load)) for load in loads)
    return f"{stated} per {case.per}, which is {totals} Erlangs in all"


def _texts(case: Case) -> list[str]:
    known, settings = _of_case(case), case.settings
    limit = "up to " if settings.precision else ""
    return [
        f"{known['pairs']:,}, of which {known['pairs_with_traffic']:,} have traffic",
        f"{known['channels']:,}",
        ", ".join(known["algorithms"]),
        _loads_text(case),
        f"{limit}{settings.requests:,} a point, on the {settings.engine} engine",
    ]
