"""The failures that a scenario asks for: random, or scripted."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Outage:
    span: int  # a row of ``Network.spans``: a failure takes a link both ways
    at: float
    until: float = math.inf


@dataclass(frozen=True)
class Failures:
    mttf: float = math.inf  # of each link, in holding times
    mttr: float = 0.0
    script: tuple[Outage, ...] = ()

    @property
    def scripted(self) -> bool:
        return bool(self.script)

    @property
    def unavailability(self) -> float:
        return self.mttr / (self.mttf + self.mttr)

    def spacing(self, spans: int) -> float:
        """The mean time from one random failure in the network to the next."""
        return (self.mttf + self.mttr) / spans

    def memory(self, spans: int) -> float:
        """What takes the place of a holding time in saying whether a run is long enough."""
        if self.scripted:
            return 0.0
        return max(self.spacing(spans), 2 * self.mttf * self.unavailability)
