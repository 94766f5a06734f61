"""Compute link lengths from the nodes' coordinates, if those are longitude and latitude."""

import math
from dataclasses import replace

from simpy_rwa.errors import quoted
from simpy_rwa.readers.graphs.records import LinkRecord, NodeRecord, Records

_EARTH_KM = 6371.0


def distance_between(a: NodeRecord, b: NodeRecord) -> float | None:
    """Along a great circle, in km. None unless both are on the globe."""
    return _as_if_degrees(a, b) if a.geographic and b.geographic else None


def without_pixels(records: Records) -> Records:
    """The records less any length that comes from reading a drawing's coordinates as degrees."""
    nodes = records.nodes
    off_the_globe = [
        (i, node) for i, node in nodes.items() if node.position and not _are_degrees(*node.position)
    ]
    if not off_the_globe:
        return records
    name, node = next((each for each in off_the_globe if each[1].geographic), off_the_globe[0])
    x, y = node.position or (0, 0)
    example = f"{quoted(node.label or name)} is at {x:g}, {y:g}"

    def is_false(link: LinkRecord) -> bool:
        km = _as_if_degrees(nodes[link.a], nodes[link.b])
        return bool(km and link.km and math.isclose(km, link.km, rel_tol=0.01))

    given = [link for link in records.links if link.km]
    if given and sum(map(is_false, given)) >= 0.9 * len(given):
        remark = f"dropped its lengths, which come from pixels taken for degrees ({example})"
        uses = {use: None for use in records.uses if not use.startswith("lengths")}
        links = [replace(link, km=None) for link in records.links]
        records = replace(records, links=links, uses=uses)
    elif node.geographic:
        remark = f"took no lengths from its coordinates, which cannot be degrees ({example})"
    else:
        return records
    flat = {i: replace(node, geographic=False) for i, node in nodes.items()}
    return replace(records, nodes=flat, remarks=[*records.remarks, remark])


def is_on_the_globe(records: Records) -> bool:
    """Whether positions are longitude and latitude: the file says so, or its lengths show it."""
    nodes = records.nodes
    if not all(node.position and _are_degrees(*node.position) for node in nodes.values()):
        return False
    agree = [
        math.isclose(link.km, _as_if_degrees(nodes[link.a], nodes[link.b]) or 0, rel_tol=0.05)
        for link in records.links
        if link.km
    ]
    return all(node.geographic for node in nodes.values()) or 2 * sum(agree) > len(agree)


def _are_degrees(longitude: float, latitude: float) -> bool:
    return abs(longitude) <= 360 and abs(latitude) <= 90  # maps of the Pacific go past 180


def _as_if_degrees(a: NodeRecord, b: NodeRecord) -> float | None:
    if not a.position or not b.position:
        return None
    x1, y1, x2, y2 = map(math.radians, (*a.position, *b.position))
    haversine = (
        math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    )
    return 2 * _EARTH_KM * math.asin(math.sqrt(max(0.0, min(1.0, haversine))))
