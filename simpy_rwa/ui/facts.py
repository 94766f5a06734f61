"""What ``check`` says of a scenario."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simpy_rwa.errors import counted, listed
from simpy_rwa.scenario.case import Case, Scenario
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


def facts(scenario: Scenario) -> dict[str, Any]:
    """A fact in which the cases differ is null, and is under ``cases`` for each."""
    each = [_of_case(case) for case in scenario.cases]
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
        yield f"{name:<12}{texts[0] if len(set(texts)) == 1 else 'differ from case to case'}"
    yield f"in all      {counted(sum(case.points for case in scenario.cases), 'point')}"


_NAMES = ("pairs", "channels", "algorithms", "loads", "requests")


def _texts(case: Case) -> list[str]:
    known, settings = _of_case(case), case.settings
    limit = "up to " if settings.precision else ""
    return [
        f"{known['pairs']:,}, of which {known['pairs_with_traffic']:,} have traffic",
        f"{known['channels']:,}",
        ", ".join(known["algorithms"]),
        ", ".join(map(load_text, settings.traffic.loads)) or "auto",
        f"{limit}{settings.requests:,} a point, on the {settings.engine} engine",
    ]
