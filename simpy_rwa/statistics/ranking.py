"""Which algorithm is better, over all of a case's loads."""

import math
from dataclasses import dataclass
from itertools import combinations, product

from simpy_rwa.statistics.intervals import Bins
from simpy_rwa.statistics.paired import difference

_CLEARLY = 1.3  # half-widths: about 99%, since a crossing is looked for at every load


@dataclass(frozen=True)
class Ranking:
    tiers: list[list[str]]  # best first; each member is ahead of all later tiers, beyond chance
    crossing: list[tuple[str, str]]  # each is clearly ahead of the other at some load


@dataclass(frozen=True)
class _Lead:
    value: float  # how much less the first blocks, as a share of the two's mean
    half: float
    crossing: bool


def rank(curves: dict[str, dict[float, Bins]], memory: float) -> Ranking | None:
    """None if no two algorithms have sound runs to compare."""
    labels = [x for x, points in curves.items() if any(b.steady for b in points.values())]
    leads = {(a, b): _lead(curves[a], curves[b], memory) for a, b in combinations(labels, 2)}
    if not any(math.isfinite(lead.half) for lead in leads.values()):
        return None
    crossing = [pair for pair, lead in leads.items() if lead.crossing]
    leads |= {(b, a): _Lead(-x.value, x.half, x.crossing) for (a, b), x in leads.items()}
    order = sorted(labels, key=lambda a: -sum(leads[a, b].value for b in labels if b != a))
    tiers: list[list[str]] = []
    for i, label in enumerate(order):
        across = (leads[pair] for pair in product(order[:i], order[i:]))
        if all(lead.value > lead.half and not lead.crossing for lead in across):
            tiers.append([])
        tiers[-1].append(label)
    return Ranking(tiers, crossing)


def _lead(first: dict[float, Bins], second: dict[float, Bins], memory: float) -> _Lead:
    """Each load has its own requests, so they are weighed by their precision."""
    leads = []
    for load in first.keys() & second.keys():
        found = difference(second[load], first[load], load, memory)
        if not found.short and (mean := found.baseline + found.value / 2):
            leads.append((found.value / mean, max(found.half / mean, 1e-9)))
    if not (weight := sum(half**-2 for _, half in leads)):
        return _Lead(0.0, math.inf, False)
    signs = {value > 0 for value, half in leads if abs(value) > _CLEARLY * half}
    return _Lead(sum(x / half**2 for x, half in leads) / weight, weight**-0.5, len(signs) == 2)
