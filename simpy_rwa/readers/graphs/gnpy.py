"""GNPy's networks, in JSON and in workbooks. Its ROADMs are the nodes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from simpy_rwa.errors import counted, listed, quoted, unknown
from simpy_rwa.network.topology import clean_name
from simpy_rwa.readers.graphs.edge_list import link_lengths
from simpy_rwa.readers.graphs.node_link import json_object
from simpy_rwa.readers.graphs.records import Records
from simpy_rwa.readers.tables.columns import fibers_column, length_column, length_unit, squashed
from simpy_rwa.readers.tables.headers import MOST_TITLES, Header, find_header
from simpy_rwa.readers.tables.sheet import Sheet

_USUAL_SPAN_KM = 80.0  # what GNPy takes an empty distance for


def gnpy_network(document: Any) -> dict[str, Any] | None:
    """The part of some JSON that is a GNPy network, which its YANG form wraps in one more key."""
    parts = [document, *document.values()] if isinstance(document, dict) else []
    return next(
        (x for x in parts if isinstance(x, dict) and {"elements", "connections"} <= x.keys()), None
    )


def read_gnpy_json(path: Path, network: dict[str, Any]) -> Records:
    records = Records(path, "GNPy JSON", directed=True)
    elements: dict[str, dict[str, Any]] = {}
    km = {}
    for place, element in _objects(records, network, "elements"):
        uid = clean_name(element.get("uid", ""))
        if not uid or uid in elements:
            raise records.error(place, f"the uid {quoted(uid)} is empty or taken. Give another.")
        elements[uid] = element
        if _kind(element).endswith("fiber"):
            params = json_object(records, f"{place}.params", element.get("params"))
            unit = _unprefixed(params.get("length_units") or "km")
            km[uid] = records.in_km(place, params.get("length") or "", unit, "its fibers")
    following: dict[str, list[str]] = defaultdict(list)
    for place, connection in _objects(records, network, "connections"):
        a, b = (clean_name(connection.get(key)) for key in ("from_node", "to_node"))
        for uid in {a, b} - elements.keys():
            raise records.error(place, unknown("element", uid, elements))
        if b not in following[a]:
            following[a].append(b)

    roadms = {uid for uid, element in elements.items() if _kind(element) == "roadm"}
    ends = [uid for uid in elements if uid in roadms or _kind(elements[uid]) == "transceiver"]
    # A transceiver is a node of its own only at the end of a fiber.
    lines = [
        x for x in _lines(records, ends, following, km) if x[2] is not None or roadms >= {*x[:2]}
    ]
    sites = roadms.union(*(line[:2] for line in lines))
    places = {uid: _location(elements[uid]) for uid in ends if uid in sites}
    cities = [str(place.get("city") or "") for place in places.values()]
    by_city = all(cities) and len(set(cities)) == len(cities)
    for (uid, location), city in zip(places.items(), cities, strict=True):
        name = city if by_city else uid.removeprefix("roadm ")
        records.add_node(quoted(uid), uid, location | {"label": name})
    for a, b, length in lines:
        records.add_measured_link(quoted(a), a, b, length or 0.0)
    records.uses[f"nodes from {counted(len(roadms), 'ROADM')}"] = None
    if others := len(sites - roadms):
        records.uses[f"{counted(others, 'transceiver')} at the end of a fiber as nodes"] = None
    return records


def read_gnpy_workbook(sheets: Mapping[str, Sheet]) -> Records | None:
    """None unless it has GNPy's two sheets: Nodes, by City, and Links, from Node A to Node Z."""
    named = {squashed(name): sheet for name, sheet in sheets.items()}
    if not {"nodes", "links"} <= named.keys() or not (header := find_header(named["links"])):
        return None
    ends = [squashed(header.row[i]) for i in (header.ends.source, header.ends.destination)]
    sites = _sites(named["nodes"])
    if ends != ["nodea", "nodez"] or not sites or length_column(header.others) is None:
        return None
    if fibers_column(header.others) is not None:  # GNPy has none, so the workbook is the user's own
        return None
    records = Records(named["links"].source, "a GNPy workbook", directed=True)
    records.remarks += [
        f"in the sheet {x.title()}, {y}" for x in ("nodes", "links") for y in named[x].remarks
    ]
    spans = _spans(named["links"], header, sites, records)
    leaving = defaultdict(list)
    for name, (a, _, _) in spans.items():
        leaving[a].append(name)
    # A site between two spans only amplifies or splices, unless it is said to be a ROADM.
    kinds = {city: _kind(site) if site.get("type") else "" for city, site in sites.items()}
    passed = {city for city in sites if len(leaving[city]) == 2 and kinds[city] != "roadm"}
    if len(sites) - len(passed) < 2:
        records.remarks.append("took every site for a node, as fewer than two have a ROADM")
        passed = set()
    nodes = [city for city in sites if city not in passed]
    following = {city: leaving[city] for city in nodes}
    names = list(spans)
    for i, (name, (_, b, _)) in enumerate(spans.items()):
        back = names[i ^ 1]  # the other fiber of its row
        following[name] = [x for x in leaving[b] if x != back] if b in passed else [b]
    for city in nodes:
        records.add_node(quoted(city), city, sites[city])
    for a, b, length in _lines(records, nodes, following, {k: x[2] for k, x in spans.items()}):
        records.add_measured_link(quoted(a), a, b, length)
    if passed:
        records.remarks.append(
            f"joined the spans at {counted(len(passed), 'site')} without a ROADM "
            f"({listed(sorted(passed), 3)})"
        )
    if untyped := sorted(city for city in passed if kinds[city] not in ("ila", "fused")):
        records.remarks.append(
            f"took {counted(len(untyped), 'site')} of no known Type for amplifiers, "
            f"as GNPy does ({listed(untyped, 3)}); give a site the Type ROADM to make it a node"
        )
    return records


