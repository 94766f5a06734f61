"""Build a scenario's network: its topology, converters and traffic weights."""

from dataclasses import replace

from simpy_rwa import limits
from simpy_rwa.errors import listed, quoted
from simpy_rwa.network.network import Network
from simpy_rwa.network.topology import Topology
from simpy_rwa.readers.notices import notice_lines
from simpy_rwa.readers.tables.layouts import TableChoices
from simpy_rwa.readers.traffic import read_traffic
from simpy_rwa.scenario.classes import build_classes
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.gravity import gravity_weights
from simpy_rwa.scenario.links import build_topology, check_file_keys, check_nodes
from simpy_rwa.scenario.schema import Settings

Weights = dict[tuple[str, str], float]


def build_network(settings: Settings, document: Document, notices: list[str]) -> Network:
    topology = build_topology(settings, document, notices)
    converters = topology.nodes if settings.conversion == "full" else ()
    if isinstance(settings.conversion, list):
        converters = tuple(settings.conversion)
        check_nodes(converters, topology.nodes, document, ("conversion",))
    brought = _brought_weights(topology, settings, document, notices)
    default_weight = settings.traffic.usual_weight
    network = Network.build(
        topology,
        wavelengths=settings.wavelengths,
        fibers=settings.fibers,
        bidirectional=settings.lightpaths == "bidirectional",
        weights=brought | _written_weights(topology, settings, document),
        default_weight=default_weight,
        converters=converters,
    )
    if not network.weights.any():
        raise document.error(("traffic",), "every pair has weight 0. Give some pair traffic.")
    most = len(network.fibers) * int(network.fibers.max()) * network.wavelengths
    if most > limits.CHANNELS:
        raise document.error(
            (settings.band_key,),
            f"links × {settings.band_key} × fibers comes to {most:,}, past the limit of "
            f"{limits.CHANNELS:,}. Use fewer {settings.band_key} or fibers.",
        )
    return replace(network, classes=build_classes(settings, network, document, notices))


def _brought_weights(
    topology: Topology, settings: Settings, document: Document, notices: list[str]
) -> Weights:
    """Those of a traffic file, of the nodes' sizes, or the demands in the topology's file."""
    traffic = settings.traffic
    check_file_keys(traffic, "traffic", document)
    if traffic.gravity:
        return gravity_weights(traffic.gravity, topology, document, notices)
    if traffic.file:
        source, path = traffic.file, document.path(("traffic", "file"), traffic.file)
        table = TableChoices("traffic", traffic.layout, traffic.sheet, traffic.row)
        demands = read_traffic(path, topology, traffic.order, table, notices)
        given, as_written = demands.weights, not demands.of_a_network
        account = [f"read as {demands.format}: {demands.summary()}", *demands.uses]
        remarks = list(demands.remarks)
    elif traffic.demands:
        source, given, as_written, remarks = topology.name, dict(topology.demands), False, []
        account = []
        if not given:
            raise document.error(
                ("traffic", "demands"),
                f"{source} carries no demands. Remove this key, or use `file`.",
            )
    else:
        return {}

    if loops := [a for (a, b), weight in given.items() if a == b and weight]:
        remarks.append(f"ignored traffic from a node to itself ({listed(loops, 3)})")
    given = {(a, b): weight for (a, b), weight in given.items() if a != b}
    two_way = any(weight and given.get((b, a)) for (a, b), weight in given.items())
    if settings.lightpaths == "bidirectional":
        if two_way:
            remarks.append("added the two directions of each pair, as lightpaths are bidirectional")
        given = _both_ways(given)
    elif not two_way and not as_written:
        remarks.append("its demands name each pair once, so each applies in both directions")
        given = _both_ways(given)
    elif not two_way:
        remarks.append("no pair has traffic in both directions; list both if that is not meant")
    notices += notice_lines(source, account, remarks)
    return given


def _both_ways(weights: Weights) -> Weights:
    sums = {(a, b): weight + weights.get((b, a), 0.0) for (a, b), weight in weights.items()}
    return sums | {(b, a): weight for (a, b), weight in sums.items()}


def _written_weights(topology: Topology, settings: Settings, document: Document) -> Weights:
    nodes = set(topology.nodes)
    weights: Weights = {}
    for i, spec in enumerate(settings.traffic.weights):
        place, pair = ("traffic", "weights", i), (spec.source, spec.destination)
        check_nodes(pair, nodes, document, place)
        a, b = map(quoted, pair)
        if spec.source == spec.destination:
            raise document.error(place, f"traffic from {a} to itself. Name two different nodes.")
        if pair in weights:
            raise document.error(place, f"the pair {a}, {b} already has a weight. Keep one.")
        weights[pair] = spec.weight
        if settings.lightpaths == "bidirectional":
            weights[spec.destination, spec.source] = spec.weight
    return weights
