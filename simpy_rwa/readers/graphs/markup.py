"""Parse XML, and read topologies in GraphML and GEXF."""

import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from simpy_rwa.errors import located
from simpy_rwa.readers.graphs.records import Records


def parse_xml(path: Path, text: str) -> Element:
    """The root, with no namespaces on its tags."""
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
    return root


def numbered(parent: Element, query: str) -> list[tuple[str, Element]]:
    """Some elements, each with its place for a message."""
    return [(f"<{e.tag}> number {i}", e) for i, e in enumerate(parent.iterfind(query), 1)]


def read_graphml(path: Path, root: Element) -> Records:
    records = Records(path, "GraphML")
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
    for place, node in numbered(graphs[0], ".//node"):
        if node.find("graph") is None:  # otherwise a group, whose members follow
            records.add_node(place, node.get("id"), attributes(node))
    for place, edge in numbered(graphs[0], ".//edge"):
        records.add_link(place, edge.get("source"), edge.get("target"), attributes(edge))
    return records


def read_gexf(path: Path, root: Element) -> Records:
    records = Records(path, "GEXF")
    records.directed = root.find("graph[@defaultedgetype='directed']") is not None

    def attributes(element: Element) -> dict[str | None, str | None]:
        values = {x.get("for"): x.get("value") for x in element.iterfind("attvalues/attvalue")}
        position = element.find("position")
        found: dict[str | None, str | None] = {}
        found.update(element.items() if position is None else [*element.items(), *position.items()])
        for key in declared[element.tag]:
            found[key.get("title")] = values.get(key.get("id"), key.findtext("default"))
        return {k: v for k, v in found.items() if k not in ("id", "source", "target")}

    declared = {
        kind: root.findall(f"graph/attributes[@class='{kind}']/attribute")
        for kind in ("node", "edge")
    }
    for place, node in numbered(root, ".//nodes/node"):
        if node.find("nodes") is None:  # otherwise a group, whose members follow
            records.add_node(place, node.get("id"), attributes(node))
    for place, edge in numbered(root, ".//edges/edge"):
        records.add_link(place, edge.get("source"), edge.get("target"), attributes(edge))
    return records
