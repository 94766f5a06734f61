"""The XML formats: GraphML, SNDlib's and Net2Plan's."""

import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from simpy_rwa.errors import located, quoted
from simpy_rwa.network.readers.records import Records


def read_xml(path: Path, text: str) -> Records:
    if (entity := text.find("<!ENTITY")) >= 0:
        line = text.count("\n", 0, entity) + 1
        raise located(path, line, "defines an XML entity, which is not read. Write its text out.")
    try:
        # The text is decoded already, whatever its declaration says.
        root = ElementTree.fromstring(re.sub(r"<\?xml[^>]*>", "", text, count=1))
    except ElementTree.ParseError as error:
        why = error.msg.split(":")[0]
        raise located(
            path, error.position[0], f"not valid XML ({why}). Correct it, or export it again."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    records = Records(path)
    if root.tag == "graphml":
        _graphml(root, records)
    elif root.find("networkStructure") is not None:
        _sndlib(root, records)
    elif root.tag == "network":
        _net2plan(root, records)
    else:
        raise located(
            path, 1, f"unknown XML format {quoted(root.tag)}. Use GraphML, SNDlib or Net2Plan."
        )
    return records


def _numbered(parent: Element, query: str) -> list[tuple[str, Element]]:
    return [(f"<{e.tag}> number {i}", e) for i, e in enumerate(parent.iterfind(query), 1)]


def _graphml(root: Element, records: Records) -> None:
    keys = {key.get("id"): key for key in root.iterfind("key")}

    def attributes(element: Element) -> dict[str | None, str | None]:
        found = {
            key.get("attr.name"): key.findtext("default")
            for key in keys.values()
            if key.get("for", "all") in (element.tag, "all")
        }
        for data in element.iterfind("data"):
            key = keys.get(data.get("key"))
            found[data.get("key") if key is None else key.get("attr.name")] = data.text
        found["label"] = found.get("label") or element.findtext(".//NodeLabel")  # yEd
        return {name: value for name, value in found.items() if value is not None}

    graphs = root.findall("graph")
    if len(graphs) != 1 or root.find(".//hyperedge") is not None:
        raise records.error("<graphml>", "expected one graph, of plain edges. Export just that.")
    records.directed = graphs[0].get("edgedefault") == "directed"
    for place, node in _numbered(graphs[0], ".//node"):
        if node.find("graph") is None:  # otherwise a group, whose members follow
            records.add_node(place, node.get("id"), attributes(node))
    for place, edge in _numbered(graphs[0], ".//edge"):
        records.add_link(place, edge.get("source"), edge.get("target"), attributes(edge))


def _sndlib(root: Element, records: Records) -> None:
    geographic = root.find(".//nodes[@coordinatesType='geographical']") is not None
    axes = ("longitude", "latitude") if geographic else ("x", "y")
    for place, node in _numbered(root, "networkStructure/nodes/node"):
        position = (node.findtext(f"coordinates/{axis}") for axis in "xy")
        records.add_node(place, node.get("id"), dict(zip(axes, position, strict=True)))
    for place, link in _numbered(root, "networkStructure/links/link"):
        records.add_link(place, link.findtext("source"), link.findtext("target"), {})
    for place, demand in _numbered(root, "demands/demand"):
        records.add_demand(place, *map(demand.findtext, ("source", "target", "demandValue")))


def _net2plan(root: Element, records: Records) -> None:
    records.directed = True
    # The oldest versions number the nodes by their order, and have no layers.
    for number, (place, node) in enumerate(_numbered(root, ".//node")):
        known = {"name": node.get("name"), "x": node.get("xCoord"), "y": node.get("yCoord")}
        records.add_node(place, node.get("id", number), known)
    layers = root.findall("layer") or [root]
    layer = next((each for each in layers if each.find(".//link") is not None), layers[0])
    if len(layers) > 1:
        name = quoted(layer.get("name", ""))
        records.remarks.append(f"read the first layer with links ({name}) of {len(layers)}")
    for place, link in _numbered(layer, ".//link"):
        km = link.get("lengthInKm", link.get("linkLengthInKm"))
        records.add_link(place, link.get("originNodeId"), link.get("destinationNodeId"), {"km": km})
    for place, demand in _numbered(layer, ".//demand"):
        fields = ("ingressNodeId", "egressNodeId", "offeredTraffic")
        records.add_demand(place, *map(demand.get, fields))
