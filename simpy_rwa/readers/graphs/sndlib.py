"""SNDlib's two formats: its native text, and XML."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from simpy_rwa.errors import quoted
from simpy_rwa.readers.graphs.markup import numbered
from simpy_rwa.readers.graphs.records import Records

SNDLIB_START = re.compile(r"^[ \t]*(\?SNDlib|NODES\s*\()", re.MULTILINE | re.IGNORECASE)
_SHAPES = {
    "NODES": (r"([^\s()]+)(?:\s*\(\s*(\S+)\s+([^\s)]+)\s*\))?", "NAME ( LONGITUDE LATITUDE )"),
    "LINKS": (r"[^\s(]+\s*\(\s*(\S+)\s+([^\s)]+)\s*\).*", "NAME ( NODE NODE ) ..."),
    "DEMANDS": (
        r"[^\s(]+\s*\(\s*(\S+)\s+([^\s)]+)\s*\)\s+\S+\s+(\S+).*",
        "NAME ( NODE NODE ) UNIT VALUE ...",
    ),
}


def read_sndlib(path: Path, text: str) -> Records:
    records = Records(path, "SNDlib's native format")
    section, number = None, 0
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("#")[0].strip()
        if section is None:
            opening = re.fullmatch(r"(NODES|LINKS|DEMANDS)\s*\(", line.upper())
            section = opening and opening[1]
        elif line == ")":
            section = None
        elif line:
            pattern, shape = _SHAPES[section]
            if not (found := re.fullmatch(pattern, line)):
                raise records.error(number, f"cannot read {quoted(line)}. Write it as: {shape}")
            if section == "NODES":
                records.add_node(number, found[1], {"x": found[2], "y": found[3]})
            elif section == "LINKS":
                records.add_link(number, found[1], found[2], {})
            else:
                records.add_demand(number, *found.groups())
    if section:
        raise records.error(number, f"{section} has no closing bracket. Is the file cut short?")

    # The format does not say whether coordinates are degrees or pixels.
    places = [node.position for node in records.nodes.values()]
    if all(place and abs(place[0]) <= 180 and abs(place[1]) <= 90 for place in places):
        records.nodes = {i: replace(node, geographic=True) for i, node in records.nodes.items()}
    return records


def read_sndlib_xml(path: Path, root: Element) -> Records:
    records = Records(path, "SNDlib XML")
    geographic = root.find(".//nodes[@coordinatesType='geographical']") is not None
    axes = ("longitude", "latitude") if geographic else ("x", "y")
    for place, node in numbered(root, "networkStructure/nodes/node"):
        position = (node.findtext(f"coordinates/{axis}") for axis in "xy")
        records.add_node(place, node.get("id"), dict(zip(axes, position, strict=True)))
    for place, link in numbered(root, "networkStructure/links/link"):
        records.add_link(place, link.findtext("source"), link.findtext("target"), {})
    for place, demand in numbered(root, "demands/demand"):
        records.add_demand(place, *map(demand.findtext, ("source", "target", "demandValue")))
    return records
