"""The gravity model of traffic: a pair's weight is the product of its two nodes' sizes."""

from simpy_rwa.errors import counted, listed, quoted, unknown
from simpy_rwa.network.topology import Topology
from simpy_rwa.readers.node_sizes import read_sizes
from simpy_rwa.readers.tables.node_names import NodeNames
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.schema import SizesFile

_PLACE = ("traffic", "gravity")


def gravity_weights(
    given: SizesFile | dict[str, float], topology: Topology, document: Document, notices: list[str]
) -> dict[tuple[str, str], float]:
    nodes = NodeNames(topology.nodes)
    if isinstance(given, SizesFile):
        sizes = read_sizes(document.path(_PLACE, given.file), nodes, given.sheet, notices)
    else:
        sizes = _written_sizes(given, nodes, document)
    if missing := [node for node in nodes.by_name if node not in sizes]:
        where = f"{given.file} has" if isinstance(given, SizesFile) else "there is"
        raise document.error(
            _PLACE,
            f"{where} no size for {counted(len(missing), 'node')}: "
            f"{listed(map(quoted, missing), 6)}. Give every node one; 0 means no traffic.",
        )
    if sum(size > 0 for size in sizes.values()) < 2:
        raise document.error(_PLACE, "no pair has traffic. Give two or more nodes a size above 0.")
    return {(a, b): x * y for a, x in sizes.items() for b, y in sizes.items() if a != b}


def _written_sizes(
    given: dict[str, float], nodes: NodeNames, document: Document
) -> dict[str, float]:
    sizes: dict[str, float] = {}
    for name, size in given.items():
        if (node := nodes.find(name)) is None:
            raise document.error((*_PLACE, name), unknown("node", name, nodes.by_name))
        if node in sizes:
            raise document.error((*_PLACE, name), f"{quoted(node)} already has a size. Keep one.")
        sizes[node] = size
    return sizes
