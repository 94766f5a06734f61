"""Net2Plan's .n2p files, of versions 1 to 6."""

import re
from collections.abc import Collection
from pathlib import Path
from xml.etree.ElementTree import Element

from simpy_rwa.errors import counted, listed, quoted
from simpy_rwa.readers.graphs.markup import numbered
from simpy_rwa.readers.graphs.records import Records
from simpy_rwa.readers.tables.columns import words

NET2PLAN = "a Net2Plan design"
_LINK_ENDS = ("originNodeId", "destinationNodeId")
_DEMAND_ENDS = ("ingressNodeId", "egressNodeId")
_OPTICAL = re.compile(r"\b([cd]?wdm|optic\w*|fib(er|re)s?|physical|photonic|ots|oms)\b")


def read_net2plan(path: Path, root: Element) -> Records:
    records = Records(path, NET2PLAN, directed=True)
    for group in [*root.iter("srg")]:
        group.clear()  # its <node> and <link> only point at others
    virtual = set()
    # The first version numbers the nodes by their order, and has no layers.
    for number, (place, node) in enumerate(numbered(root, ".//node")):
        if any("INDICATIONVIRTUAL" in tag.get("value", "") for tag in node.iterfind("tag")):
            virtual.add(node.get("id", ""))
        else:
            known = {"name": node.get("name"), "x": node.get("xCoord"), "y": node.get("yCoord")}
            records.add_node(place, node.get("id", number), known)
    if virtual:
        records.remarks.append(f"left out {counted(len(virtual), 'virtual node')} and their links")

    layers = root.findall("layer") or [root]
    links = {layer: _real(layer, "link", _LINK_ENDS, virtual) for layer in layers}
    demands = {
        layer: _real(layer, "demand", _DEMAND_ENDS, virtual)
        + _real(layer, "demandEntry", _DEMAND_ENDS, virtual)
        for layer in layers
    }
    fibers = _fiber_layer(root, [layer for layer in layers if links[layer]] or layers)
    traffic = next((layer for layer in (fibers, *layers) if demands[layer]), fibers)
    if len(layers) > 1:
        names = {x: quoted(x.get("name") or f"number {i}") for i, x in enumerate(layers, 1)}
        records.remarks.append(
            f"took the links of the layer {names[fibers]}, of {listed(names.values())}"
        )
        if demands[traffic]:
            records.remarks.append(f"took the demands of the layer {names[traffic]}")
    for place, link in links[fibers]:
        wanted = {key: link.get(key) for key in ("lengthInKm", "linkLengthInKm", "capacity")}
        records.add_link(place, link.get(_LINK_ENDS[0]), link.get(_LINK_ENDS[1]), wanted)
    for place, demand in demands[traffic]:
        amount = demand.get("offeredTraffic", demand.get("offeredTrafficInErlangs"))
        records.add_demand(place, demand.get(_DEMAND_ENDS[0]), demand.get(_DEMAND_ENDS[1]), amount)
    if multicast := len(traffic.findall("multicastDemand")):
        records.remarks.append(f"left out {counted(multicast, 'multicast demand')}")
    return records


def _real(
    layer: Element, tag: str, ends: tuple[str, str], virtual: Collection[str]
) -> list[tuple[str, Element]]:
    """The elements that touch no virtual node."""
    found = numbered(layer, f".//{tag}")
    return [(place, x) for place, x in found if not any(x.get(end) in virtual for end in ends)]


def _fiber_layer(root: Element, layers: list[Element]) -> Element:
    """The one whose links ride on no other layer, or that is called optical, or else the first."""
    couplings = [x for x in root if x.tag.startswith("layerCoupling")]
    # Until version 4 each layer numbers its own links, and a coupling names the layer.
    upper_layers = {x.get("upperLayerId") for x in couplings} - {None}
    upper_links = {x.get("upperLayerLinkId") for x in couplings if "upperLayerId" not in x.attrib}
    upper_links -= {None}

    def rank(layer: Element) -> tuple[bool, bool]:
        rides = any(link.get("id") in upper_links for link in layer.iter("link"))
        optical = _OPTICAL.search(words(layer.get("name") or layer.get("description", "")))
        return rides or layer.get("id") in upper_layers, not optical

    return min(layers, key=rank)
