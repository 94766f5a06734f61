"""From a scenario's settings to its network."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

import networkx as nx

from simpy_rwa import limits
from simpy_rwa.errors import counted, listed, quoted, unknown
from simpy_rwa.network import builtin
from simpy_rwa.network.network import Network
from simpy_rwa.network.topology import Link, Topology, node_order
from simpy_rwa.study.document import Document, Place
from simpy_rwa.study.schema import LinkSpec, Settings


def build_network(settings: Settings, document: Document, notices: list[str]) -> Network:
    topology = _with_link_fibers(_topology(settings, document, notices), settings, document)
    converters = topology.nodes if settings.conversion == "full" else ()
    if isinstance(settings.conversion, list):
        converters = tuple(settings.conversion)
        _check_nodes(converters, topology.nodes, document, ("conversion",))
    weights, default_weight = _weights(topology, settings, document, notices)
    network = Network.build(
        topology,
        wavelengths=settings.wavelengths,
        fibers=settings.fibers,
        bidirectional=settings.lightpaths == "bidirectional",
        weights=weights,
        default_weight=default_weight,
        converters=converters,
    )
    if not network.weights.any():
        raise document.error(("traffic",), "every pair has weight 0. Give some pair traffic.")
    most = len(network.fibers) * int(network.fibers.max()) * network.wavelengths
    if most > limits.CHANNELS:
        raise document.error(
            ("wavelengths",),
            f"links × wavelengths × fibers comes to {most:,}, past the limit of "
            f"{limits.CHANNELS:,}. Use fewer wavelengths or fibers.",
        )
    return network


def _topology(settings: Settings, document: Document, notices: list[str]) -> Topology:
    spec = settings.topology
    if spec.links is not None:
        topology = _written_out(spec.links, document)
    else:
        topology = _named(spec.name or "", document)
    _check_size(len(topology.nodes), len(topology.links), document)
    graph = nx.Graph((link.a, link.b) for link in topology.links)
    graph.add_nodes_from(topology.nodes)
    parts = [sorted(part, key=node_order) for part in nx.connected_components(graph)]
    if len(parts) > 1:
        parts.sort(key=lambda part: (-len(part), node_order(part[0])))
        names = listed((f"{counted(len(part), 'node')} ({listed(part, 5)})" for part in parts), 6)
        raise document.error(
            ("topology",), f"the network falls into {len(parts)} components: {names}. Connect them."
        )
    return topology


def _named(name: str, document: Document) -> Topology:
    text = name.lower().replace("×", "x").replace(" ", "")
    if text == "nsfnet":
        return builtin.nsfnet()
    shape = re.fullmatch(r"ring([0-9]{1,9})|torus([0-9]{1,9})x([0-9]{1,9})", text)
    if not shape:
        raise document.error(
            ("topology",), unknown("topology", name, ["nsfnet", "torus5x5", "ring8"])
        )
    sizes = [int(size) for size in shape.groups() if size]
    if min(sizes) < (3 if shape[1] else 2):
        raise document.error(
            ("topology",), f"{quoted(name)} is too small. Use ring3, torus2x2 or more."
        )
    _check_size(sizes[0] * (1 if shape[1] else sizes[1]), 1, document)
    return builtin.ring(*sizes) if shape[1] else builtin.torus(*sizes)


def _written_out(specs: list[LinkSpec], document: Document) -> Topology:
    links: dict[frozenset[str], Link] = {}
    for i, spec in enumerate(specs):
        a, b = spec.between
        if a == b:
            raise document.error(
                ("topology", "links", i), f"a link from {quoted(a)} to itself. Remove it."
            )
        if frozenset((a, b)) in links:
            raise document.error(
                ("topology", "links", i),
                f"the link between {quoted(a)} and {quoted(b)} is listed twice. "
                "List it once, for both directions, and give it `fibers` if it has more.",
            )
        links[frozenset((a, b))] = Link(a, b, spec.fibers, spec.km)
    nodes = dict.fromkeys(node for spec in specs for node in spec.between)
    return Topology("network", tuple(nodes), tuple(links.values()))


def _check_size(nodes: int, links: int, document: Document) -> None:
    if not links:
        raise document.error(("topology",), "the network has no links. Give it at least one.")
    for count, most, noun in ((nodes, limits.NODES, "nodes"), (links, limits.LINKS, "links")):
        if count > most:
            raise document.error(
                ("topology",),
                f"{count:,} {noun} is past the limit of {most:,}. Use a smaller network.",
            )


def _check_nodes(
    names: Iterable[str], nodes: Collection[str], document: Document, place: Place
) -> None:
    for name in names:
        if name not in nodes:
            raise document.error(place, unknown("node", name, sorted(nodes, key=node_order)))


def _with_link_fibers(topology: Topology, settings: Settings, document: Document) -> Topology:
    links = {frozenset((link.a, link.b)): link for link in topology.links}
    seen = set()
    for i, spec in enumerate(settings.link_fibers):
        place, ends = ("link_fibers", i), frozenset(spec.between)
        _check_nodes(spec.between, topology.nodes, document, place)
        a, b = map(quoted, spec.between)
        if ends not in links:
            first = spec.between[0]
            neighbours = [node for pair in links if first in pair for node in pair - {first}]
            raise document.error(
                place, f"no link joins {a} and {b}. Use a neighbour of {a}: {listed(neighbours)}."
            )
        if ends in seen:
            raise document.error(
                place,
                f"the link between {a} and {b} is listed twice. One entry sets both directions.",
            )
        seen.add(ends)
        links[ends] = replace(links[ends], fibers=spec.fibers)
    return replace(topology, links=tuple(links.values()))


def _weights(
    topology: Topology, settings: Settings, document: Document, notices: list[str]
) -> tuple[dict[tuple[str, str], float], float]:
    traffic, nodes = settings.traffic, set(topology.nodes)
    weights: dict[tuple[str, str], float] = {}
    for i, spec in enumerate(traffic.weights):
        place, pair = ("traffic", "weights", i), (spec.source, spec.destination)
        _check_nodes(pair, nodes, document, place)
        a, b = map(quoted, pair)
        if spec.source == spec.destination:
            raise document.error(place, f"traffic from {a} to itself. Name two different nodes.")
        if pair in weights or (settings.lightpaths == "bidirectional" and pair[::-1] in weights):
            raise document.error(place, f"the pair {a}, {b} already has a weight. Keep one.")
        weights[pair] = spec.weight
    return weights, 1.0 if traffic.default_weight is None else traffic.default_weight