def _lines(
    records: Records,
    ends: Collection[str],
    following: Mapping[str, list[str]],
    km: Mapping[str, float],
) -> Iterator[tuple[str, str, float | None]]:
    """From each end to the next, with the length of the fibers on the way if there are any."""
    stops, seen = set(ends), set()
    for start in ends:
        for at in following[start]:
            spans = []
            while at not in stops and following[at]:
                if at in seen or len(following[at]) > 1:
                    raise records.error(
                        quoted(at), "lines fork or join here. Put a ROADM there, or part them."
                    )
                seen.add(at)
                spans += [km[at]] if at in km else []
                (at,) = following[at]
            if at in stops:
                yield start, at, round(sum(spans), 9) if spans else None
            else:
                records.remarks.append(f"dropped a line that ends at {quoted(at)}, and at no node")


def _objects(
    records: Records, network: dict[str, Any], key: str
) -> Iterator[tuple[str, dict[str, Any]]]:
    if not isinstance(network[key], list):
        raise records.error(key, f"expected a list, found {quoted(network[key])}. Correct it.")
    for i, item in enumerate(network[key]):
        yield f"{key}[{i}]", json_object(records, f"{key}[{i}]", item)


def _kind(element: dict[str, Any]) -> str:
    return _unprefixed(element.get("type")).lower()


def _unprefixed(value: object) -> str:
    """A value less the name of its YANG module, as in ``gnpy-network-topology:Roadm``."""
    return str(value).rpartition(":")[2].strip()


def _location(element: dict[str, Any]) -> dict[str, Any]:
    metadata = element.get("metadata")
    location = metadata.get("location") if isinstance(metadata, dict) else None
    return location if isinstance(location, dict) else {}


def _sites(sheet: Sheet) -> dict[str, dict[str, str]]:
    """The cells of the sheet Nodes, by city and column."""
    for index, top in enumerate(sheet.rows[:MOST_TITLES]):
        if "city" in (names := [*map(squashed, top.cells)]):
            wanted = {
                key: names.index(key) for key in ("type", "latitude", "longitude") if key in names
            }
            return {
                sheet.checked(row, city): {
                    key: sheet.checked(row, row[i]) if key == "type" else row[i]
                    for key, i in wanted.items()
                }
                for row in sheet.rows[index + 1 :]
                if (city := row[names.index("city")])
            }
    return {}


def _spans(
    sheet: Sheet, header: Header, sites: Collection[str], records: Records
) -> dict[str, tuple[str, str, float]]:
    """Each row's fiber to the east, followed by its fiber to the west."""
    columns, value = link_lengths(sheet, header)
    name = header.row[columns[0]]
    records.uses = dict.fromkeys(header.uses())
    records.attributes = dict.fromkeys(header.unused(*columns), False)
    spans: dict[str, tuple[str, str, float]] = {}
    guessed = 0
    for row in header.rows:
        a, b = row[header.ends.source], row[header.ends.destination]
        for city in (a, b):
            if city not in sites:
                raise sheet.error(row, unknown("city", sheet.checked(row, city), sites))
        east = value.get(row[columns[0]], _USUAL_SPAN_KM)
        guessed += row[columns[0]] not in value
        for ends, length in (((a, b), east), ((b, a), value.get(row[columns[-1]], east))):
            km = records.in_km(row.line, length, length_unit(name) or "km", quoted(name))
            spans[f"\0{len(spans)}"] = (*ends, km)  # no city has such a name
    if guessed:
        records.remarks.append(
            f"took {counted(guessed, 'span')} without a distance for {_USUAL_SPAN_KM:g} km, "
            "as GNPy does"
        )
    return spans
