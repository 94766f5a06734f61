"""Route plans as JSON files."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted, listed, located, quoted, unknown
from simpy_rwa.files import read_text
from simpy_rwa.json_text import parse_json, shown_json
from simpy_rwa.network.network import LINE, Network
from simpy_rwa.planning.plan import Plan, measured
from simpy_rwa.planning.route_table import Listing, Route, reverse, starts_of
from simpy_rwa.planning.verify import route_fault

FORMAT = 1
_KEYS = ("source", "destination", "paths")
_FLEX_KEYS = ("src", "dst", "paths")  # Flex Net Sim's
_ENTRY = '{"source": "1", "destination": "4", "paths": [["1", "2", "4"]]}'


def dump_plan(network: Network, plan: Plan) -> str:
    """The text of a route file, one pair a line."""
    names = [json.dumps(name, ensure_ascii=False) for name in network.nodes]
    lines = range(2, network.lines.max() + 2)
    names += [f'{{"node":{name},"line":{line}}}' for line in lines for name in names]
    summary = {
        "format": FORMAT,
        "max_load": plan.max_load,
        "total_load": plan.total_load,
        "lower_bound": plan.lower_bound,
        "total_bound": plan.total_bound,
        "gap": plan.gap,
        "optimal": plan.optimal,
    }
    counts, sizes, nodes = plan.routes.flat()
    # A large plan has millions of nodes, so each is one of these ready-made pieces of text.
    kinds = ("{},", "{}],[", "{}]]}},\n", '{{"source":{},', '"destination":{},"paths":[[')
    pieces = np.array([kind.format(name) for kind in kinds for name in names], dtype=object)
    ends = starts_of(sizes)
    codes = (nodes % LINE + nodes // LINE * len(network.nodes)).astype(np.int32)
    bounds = ends[starts_of(counts[counts > 0])]  # between the pairs that have routes
    codes[ends[1:] - 1] += len(names)
    codes[bounds[1:] - 1] += len(names)
    heads = network.pairs[counts > 0] + np.array([3, 4]) * len(names)
    text = "".join(pieces[np.insert(codes, np.repeat(bounds[:-1], 2), heads.ravel())].tolist())
    return f'{json.dumps(summary)[:-1]}, "routes": [\n{text[:-2]}\n]}}\n'


def read_plan(network: Network, path: Path, notices: list[str]) -> Plan:
    """The routes of a user's file. Loads are recomputed, and its claims are dropped."""
    document = parse_json(path, read_text(path, notices))
    try:
        entries = _entries(document)
        flex = any(isinstance(x, dict) and "src" in x and "source" not in x for x in entries[:1])
        remarks: list[str] = []
        table = _table(network, entries, _FLEX_KEYS if flex else _KEYS, remarks)
    except InputError as error:
        raise located(path, None, str(error)) from None
    kind = "Flex Net Sim's routes" if flex else "a route file"
    paths, pairs = counted(sum(map(len, table)), "path"), counted(sum(map(bool, table)), "pair")
    notices += (f"{path}: {x}." for x in (f"read as {kind}: {paths} for {pairs}", *remarks))
    return measured(network, table)


def _entries(document: Any) -> list[Any]:
    example = f'Write {{"routes": [{_ENTRY}]}}.'
    if not isinstance(document, dict):
        raise InputError(f"holds {shown_json(document)}, not an object. {example}")
    _check_format(document.get("format", str(FORMAT)))
    if "routes" not in document:
        raise InputError(f"has no 'routes' among its keys ({_keys(document)}). {example}")
    if not isinstance(entries := document["routes"], list):
        raise InputError(f"routes: {shown_json(entries)} is not a list. {example}")
    return entries


def _check_format(value: Any) -> None:
    try:
        version = float(value) if isinstance(value, str) else math.nan
    except ValueError:
        version = math.nan
    if version > FORMAT:
        raise InputError(
            f"format: {shown_json(value)} is newer than this version reads ({FORMAT}). "
            "Upgrade simpy-rwa."
        )
    if version != FORMAT:
        raise InputError(f"format: {shown_json(value)} is no format number. Write {FORMAT}.")


