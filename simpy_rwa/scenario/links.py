"""Build a connected topology from a scenario's ``topology`` and ``link_fibers``."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import networkx as nx

from simpy_rwa import limits
from simpy_rwa.errors import counted, listed, quoted, unknown
from simpy_rwa.network import builtin
from simpy_rwa.network.topology import Link, Topology, likeness, node_order
from simpy_rwa.readers.formats import read_records
from simpy_rwa.readers.graphs.records import from_graph
from simpy_rwa.readers.graphs.simplify import GraphChoices, simplify
from simpy_rwa.readers.graphs.topohub import topohub_file
from simpy_rwa.readers.notices import notice_lines, summed
from simpy_rwa.readers.tables.layouts import TableChoices
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.schema import LinkSpec, Settings, TopologySpec, TrafficSpec


def build_topology(settings: Settings, document: Document, notices: list[str]) -> Topology:
    spec = settings.topology
    check_file_keys(spec, "topology", document)
    uses: list[str] = []
    changes: list[str] = []
    if spec.name is not None:
        topology = _named(spec.name, document)
    elif spec.links is not None:
        topology = _written_out(spec.links, spec.parallel_edges == "separate", document)
    else:
        topology = _read(settings, document, notices, uses, changes)
    topology = _connected(topology, spec.components == "largest", document, changes)
    _check_size(len(topology.nodes), len(topology.links), document)
    if spec.parallel_edges == "separate":
        uses += _parallel_lines(topology, document)
    if alike := _alike(topology):
        changes.append(f"kept apart nodes whose names are nearly the same ({alike})")
    if spec.file or spec.topohub:
        uses.insert(0, f"read as {topology.format}: {_summary(topology)}")
    notices += notice_lines(topology.name, uses, changes)
    return _with_link_fibers(topology, settings, document)


def check_file_keys(spec: TopologySpec | TrafficSpec, section: str, document: Document) -> None:
    for key in () if spec.file else ("layout", "sheet", "order", "row"):
        if getattr(spec, key, None):
            raise document.error((section, key), "has no meaning without `file`. Remove this key.")


def _summary(topology: Topology) -> str:
    lengths = [link.km for link in topology.links if link.km is not None]
    parts = [counted(len(topology.nodes), "node"), counted(len(topology.links), "link")]
    if len(lengths) == len(topology.links):
        parts.append(f"{sum(lengths):,.1f} km")
    else:
        parts.append(f"{len(lengths):,} with a length" if lengths else "no lengths")
    if demands := sum(map(bool, topology.demands.values())):
        parts.append(counted(demands, "demand"))
    return ", ".join(parts)


def _alike(topology: Topology) -> str:
    """The names that differ from another's only as slips of typing do."""
    uses = Counter(map(likeness, topology.nodes))
    return listed(sorted((x for x in topology.nodes if uses[likeness(x)] > 1), key=likeness), 6)


def _read(
    settings: Settings, document: Document, notices: list[str], uses: list[str], changes: list[str]
) -> Topology:
    spec = settings.topology
    table = TableChoices(
        "topology", spec.layout, spec.sheet, exact_names=spec.node_names == "exact"
    )
    if spec.file:
        records = read_records(document.path(("topology", "file"), spec.file), table, notices)
    elif spec.topohub:
        try:
            known = f"topohub:{spec.topohub}"
            path = document.keep(known, document.copies.get(known) or topohub_file(spec.topohub))
        except LookupError as error:
            raise document.error(("topology", "topohub"), str(error)) from None
        records = read_records(path, table, notices)
    else:
        records = from_graph("the graph", "a networkx graph", spec.graph)
    parallel = settings.fibers if spec.parallel_edges == "fibers" else None
    name = spec.file or spec.topohub or "the graph"
    choices = GraphChoices(spec.node_names == "ids", parallel, spec.parallel_edges == "separate")
    topology = simplify(name, records, choices, uses, changes)
    if settings.traffic.demands:
        changes += summed(records.repeated_pairs())
    for link in topology.links:
        if (link.fibers or 0) > limits.FIBERS:
            raise document.error(
                ("topology", "parallel_edges"),
                f"{link.a}–{link.b} comes to {link.fibers:,} fibers, past the limit of "
                f"{limits.FIBERS:,}. Use fewer fibers.",
            )
    return topology


