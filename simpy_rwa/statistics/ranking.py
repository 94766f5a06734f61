"""Ranking some blocking curves: which is ahead of which, and where they cross.

Each two curves are compared at each load. A is ahead of B if it blocks significantly less at some
load, and significantly more at none. Holm's method allows for the number of comparisons.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import combinations, product

from simpy_rwa.statistics.intervals import Bins
from simpy_rwa.statistics.paired import difference

Curves = Mapping[str, Mapping[float, Bins]]  # by name, then load
# The chance that a ranking has a false lead. It is half of the 5% that is promised, because counts
# that come in bursts have heavier tails than Student's t.
_LEVEL = 0.025


@dataclass(frozen=True)
class Ranking:
    names: list[str]
    loads: list[float]  # at which some two could be compared
    leads: dict[tuple[str, str], list[float]]  # the loads at which the first blocks less
    too_short: tuple[float, ...] = ()  # the loads at which some two could not be compared

    def is_ahead(self, one: str, other: str) -> bool:
        return (one, other) in self.leads and (other, one) not in self.leads

    def crossing(self, among: Collection[str]) -> list[tuple[str, str]]:
        """The pairs whose curves cross. The one that leads at the lower load comes first."""
        pairs = (pair for pair in self.leads if set(pair) <= set(among))
        return [x for x in pairs if self.leads[x][0] < self.leads.get(x[::-1], [0])[0]]

    def unbeaten(self, among: Collection[str]) -> list[str]:
        """Those that no other is ahead of. If each is behind some other, that is all of them."""
        return [b for b in among if not any(self.is_ahead(a, b) for a in among)] or list(among)

    @property
    def tiers(self) -> list[list[str]]:
        """Groups, best first. Each member of a group is ahead of all in the later groups."""
        order = sorted(
            self.names,
            key=lambda a: sum(self.is_ahead(b, a) - self.is_ahead(a, b) for b in self.names),
        )
        tiers: list[list[str]] = []
        for i, name in enumerate(order):
            if all(self.is_ahead(*pair) for pair in product(order[:i], order[i:])):
                tiers.append([])
            tiers[-1].append(name)
        return tiers


def rank(curves: Curves, memory: float, chosen_from: int = 0) -> Ranking | None:
    """Compare each two curves. None if no two have sound runs at the same load.

    ``chosen_from`` is how many curves there were, if these were picked for looking best.
    """
    tests, too_short = [], set()
    for a, b in combinations(curves, 2):
        for load in curves[a].keys() & curves[b].keys():
            if curves[a][load].steady and curves[b][load].steady:
                found = difference(curves[a][load], curves[b][load], load, memory)
                if found.short:
                    too_short.add(load)
                else:
                    tests.append((found.chance, load, (a, b) if found.value < 0 else (b, a)))
    if not tests:
        return None
    family = len(tests) * max(1, chosen_from / len(curves)) ** 2
    leads: dict[tuple[str, str], list[float]] = {}
    for done, (chance, load, pair) in enumerate(sorted(tests)):
        if chance > _LEVEL / (family - done):
            break
        leads[pair] = sorted([*leads.get(pair, ()), load])
    compared = {name for *_, pair in tests for name in pair}
    names = [name for name in curves if name in compared]
    return Ranking(names, sorted({load for _, load, _ in tests}), leads, (*sorted(too_short),))


def contenders(curves: Curves, count: int) -> Curves:
    """The ``count`` curves that come nearest to the least blocking, at any load."""
    places: dict[str, list[int]] = {name: [] for name in curves}
    for load in {load for points in curves.values() for load in points}:
        seen = {x: sum(p[load].blocked) / p[load].requests for x, p in curves.items() if load in p}
        for place, name in enumerate(sorted(seen, key=seen.__getitem__)):
            places[name].append(place)
    kept = set(sorted(curves, key=lambda name: sorted(places[name]))[:count])
    return {name: points for name, points in curves.items() if name in kept}
