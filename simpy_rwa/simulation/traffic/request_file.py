"""What is known of a file of requests, once it has been checked."""

import math
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Replay:
    """A file of requests. Times are on its own clock."""

    key: str  # of its content
    spool: str = field(repr=False)  # where its requests are, as numbers
    first: float
    start: float  # of counting
    until: float  # the last arrival that may be counted
    end: float  # the last of all
    uncounted: int
    unit: float  # the mean holding time
    memory: float  # as ``Holding`` has them
    missing: float
    classes: tuple[int, ...] = ()  # of each kind of request in the spool; empty if it has no kinds

    @property
    def step(self) -> float:
        return math.ldexp(1, math.frexp(self.end)[1] - 50)

    def on_grid(self, time: float) -> float:
        return round(time / self.step) * self.step