def _connected(
    topology: Topology, keep_largest: bool, document: Document, changes: list[str]
) -> Topology:
    graph = nx.Graph((link.a, link.b) for link in topology.links)
    graph.add_nodes_from(topology.nodes)
    parts = [sorted(part, key=node_order) for part in nx.connected_components(graph)]
    if len(parts) <= 1 or not topology.links:
        return topology
    parts.sort(key=lambda part: (-len(part), node_order(part[0])))
    if not keep_largest:
        names = listed((f"{counted(len(part), 'node')} ({listed(part, 5)})" for part in parts), 6)
        if alike := _alike(topology):
            names += f". Some names are nearly the same ({alike})"
        raise document.error(
            ("topology",),
            f"{topology.name} is disconnected, in {len(parts)} components: {names}. "
            "Connect them, or set `components: largest` under `topology` to keep the largest.",
        )
    kept, dropped = set(parts[0]), [node for part in parts[1:] for node in part]
    changes.append(
        f"dropped {counted(len(dropped), 'node')} outside the largest component "
        f"({listed(dropped, 5)})"
    )
    return replace(
        topology,
        nodes=tuple(node for node in topology.nodes if node in kept),
        links=tuple(link for link in topology.links if link.a in kept),
        demands={pair: value for pair, value in topology.demands.items() if kept.issuperset(pair)},
    )


def _named(name: str, document: Document) -> Topology:
    text = name.lower().replace("×", "x").replace(" ", "")
    if text == "nsfnet":
        return builtin.nsfnet()
    shape = re.fullmatch(r"ring([0-9]{1,9})|torus([0-9]{1,9})x([0-9]{1,9})", text)
    if not shape and re.search(r"[./]", name):
        raise document.error(
            ("topology",),
            f"{quoted(name)} is no built-in topology. Write {{file: ...}} or {{topohub: ...}}.",
        )
    if not shape:
        raise document.error(("topology",), _not_built_in(name))
    sizes = [int(size) for size in shape.groups() if size]
    if min(sizes) < (3 if shape[1] else 2):
        raise document.error(
            ("topology",), f"{quoted(name)} is too small. Use ring3, torus2x2 or more."
        )
    _check_size(sizes[0] * (1 if shape[1] else sizes[1]), 1, document)
    return builtin.ring(*sizes) if shape[1] else builtin.torus(*sizes)


def _not_built_in(name: str) -> str:
    with suppress(LookupError):
        found = "/".join(topohub_file(name).with_suffix("").parts[-2:])
        return f"{quoted(name)} is one of topohub's networks. Write {{topohub: {found}}}."
    return (
        f"{unknown('topology', name, ['nsfnet', 'torus5x5', 'ring8'])} For a network of SNDlib or "
        "the Topology Zoo, write {topohub: sndlib/germany50}."
    )


def _parallel_lines(topology: Topology, document: Document) -> list[str]:
    """Check the links that join the same two nodes, and describe them."""
    counts = Counter("–".join(sorted((x.a, x.b), key=node_order)) for x in topology.links)
    ((most, count),) = counts.most_common(1)
    if count > limits.LINES:
        raise document.error(
            ("topology", "parallel_edges"),
            f"{most} has {count:,} parallel edges, past the limit of {limits.LINES}. "
            "Join some into one link with more fibers.",
        )
    several = [f"{count} for {ends}" for ends, count in counts.items() if count > 1]
    return [f"kept parallel edges as separate lines ({listed(several, 3)})"] * bool(several)


def _written_out(specs: list[LinkSpec], separate: bool, document: Document) -> Topology:
    seen = set()
    for i, spec in enumerate(specs):
        a, b = spec.between
        if a == b:
            raise document.error(
                ("topology", "links", i), f"a link from {quoted(a)} to itself. Remove it."
            )
        if frozenset((a, b)) in seen and not separate:
            raise document.error(
                ("topology", "links", i),
                f"the link between {quoted(a)} and {quoted(b)} is listed twice. "
                "List it once, for both directions, and give it `fibers` if it has more. "
                "For lines that fail on their own, set `parallel_edges: separate`.",
            )
        seen.add(frozenset((a, b)))
    links = tuple(Link(*spec.between, spec.fibers, spec.km) for spec in specs)
    nodes = dict.fromkeys(node for spec in specs for node in spec.between)
    return Topology("the network", tuple(nodes), links)