def _table(
    network: Network, entries: list[Any], keys: tuple[str, ...], remarks: list[str]
) -> Listing:
    table: list[tuple[Route, ...]] = [()] * len(network.pairs)
    places: dict[tuple[int, int], str] = {}
    unmirrored = []
    for index, entry in enumerate(entries):
        place = f"routes[{index}]"
        ends = _ends(network, entry, keys, place)
        if ends in places:
            raise InputError(
                f"{place}: {network.label(ends)} is already given in {places[ends]}. Keep one."
            )
        places[ends] = place
        routes = _routes(network, ends, entry["paths"], f"{place}.paths")
        pair = network.pair_between[ends]
        if network.bidirectional and ends[0] > ends[1]:
            routes = tuple(map(reverse, routes))
        if network.bidirectional and ends[::-1] in places and routes != table[pair]:
            if keys == _FLEX_KEYS:  # it always lists both directions, each with its own ties
                unmirrored.append(network.label(ends[::-1]))
                continue
            raise InputError(
                f"{place}: {network.label(ends)} has other routes in {places[ends[::-1]]}. "
                "Bidirectional lightpaths use one list for both directions, so keep one."
            )
        table[pair] = routes
    if unmirrored:
        remarks.append(
            f"took the direction listed first for {counted(len(unmirrored), 'pair')} whose two "
            f"directions differ ({listed(unmirrored, 3)}), as lightpaths are bidirectional"
        )
    _check_complete(network, table)
    return tuple(table)


def _ends(network: Network, entry: Any, keys: tuple[str, ...], place: str) -> tuple[int, int]:
    if not isinstance(entry, dict):
        raise InputError(f"{place}: {shown_json(entry)} is not an object. Write {_ENTRY}.")
    for key in keys:
        if key not in entry:
            raise InputError(
                f"{place}: has no {key!r} among its keys ({_keys(entry)}). Write {_ENTRY}."
            )
    source, destination = (_node(network, entry[key], f"{place}.{key}") for key in keys[:2])
    if source == destination:
        raise InputError(
            f"{place}: source and destination are both {shown_json(entry[keys[0]])}. "
            "Remove the entry."
        )
    return source, destination


def _routes(network: Network, ends: tuple[int, int], paths: Any, place: str) -> tuple[Route, ...]:
    if not isinstance(paths, list):
        raise InputError(f'{place}: {shown_json(paths)} is not a list. Write [["1", "2", "4"]].')
    if len(paths) > limits.ROUTES_PER_PAIR:
        raise InputError(
            f"{place}: has {len(paths):,} paths. Keep at most {limits.ROUTES_PER_PAIR}."
        )
    routes: list[Route] = []
    for index, path in enumerate(paths):
        route = _route(network, ends, path, f"{place}[{index}]")
        if route in routes:
            raise InputError(
                f"{place}[{index}]: {shown_json(path)} repeats path {routes.index(route)}. "
                "Keep one."
            )
        routes.append(route)
    return tuple(routes)


def _route(network: Network, ends: tuple[int, int], path: Any, place: str) -> Route:
    if not isinstance(path, list):
        raise InputError(
            f"{place}: {shown_json(path)} is not a list of nodes. "
            'Give each path its own brackets, as in [["1", "2", "4"]].'
        )
    route = tuple(_stop(network, stop, place) for stop in path)
    if fault := route_fault(network, ends, route):
        raise InputError(
            f"{place}: {shown_json(path)} {fault}. "
            "List each node once, along links from the source to the destination."
        )
    return route


def _stop(network: Network, stop: Any, place: str) -> int:
    """A node, or a node with the line that leads to it."""
    if not (isinstance(stop, dict) and stop.keys() == {"node", "line"}):
        return _node(network, stop, place)
    if stop["line"] not in (lines := [str(i + 1) for i in range(limits.LINES)]):
        raise InputError(
            f"{place}: {shown_json(stop['line'])} is no line. Write 1 to {limits.LINES}."
        )
    return _node(network, stop["node"], place) + LINE * lines.index(stop["line"])


def _node(network: Network, name: Any, place: str) -> int:
    if not isinstance(name, str):
        raise InputError(f"{place}: {shown_json(name)} is no node name. Write text or a number.")
    if name not in network.node_number:
        raise InputError(f"{place}: {unknown('node', name, network.nodes)}")
    return network.node_number[name]


def _check_complete(network: Network, table: list[tuple[Route, ...]]) -> None:
    missing = [
        network.label(pair)
        for pair, weight, routes in zip(network.pairs.tolist(), network.weights, table, strict=True)
        if weight and not routes
    ]
    if missing:
        each_way = "" if network.bidirectional else " (each direction has its own entry)"
        raise InputError(
            f"routes: no path for {counted(len(missing), 'pair')} with traffic: "
            f"{listed(missing, 6)}. Add their paths{each_way}, or give them the weight 0."
        )


def _keys(entry: dict[str, Any]) -> str:
    return listed(map(quoted, entry), 8) or "none"
