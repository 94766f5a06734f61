"""Detect a file's format from its content, and choose the reader for it."""

from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import located, quoted
from simpy_rwa.files import decode, read_bytes
from simpy_rwa.readers.graphs import gnpy, markup, networkx_text, sndlib
from simpy_rwa.readers.graphs.gml import is_gml, read_gml
from simpy_rwa.readers.graphs.net2plan import read_net2plan
from simpy_rwa.readers.graphs.node_link import load_json, read_node_link
from simpy_rwa.readers.graphs.pajek import PAJEK_START, read_pajek
from simpy_rwa.readers.graphs.records import Records
from simpy_rwa.readers.graphs.topology_table import read_topology_table
from simpy_rwa.readers.tables.delimited import array_rows, text_sheet
from simpy_rwa.readers.tables.layouts import TableChoices
from simpy_rwa.readers.tables.sheet import Sheet
from simpy_rwa.readers.tables.workbook import choose_sheet, is_workbook, read_workbook


def read_records(path: Path, choices: TableChoices, notices: list[str]) -> Records:
    """What a topology file says."""
    content = read_content(path, choices, limits.TOPOLOGY_BYTES, notices)
    if isinstance(content, Records):
        return content
    records = read_topology_table(content, choices)
    records.remarks[:0] = content.remarks
    return records


def read_content(
    path: Path, choices: TableChoices, most: int, notices: list[str]
) -> Records | Sheet:
    """A network, or a table that has yet to be understood."""
    data = read_bytes(path, most)
    if is_workbook(data):
        sheets = read_workbook(path, data, choices, most)
        plain = choices.layout or choices.section != "topology"
        return (not plain and gnpy.read_gnpy_workbook(sheets)) or choose_sheet(
            path, sheets, choices
        )
    text = decode(path, data, notices)
    content = _network(path, text) or text_sheet(path, text)
    tabular = isinstance(content, Sheet)
    for key, fits in (("sheet", False), ("layout", tabular), ("row", tabular)):
        if getattr(choices, key) and not fits:
            kind = content.format if isinstance(content, Records) else "plain text"
            raise located(
                path,
                None,
                f"is {kind}, and has no {key}s. Remove `{key}` under `{choices.section}`.",
            )
    return content


def _network(path: Path, text: str) -> Records | None:
    first, ending = text.lstrip()[:1], path.suffix.lower()
    table = ending in (".csv", ".tsv")
    if ending in (".xml", ".graphml", ".gexf", ".n2p") or (first == "<" and not table):
        return _xml(path, text)
    if (ending == ".json" and not array_rows(path, text)) or (first == "{" and not table):
        document = load_json(path, text)
        network = gnpy.gnpy_network(document)
        return gnpy.read_gnpy_json(path, network) if network else read_node_link(path, document)
    if ending == ".gml" or is_gml(text):
        return read_gml(path, text)
    if sndlib.SNDLIB_START.search(text):
        return sndlib.read_sndlib(path, text)
    if PAJEK_START.search(text):
        return read_pajek(path, text)
    if networkx_text.GRAPH6_START.match(text):
        return networkx_text.read_graph6(path, text)
    return networkx_text.read_with_dicts(path, text) if networkx_text.has_dicts(text) else None


def _xml(path: Path, text: str) -> Records:
    root = markup.parse_xml(path, text)
    if root.tag == "graphml":
        return markup.read_graphml(path, root)
    if root.tag == "gexf":
        return markup.read_gexf(path, root)
    if root.find("networkStructure") is not None:
        return sndlib.read_sndlib_xml(path, root)
    if root.tag == "network":
        return read_net2plan(path, root)
    raise located(
        path, 1, f"unknown XML format {quoted(root.tag)}. Use GraphML, GEXF, SNDlib or Net2Plan."
    )