def _check_size(nodes: int, links: int, document: Document) -> None:
    if not links:
        raise document.error(("topology",), "the network has no links. Give it at least one.")
    for count, most, noun in ((nodes, limits.NODES, "nodes"), (links, limits.LINKS, "links")):
        if count > most:
            raise document.error(
                ("topology",),
                f"{count:,} {noun} is past the limit of {most:,}. Use a smaller network.",
            )


def check_nodes(
    names: Iterable[str], nodes: Collection[str], document: Document, place: Place
) -> None:
    for name in names:
        if name not in nodes:
            raise document.error(place, unknown("node", name, sorted(nodes, key=node_order)))


def check_link(
    ends: tuple[str, str],
    topology: Topology,
    links: Collection[frozenset[str]],
    document: Document,
    place: Place,
) -> None:
    check_nodes(ends, topology.nodes, document, place)
    if frozenset(ends) not in links:
        a, b = map(quoted, ends)
        neighbours = [node for pair in links if ends[0] in pair for node in pair - {ends[0]}]
        raise document.error(
            place, f"no link joins {a} and {b}. Use a neighbour of {a}: {listed(neighbours)}."
        )


def chosen_lines(
    lines: Sequence[int], ends: tuple[str, str], line: int | None, document: Document, place: Place
) -> list[int]:
    """Of the links that join two nodes: the one that ``line`` names, or else all of them."""
    if line is None:
        return list(lines)
    if line > len(lines):
        a, b = map(quoted, ends)
        remedy = f"Use 1 to {len(lines)}."
        if len(lines) == 1:
            remedy = "Remove `line`, or keep parallel edges apart with `parallel_edges: separate`."
        raise document.error(
            (*place, "line"),
            f"there is no line {line}: {a} and {b} are joined by {counted(len(lines), 'link')}. "
            + remedy,
        )
    return [lines[line - 1]]


def merged_line_notices(settings: Settings, document: Document) -> Iterator[str]:
    """``line: 1`` names the only link between two nodes, which may be several merged edges."""
    spec = settings.topology
    if spec.parallel_edges == "separate" or spec.name or spec.links:
        return
    script = settings.failures if isinstance(settings.failures, list) else []
    lines: dict[Place, int | None] = {("failures", i): x.line for i, x in enumerate(script)}
    lines |= {("link_fibers", i): x.line for i, x in enumerate(settings.link_fibers)}
    for i, group in enumerate(settings.risks or ()):
        lines |= {("risks", i, "links", j): x.line for j, x in enumerate(group.links)}
    problem = (
        "any parallel edges are merged into one link here, so `line: 1` means all of them. "
        "To name one, set `parallel_edges: separate` under `topology`. Or remove `line`."
    )
    yield from (str(document.error((*place, "line"), problem)) for place, x in lines.items() if x)


def _with_link_fibers(topology: Topology, settings: Settings, document: Document) -> Topology:
    links, seen = list(topology.links), set[int]()
    between: dict[frozenset[str], list[int]] = {}
    for number, link in enumerate(links):
        between.setdefault(frozenset((link.a, link.b)), []).append(number)
    for i, spec in enumerate(settings.link_fibers):
        place, ends = ("link_fibers", i), frozenset(spec.between)
        check_link(spec.between, topology, between, document, place)
        a, b = map(quoted, spec.between)
        for number in chosen_lines(between[ends], spec.between, spec.line, document, place):
            if number in seen:
                lines = ", and all lines unless it has `line`" * (len(between[ends]) > 1)
                raise document.error(
                    place,
                    f"the link between {a} and {b} is listed twice. One entry sets both "
                    f"directions{lines}.",
                )
            seen.add(number)
            links[number] = replace(links[number], fibers=spec.fibers)
    return replace(topology, links=tuple(links))
