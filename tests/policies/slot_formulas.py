"""The rules of ``formulas.py`` on a flexible grid, where only U is different.

It works on plain sets, and shares no code with the product.
"""

from itertools import pairwise
from math import inf

from tests.policies.formulas import Judge


class Room(dict):
    """U by step and start, for one width. Each step is counted when it is first asked for."""

    def __init__(self, free, slots, width):
        self.free, self.slots, self.width = free, slots, width

    def __missing__(self, step):
        self[step] = row = [0] * self.slots
        for idle in self.free[step]:
            run = 0  # the idle slots side by side, from this start up
            for start in reversed(range(self.slots)):
                run = run + 1 if start in idle else 0
                row[start] += run >= self.width
        return row


def holds(idle, start, width):
    return idle.issuperset(range(start, start + width))


class SlotJudge(Judge):
    """Judges one request, on a spectrum that does not change meanwhile.

    ``free`` maps a step to a set of idle slots for each of its fibers, and ``km`` to its length.
    ``modes`` are the request's (slots, reach), without the guard.
    """

    def __init__(self, free, slots, km, modes, guard=0, converters=()):
        self.free, self.km, self.modes, self.guard = free, km, modes, guard
        self.fibers = {step: len(fibers) for step, fibers in free.items()}
        self.wavelengths, self.converters = range(slots), converters
        self._rooms, self._by_segment = {}, {}

    def width(self, links):
        """The slots that the request takes on a segment; inf if that is out of its reach."""
        km = sum(self.km[link] for link in links)
        return min((n for n, reach in self.modes if reach >= km), default=inf) + self.guard

    def widths(self, path):
        """The same for each link of a route."""
        return [self.width(part) for part in self.segments(path) for _ in part]

    def room(self, width):
        if width not in self._rooms:
            self._rooms[width] = Room(self.free, len(self.wavelengths), width)
        return self._rooms[width]

    def u(self, links):
        if (key := tuple(links)) not in self._by_segment:
            self._by_segment[key] = self.room(self.width(links))
        return self._by_segment[key]

    def available(self, links):
        rows = zip(*map(self.u(links).__getitem__, links), strict=True)
        return [start for start, row in enumerate(rows) if all(row)]

    def lowest_fiber(self, step, start, width):
        """None if no one fiber has the whole block idle."""
        fitting = (f for f, idle in enumerate(self.free[step]) if holds(idle, start, width))
        return next(fitting, None)

    def cause(self, paths):
        """Why a request is blocked when none of its candidates can carry it."""
        needs = [list(zip(pairwise(path), self.widths(path), strict=True)) for path in paths]
        needs = [route for route in needs if all(n < inf for _, n in route)]
        if not needs:
            return "out_of_reach"
        if any(all(any(self.room(n)[step]) for step, n in route) for route in needs):
            return "no_wavelength"
        if any(all(max(map(len, self.free[step])) >= n for step, n in route) for route in needs):
            return "fragmented"
        return "no_channel"
