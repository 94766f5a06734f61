"""Classes of requests: their shares, and how many slots each takes on a route of some length."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

OUT_OF_REACH = 2**15 - 1  # in place of a width; it is wider than any band
_SLACK = 1e-6  # km, so that rounding in a sum of lengths never puts a route out of reach


@dataclass(frozen=True)
class Mode:
    """One way to send a request: its slots without the guard, and how many km it can go."""

    slots: int = 1
    reach: float = math.inf


@dataclass(frozen=True)
class TrafficClass:
    name: str = "all"
    share: float = 1.0
    modes: tuple[Mode, ...] = (Mode(),)
    gbps: float | None = None
    recovery: str | None = None  # in place of the algorithm's

    @property
    def bandwidth(self) -> float:
        """What a request weighs in bandwidth blocking."""
        return self.gbps or min(mode.slots for mode in self.modes)


@dataclass(frozen=True)
class Classes:
    """A scenario's classes. The default is the paper's one: a single wavelength, at any distance.

    Lengths fall into *ranges*, each of which ends at the reach of some mode. Within a range, each
    class has one width.
    """

    members: tuple[TrafficClass, ...] = (TrafficClass(),)
    guard: int = 0
    stated: bool = False  # the scenario has classes, a guard or a reach, so results show them

    def __len__(self) -> int:
        return len(self.members)

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.members]

    @cached_property
    def shares(self) -> NDArray[np.float64]:
        """Of all requests."""
        shares = np.array([each.share for each in self.members], dtype=float)
        return np.asarray(shares / shares.sum())

    @cached_property
    def bandwidths(self) -> NDArray[np.float64]:
        return np.array([each.bandwidth for each in self.members], dtype=float)

    @cached_property
    def reaches(self) -> NDArray[np.float64]:
        """Where each range ends. The last is infinite."""
        return np.unique([math.inf, *(x.reach for each in self.members for x in each.modes)])

    @cached_property
    def widths(self) -> NDArray[np.int16]:
        """By class and range: the slots of its narrowest mode that reaches, with the guard."""

        def width(modes: tuple[Mode, ...], km: float) -> int:
            return min([OUT_OF_REACH, *(x.slots + self.guard for x in modes if x.reach >= km)])

        rows = [[width(each.modes, km) for km in self.reaches] for each in self.members]
        return np.array(rows, dtype=np.int16)

    @property
    def limited(self) -> bool:
        """True if the length of a route matters."""
        return len(self.reaches) > 1

    @property
    def slotted(self) -> bool:
        """True unless every request takes one wavelength, at any distance."""
        return bool((self.widths != 1).any())

    @property
    def flexible(self) -> bool:
        """True if some lightpath takes several slots. With a reach alone, each takes one."""
        return not np.isin(self.widths, (1, OUT_OF_REACH)).all()

    def range_of(self, km: Any) -> NDArray[np.int64]:
        """The range of each of some lengths. They may be unknown if there is only one range."""
        return np.asarray(np.searchsorted(self.reaches[:-1] + _SLACK, km))
