"""The failures that a scenario asks for: random ones, scripted ones, or both.

Times are in holding times, or on a replay's own clock. Risks are numbered as ``Risks`` does.
"""

import math
from dataclasses import dataclass

_RARE_KIND = 5  # a run needs this many times fewer failures of each kind than of all


@dataclass(frozen=True)
class Outage:
    """A scripted failure of one risk."""

    risk: int
    at: float
    until: float = math.inf

    @property
    def permanent(self) -> bool:
        return self.at == 0 and self.until == math.inf


@dataclass(frozen=True)
class Cycle:
    """A risk that is up and down in turn, for exponential times with these means."""

    risk: int
    mttf: float
    mttr: float

    @property
    def unavailability(self) -> float:
        return self.mttr / (self.mttf + self.mttr)

    @property
    def rate(self) -> float:
        return 1 / (self.mttf + self.mttr)


Kind = tuple[Cycle, ...]  # all links, all groups, or all nodes


@dataclass(frozen=True)
class Failures:
    mttf: float = math.inf  # of each link, if all are alike
    mttr: float = 0.0
    script: tuple[Outage, ...] = ()
    others: tuple[Kind, ...] = ()  # links that differ by length, groups, and nodes

    @property
    def scripted(self) -> bool:
        return bool(self.script)

    @property
    def random(self) -> bool:
        return self.mttf < math.inf or any(self.others)

    @property
    def transient(self) -> bool:
        """True if the run has no steady state. One with a risk that is always down has one."""
        return not all(outage.permanent for outage in self.script)

    @property
    def unavailability(self) -> float:
        """The share of time for which each link is down, if all are alike."""
        return self.mttr / (self.mttf + self.mttr)

    def kinds(self, spans: int) -> list[Kind]:
        """All that fails at random, in a network of so many links."""
        alike = (Cycle(span, self.mttf, self.mttr) for span in range(spans))
        return [
            kind for kind in (tuple(alike if self.mttf < math.inf else ()), *self.others) if kind
        ]

    def cycles(self, spans: int) -> list[Cycle]:
        """The same as ``kinds``, in one list."""
        return [cycle for kind in self.kinds(spans) for cycle in kind]

    def spacing(self, spans: int) -> float:
        """The mean time from one random failure in the network to the next."""
        rate = math.fsum(cycle.rate for cycle in self.cycles(spans))
        return 1 / rate if rate else math.inf

    def duration(self, spans: int) -> float:
        """How long a random failure lasts, on average, in the kind where that is longest."""
        return max(map(_duration, self.kinds(spans)), default=0.0)

    def memory(self, spans: int) -> float:
        """What takes the place of a holding time in saying whether a run is long enough.

        A run must see many failures, and some of each kind: rare failures of nodes may do more
        harm than all those of links. Within a kind, those that last longer count for more.
        """
        if self.transient or not (kinds := self.kinds(spans)):
            return 0.0
        gaps = [_duration(kind) / math.fsum(x.unavailability for x in kind) for kind in kinds]
        settling = max(cycle.mttf * cycle.unavailability for kind in kinds for cycle in kind)
        return max(min(gaps), max(gaps) / _RARE_KIND, 2 * settling)


def _duration(kind: Kind) -> float:
    """The mean time to repair, with each risk weighed by the share of time that it is down."""
    down = math.fsum(cycle.unavailability for cycle in kind)
    return math.fsum(cycle.unavailability * cycle.mttr for cycle in kind) / down
