"""Turn a file's raw nodes and links into a topology, and list every change made."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from simpy_rwa import limits
from simpy_rwa.errors import counted, listed
from simpy_rwa.network.topology import Link, Topology
from simpy_rwa.readers.graphs.geography import distance_between, is_on_the_globe, without_pixels
from simpy_rwa.readers.graphs.records import LinkRecord, Records


@dataclass(frozen=True)
class GraphChoices:
    """The user's choices about a file's names and parallel edges."""

    by_id: bool = False  # name nodes by their identifiers, and not their labels
    parallel_fibers: int | None = None  # fibers that each parallel edge adds; None merges them
    separate: bool = False  # each parallel edge is a link of its own


def simplify(
    name: str, records: Records, choices: GraphChoices, uses: list[str], changes: list[str]
) -> Topology:
    """Adds to ``uses`` what was read from where, and to ``changes`` what may change the answer."""
    records = without_pixels(records)
    uses += records.uses
    changes += [*records.remarks, *records.unused()]
    names = _names(records, choices, changes)
    groups: dict[frozenset[str], list[LinkRecord]] = defaultdict(list)
    for link in records.links:
        groups[frozenset((link.a, link.b))].append(link)
    if loops := [names[min(ends)] for ends in groups if len(ends) == 1]:
        changes.append(f"dropped links from a node to itself ({listed(loops, 3)})")
    kept = [group for ends, group in groups.items() if len(ends) == 2]

    two_way = sum(len({link.a for link in group}) == 2 for group in kept)
    directed = records.directed or two_way > len(kept) / 2
    if directed and two_way:
        uses.append(f"merged the two directions of {counted(two_way, 'link')}")
    found: dict[str, list[str]] = defaultdict(list)
    links = []
    if choices.separate:
        kept = [line for group in kept for line in _lines(group, directed)]
    for group in kept:
        a, b = names[group[0].a], names[group[0].b]
        km = _length(group, records)
        fibers, oddities = _merge(group, directed, choices)
        if km is not None and all(link.km is None for link in group):
            oddities.append("took the length of {} from longitude and latitude")
        for oddity in oddities:
            found[oddity].append(f"{a}–{b}")
        links.append(Link(a, b, fibers, km))
    for oddity, where in found.items():
        examples = f" ({listed(where, 3)})" if len(where) < len(links) else ""
        changes.append(oddity.format(counted(len(where), "link") + examples))

    return Topology(
        name,
        tuple(names.values()),
        tuple(links),
        {names[i]: node.position for i, node in records.nodes.items() if node.position},
        {(names[a], names[b]): value for (a, b), value in records.demands.items()},
        records.format,
        is_on_the_globe(records),
    )


def _names(records: Records, choices: GraphChoices, changes: list[str]) -> dict[str, str]:
    """Labels where there are some, made unique by the identifier where they repeat."""
    names = {i: i if choices.by_id else node.label or i for i, node in records.nodes.items()}
    uses = Counter(names.values())
    repeated = [i for i, name in names.items() if uses[name] > 1]
    for i in repeated:
        while names[i] in uses:
            names[i] += f"#{i}"
        uses[names[i]] += 1
    if repeated:
        renamed = listed((names[i] for i in repeated), 4)
        changes.append(f"renamed {counted(len(repeated), 'node')} whose labels repeat ({renamed})")
    return names


def _lines(group: list[LinkRecord], directed: bool) -> list[list[LinkRecord]]:
    """The records of each line between two nodes. The two directions are matched by length."""
    lines = [[link] for link in group if not directed or link.a == group[0].a]
    back = [link for link in group if directed and link.a != group[0].a]
    gaps = sorted(
        (abs((line[0].km or 0) - (link.km or 0)), i, j)
        for i, line in enumerate(lines[: limits.LINES])
        for j, link in enumerate(back[: limits.LINES])
    )
    left = dict(enumerate(back))
    for _, i, j in gaps:
        if len(lines[i]) == 1 and j in left:
            lines[i].append(left.pop(j))
    return lines + [[link] for link in left.values()]


def _merge(
    group: list[LinkRecord], directed: bool, choices: GraphChoices
) -> tuple[int | None, list[str]]:
    """One link's fibers, and what was odd about its records."""
    sides = [[link for link in group if link.a == end] for end in (group[0].a, group[0].b)]
    sides = [side for side in sides if side] if directed else [group]
    oddities = []
    if directed and len(sides) == 1:
        oddities.append("took {} listed one way only to run both ways")
    if len({round(link.km, 6) for link in group if link.km is not None}) > 1:
        oddities.append("took the greater of two lengths for {}")
    parallel = any(len(side) > 1 for side in sides)
    if parallel and choices.parallel_fibers:
        oddities.append("counted the parallel edges of {} as extra fibers")
        counts = {sum(link.fibers or choices.parallel_fibers for link in side) for side in sides}
    else:
        if parallel:
            oddities.append(
                "merged the parallel edges of {}; to count them, set `parallel_edges: fibers` "
                "or `separate`"
            )
        counts = {link.fibers for link in group if link.fibers}
    if len(counts) > 1:
        oddities.append("took the greater of two fiber counts for {}")
    return max(counts, default=None), oddities


def _length(group: list[LinkRecord], records: Records) -> float | None:
    if given := [link.km for link in group if link.km is not None]:
        return max(given)
    return distance_between(records.nodes[group[0].a], records.nodes[group[0].b])
