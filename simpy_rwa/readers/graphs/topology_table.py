"""Read a topology from a table: try each layout, and take the one that fits best."""

import re
from dataclasses import replace

import networkx as nx

from simpy_rwa import limits
from simpy_rwa.errors import counted, located, quoted
from simpy_rwa.network.topology import node_order
from simpy_rwa.readers.graphs.adjacency import adjacency_lists, adjacency_matrices
from simpy_rwa.readers.graphs.edge_list import edge_lists
from simpy_rwa.readers.graphs.records import Records
from simpy_rwa.readers.graphs.spellings import with_spellings_merged
from simpy_rwa.readers.tables.headers import find_header
from simpy_rwa.readers.tables.layouts import UNLIKELY, UNUSUAL, Reading, TableChoices, choose
from simpy_rwa.readers.tables.numerals import BLANKS, has_gaps, is_number, whole_number
from simpy_rwa.readers.tables.sheet import Sheet


def read_topology_table(sheet: Sheet, choices: TableChoices) -> Records:
    _check_size(sheet)
    if not choices.layout and _is_networkx_adjlist(sheet):
        choices = replace(choices, layout="adjacency-list", exact_names=True)
    header = find_header(sheet)
    readings = list(edge_lists(sheet, header))
    if choices.layout or not (header and header.ends.unmistakable):
        readings += adjacency_matrices(sheet, choices.exact_names)
        readings += adjacency_lists(sheet, choices.layout == "adjacency-list")
    if not choices.exact_names:
        readings = [*map(_with_spellings_merged, readings)]
    return choose(sheet, map(_weighed, readings), choices, _gist, _summary)


def _with_spellings_merged(reading: Reading[Records]) -> Reading[Records]:
    # In a matrix, two names that each have a row are two nodes.
    if isinstance(reading.outcome, Records) and reading.layout.endswith("list"):
        return replace(reading, outcome=with_spellings_merged(reading.outcome))
    return reading


def _check_size(sheet: Sheet) -> None:
    """Before any reading is tried, as each would take long to come to the same end."""
    if len(sheet.rows) > 11 * limits.LINKS or sheet.width > 2 * limits.NODES:
        raise located(
            sheet.source,
            None,
            f"{sheet.shape()} are past the limits of "
            f"{limits.NODES:,} nodes and {limits.LINKS:,} links. Use a smaller network.",
        )


def _is_networkx_adjlist(sheet: Sheet) -> bool:
    stamped = any(re.match(r"GMT \w{3} \w{3} \d", str(row)) for row in sheet.comments)
    heads = {row[0] for row in sheet.rows}
    for row in sheet.rows if stamped else ():
        if not heads.issuperset(row.cells) or len(heads) < len(sheet.rows):
            raise sheet.error(
                row,
                f"{quoted(row)} does not fit an adjacency list, which gives each node one row. "
                "If names have spaces, write it with delimiter=','.",
            )
    return stamped or sheet.source.lower().endswith(".adjlist")


def _weighed(reading: Reading[Records]) -> Reading[Records]:
    """With the doubts that the network itself raises."""
    records = reading.outcome
    if not isinstance(records, Records):
        return replace(reading, doubts=reading.doubts + UNLIKELY * reading.layout.endswith("list"))
    graph = nx.Graph((link.a, link.b) for link in records.links)
    graph.add_nodes_from(records.nodes)
    doubts = 0 if graph and nx.is_connected(graph) else UNLIKELY
    if reading.layout.endswith("list"):
        doubts += UNLIKELY * any(link.a == link.b for link in records.links)
        doubts += UNLIKELY * any(map(_is_like_a_length, records.nodes))
        doubts += UNUSUAL * any(link.km == 0 for link in records.links)
        mixed = len(set(map(is_number, records.nodes))) > 1
        doubts += UNUSUAL * (mixed or has_gaps(records.nodes))
    return replace(reading, doubts=reading.doubts + doubts)


def _is_like_a_length(name: str) -> bool:
    return name in {*BLANKS, "inf", "nan"} or (is_number(name) and whole_number(name) is None)


def _gist(records: Records) -> set[tuple[frozenset[int], float | None]]:
    """The links, whether the nodes are numbered from 0 or from 1."""
    rank = {name: i for i, name in enumerate(sorted(records.nodes, key=node_order))}
    return {(frozenset((rank[x.a], rank[x.b])), x.km) for x in records.links if x.a != x.b}


def _summary(records: Records) -> str:
    links = {ends for ends, _ in _gist(records)}
    return f"{counted(len(records.nodes), 'node')}, {counted(len(links), 'link')}"
