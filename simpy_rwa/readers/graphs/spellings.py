"""Merge the names in a typed table that are spellings of one name, such as basel and Basel."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

from simpy_rwa.errors import listed, quoted
from simpy_rwa.network.topology import likeness
from simpy_rwa.readers.graphs.records import Records


def spelling_key(name: str) -> tuple[str, ...]:
    """What the spellings of one name share. ``1_11`` and ``11_1`` are two names."""
    return likeness(name), *re.findall(r"\d+", name)


def respelled(names: Mapping[str, str]) -> list[str]:
    """The remark on names that were taken for others."""
    taken = listed((f"{quoted(old)} for {quoted(new)}" for old, new in names.items()), 6)
    remedy = "`node_names: exact` under `topology` keeps them apart"
    return [f"took {taken}, as one node; {remedy}"] if names else []


def with_spellings_merged(records: Records) -> Records:
    """Each node takes its most frequent spelling. Names that a link joins are two nodes."""
    keys = {name: spelling_key(name) for name in records.nodes}
    if len(set(keys.values())) == len(keys):
        return records
    joined = {keys[x.a] for x in records.links if x.a != x.b and keys[x.a] == keys[x.b]}
    groups = defaultdict(list)
    for name, key in keys.items():
        groups[(name, "") if key in joined else key].append(name)
    uses = Counter(end for link in records.links for end in (link.a, link.b))
    names = {name: max(group, key=uses.__getitem__) for group in groups.values() for name in group}
    changed = {old: new for old, new in names.items() if old != new}
    return replace(
        records,
        nodes={names[name]: node for name, node in records.nodes.items()},
        links=[replace(link, a=names[link.a], b=names[link.b]) for link in records.links],
        remarks=[*records.remarks, *respelled(changed)],
    )
