"""Telling topology formats apart by their content, and finding topohub's networks."""

import importlib.util
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import unknown
from simpy_rwa.files import read_text
from simpy_rwa.network.readers.edge_list import read_edge_list
from simpy_rwa.network.readers.graphs import GML_START, read_gml, read_json
from simpy_rwa.network.readers.markup import read_xml
from simpy_rwa.network.readers.records import Records
from simpy_rwa.network.readers.sndlib import SNDLIB_START, read_sndlib


def read_records(path: Path, notices: list[str]) -> Records:
    text = read_text(path, notices, limits.TOPOLOGY_BYTES)
    first, ending = text.lstrip()[:1], path.suffix.lower()
    table = ending in (".csv", ".tsv")
    if ending in (".xml", ".graphml", ".n2p") or (first == "<" and not table):
        return read_xml(path, text)
    if ending == ".json" or (first == "{" and not table):
        return read_json(path, text)
    if ending == ".gml" or GML_START.search(text):
        return read_gml(path, text)
    if SNDLIB_START.search(text):
        return read_sndlib(path, text)
    return read_edge_list(path, text)


def topohub_networks() -> dict[str, Path]:
    """Its node-link files by name. Raises LookupError if it is not installed."""
    package = importlib.util.find_spec("topohub")
    if package is None or package.origin is None:
        raise LookupError(
            'topohub is not installed. Install the extra: pip install ".[topologies]"'
        )
    data = Path(package.origin).with_name("data")
    return {p.relative_to(data).with_suffix("").as_posix(): p for p in sorted(data.rglob("*.json"))}


def topohub_file(name: str) -> Path:
    """Raises LookupError, with a message for the user, if there is no one such network."""
    networks = topohub_networks()
    wanted = name.lower().replace("zoo/", "topozoo/").replace("topotopo", "topo")
    matches = [key for key in networks if f"/{key.lower()}".endswith(f"/{wanted}")]
    if len(matches) != 1:
        raise LookupError(unknown("network", name, matches or networks))
    return networks[matches[0]]
