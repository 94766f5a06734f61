"""Traffic files: a table, or the demands in a network's file."""

import re
from dataclasses import replace
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import located, unknown
from simpy_rwa.network.topology import Topology
from simpy_rwa.readers.formats import read_content
from simpy_rwa.readers.graphs.net2plan import NET2PLAN
from simpy_rwa.readers.graphs.records import Records
from simpy_rwa.readers.notices import summed
from simpy_rwa.readers.tables.layouts import TableChoices
from simpy_rwa.readers.tables.node_names import NodeNames
from simpy_rwa.readers.tables.numerals import counts_up
from simpy_rwa.readers.traffic_table import Demands, read_traffic_table


def read_traffic(
    path: Path, topology: Topology, order: str | None, choices: TableChoices, notices: list[str]
) -> Demands:
    """``order`` is that of the topology's nodes which a file without names follows."""
    content = read_content(path, choices, limits.FILE_BYTES, notices)
    if isinstance(content, Records):
        # Net2Plan itself applies a traffic matrix to a design by the places of their nodes.
        in_step = content.format == topology.format == NET2PLAN
        return _demands(content, NodeNames(topology.nodes, order or ("file" if in_step else None)))
    demands = read_traffic_table(content, NodeNames(topology.nodes, order), choices)
    return replace(demands, remarks=[*content.remarks, *demands.remarks])


def _demands(records: Records, nodes: NodeNames) -> Demands:
    if not records.demands:
        raise located(
            records.source, None, f"is {records.format} with no demands. Name a file that has some."
        )
    labels = {i: node.label or i for i, node in records.nodes.items()}
    wanted = dict.fromkeys(i for pair in records.demands for i in pair)
    remarks = [*records.remarks, *summed(records.repeated_pairs())]
    names = {i: nodes.find(f"{labels[i]}#{i}") or nodes.find(labels[i]) for i in wanted}
    numbers = [re.sub(r"(?i)^node ?", "", label) for label in labels.values()]
    if not all(names.values()) and counts_up(numbers):
        if len(labels) != len(nodes):
            raise located(
                records.source,
                None,
                f"has {len(labels)} nodes without names, and the topology has {len(nodes)}. "
                "Name the traffic file that goes with it.",
            )
        if question := nodes.question(labels.values()):
            raise located(records.source, None, question)
        ordered, remark = nodes.ordered()
        names = dict(zip(labels, ordered, strict=True))
        remarks.append(remark)
    weights: dict[tuple[str, str], float] = {}
    for (a, b), weight in records.demands.items():
        source, destination = names[a], names[b]
        if source is None or destination is None:
            stranger = labels[b if source else a]
            raise located(records.source, None, unknown("node", stranger, nodes.by_name))
        weights[source, destination] = weights.get((source, destination), 0.0) + weight
    return Demands(weights, records.format, [], remarks, of_a_network=True)
