"""The text of ``dimensioned.yaml``: a scenario with the fibers that ``dimension`` found."""

from collections.abc import Mapping
from typing import Any

import yaml

from simpy_rwa.results.finished import Target
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.simulation.point import Outcome


def designed_scenario(
    scenario: Scenario,
    target: Target,
    fibers: tuple[int, ...],
    load: float,
    outcome: Outcome,
    copies: Mapping[str, str],
) -> str:
    """The scenario with those fibers, and with the folder's copies in place of its files."""

    def moved(key: str, value: Any) -> Any:
        if isinstance(value, dict) and key != "parameters":
            return {name: moved(name, item) for name, item in value.items()}
        if isinstance(value, list):
            return [moved(key, item) for item in value]
        if key in ("file", "policy", "assignment"):
            name, colon, function = (value, "", "") if key == "file" else value.rpartition(":")
            return copies.get(name, name) + colon + function
        return value

    data: dict[str, Any] = moved("", target.case.resolved())
    data["description"] = f"{scenario.title()}, dimensioned"
    data["algorithms"] = [data["algorithms"][target.case.place_of(target.algorithm)]]
    data["traffic"]["loads"] = [load]
    data["requests"] = outcome.bins.requests
    data["engine"] = "compiled"
    for key in ("baseline", "precision", "link_fibers"):
        data.pop(key, None)
    network = target.case.network
    data["link_fibers"] = [
        {"between": [network.nodes[a], network.nodes[b]], "fibers": count}
        for (a, b), count in zip(network.spans, fibers, strict=True)
    ]
    return yaml.safe_dump(data, sort_keys=False, default_flow_style=None, allow_unicode=True)
