"""The text of ``dimensioned.yaml``: a scenario with the fibers that ``dimension`` found."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import yaml

from simpy_rwa.planning.methods import SOLVED_METHODS
from simpy_rwa.results.finished import Target
from simpy_rwa.scenario.algorithms import RouteSet
from simpy_rwa.scenario.case import Case, Scenario
from simpy_rwa.scenario.file_names import renamed_files
from simpy_rwa.scenario.idle_keys import idle_keys
from simpy_rwa.scenario.sections import FROM_PYTHON
from simpy_rwa.scenario.values import literal
from simpy_rwa.simulation.failures.plan import Failures
from simpy_rwa.simulation.point import Outcome

# The keys of `traffic` that give the weights of the pairs.
_OF_WEIGHTS = ("file", "layout", "sheet", "row", "order", "demands", "weights", "default_weight")


def designed_routes(target: Target, fibers: tuple[int, ...]) -> RouteSet | None:
    """The algorithm's route set on the network with those fibers."""
    routes = target.algorithm.routes
    return routes and replace(routes, network=target.case.network.with_fibers(fibers))


def designed_scenario(
    scenario: Scenario,
    target: Target,
    fibers: tuple[int, ...],
    load: float,
    outcome: Outcome,
    copies: Mapping[str, str],
    survives: bool,
) -> str:
    """The scenario with those fibers, and with the folder's copies in place of its files."""
    case, network = target.case, target.case.network
    data: dict[str, Any] = renamed_files(case.resolved(), lambda _, name: copies.get(name, name))
    data["description"] = f"{scenario.title(ignored=['fibers'])}, dimensioned"
    entry = data["algorithms"][case.place_of(target.algorithm)]
    data["algorithms"] = [entry]
    for role, own in target.algorithm.rules.own_by_role.items():
        if not own.file:  # its bare name might be that of one of our rules
            entry[role] = f"{FROM_PYTHON}{own.name}"
    if (routes := designed_routes(target, fibers)) and (held := copies.get(f"plan:{routes.key}")):
        entry["routes"] = {"file": held}
        entry.pop("routes_per_pair", None)
    if held := copies.get(f"topohub:{case.settings.topology.topohub}"):
        del data["topology"]["topohub"]
        data["topology"]["file"] = held
    traffic = case.settings.traffic
    if case.settings.topology.graph is not None and (traffic.demands or traffic.order == "file"):
        # A list of links has neither the graph's demands nor the order of its nodes.
        kept = {key: value for key, value in data["traffic"].items() if key not in _OF_WEIGHTS}
        data["traffic"] = kept | _weights(case)
    data["traffic"]["loads"] = [load]
    data["traffic"].pop("per", None)
    data["requests"] = outcome.bins.requests
    data["engine"] = "compiled"
    _drop_idle_keys(data, target, fibers, survives)
    data["link_fibers"] = [
        {"between": [network.nodes[a], network.nodes[b]], "fibers": count}
        | ({"line": line} if line else {})
        for (a, b), count, line in zip(network.spans, fibers, network.span_lines, strict=True)
    ]
    text = yaml.dump(
        data, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    return str(text).replace("\u00a0", r"\_")  # or else it would be read as a plain space


def _drop_idle_keys(
    data: dict[str, Any], target: Target, fibers: tuple[int, ...], survives: bool
) -> None:
    """Remove the keys that would have no effect in the designed scenario."""
    (entry,), case = data["algorithms"], target.case
    # Each link gets its own fibers, and the algorithm has its own number of routes.
    for key in ("baseline", "precision", "link_fibers", "fibers", "routes_per_pair"):
        data.pop(key, None)
    if entry.get("routes") not in tuple(SOLVED_METHODS):
        del data["planning_seconds"]
    spec = case.settings.algorithms[case.place_of(target.algorithm)]
    designed = replace(
        case,
        settings=case.settings.model_copy(update={"algorithms": [spec]}),
        network=case.network.with_fibers(fibers),
        algorithms=(target.algorithm,),
        # `risks` will fail its links, and then uses the keys about recovery.
        failures=case.failures or (Failures() if survives else None),
    )
    idle = idle_keys(designed).keys() - (["disjoint"] if case.network.node_disjoint else [])
    sections = {"": data, "algorithms.0": entry, **{x: data[x] for x in ("topology", "traffic")}}
    for section, _, key in (name.rpartition(".") for name in idle):
        if isinstance(sections.get(section), dict):
            sections[section].pop(key, None)


def _weights(case: Case) -> dict[str, Any]:
    nodes, pairs, weights = case.network.nodes, case.network.pairs, case.network.weights.tolist()
    listed = [
        {"source": nodes[a], "destination": nodes[b], "weight": weight}
        for (a, b), weight in zip(pairs, weights, strict=True)
        if weight
    ]
    return {"default_weight": 0, "weights": listed}


class _Dumper(yaml.SafeDumper):
    """Also quotes the text that only our reader would take for something else, such as 08."""

    def text(self, value: str) -> yaml.ScalarNode:
        plain = literal(value) == value and value.isprintable()
        return self.represent_scalar("tag:yaml.org,2002:str", value, None if plain else '"')


_Dumper.add_representer(str, _Dumper.text)
