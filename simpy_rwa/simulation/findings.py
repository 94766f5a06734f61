"""What the recorders of optional features find. Each brings its own columns of ``results.csv``.

They are apart from the recorders so that results can be read without loading the compiler.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simpy_rwa.packed import Packed
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.statistics.intervals import Estimate, as_seen

Columns = dict[str, Any]
MINUTES_A_YEAR = 8760 * 60


class Finding:
    """A field of ``Outcome`` that only some points have."""

    def columns(self, rules: Rules, causes: Mapping[str, int]) -> Columns:
        """What it adds to the point's row."""
        return {}

    def cautions(self) -> list[str]:
        """Reasons to read it with care."""
        return []


def interval_columns(name: str, estimate: Estimate | None) -> Columns:
    low, high = (estimate.low, estimate.high) if estimate and estimate.steady else (None, None)
    return {f"{name}_low": low, f"{name}_high": high}


@dataclass(frozen=True)
class Survival(Finding):
    """What failures cost a point, and what it held against them. The default is nothing."""

    failures: int = 0
    hit: int = 0
    dropped: int = 0
    dropping: Estimate | None = as_seen(0.0)  # noqa: RUF009  None if no lightpath was set up
    spare: float = 0.0  # the share of all channels held for backups
    few_failures: bool = False  # for a sound interval, of dropping or of blocking

    def columns(self, rules: Rules, causes: Mapping[str, int]) -> Columns:
        return {
            "hit": self.hit,
            "dropped": self.dropped,
            "dropping": self.dropping and self.dropping.value,
            **interval_columns("dropping", self.dropping),
            "failures_seen": self.failures,
            "recovery": "+".join(dict.fromkeys(rules.class_recoveries)) or rules.recovery,
            "spare": self.spare,
            "no_backup": causes["no_backup"],
        }

    def cautions(self) -> list[str]:
        few_drops = self.dropping is not None and self.dropping.few
        return ["few_failures"] * self.few_failures + ["few_drops"] * few_drops


@dataclass(frozen=True)
class ByClass(Finding):
    """Blocking of bandwidth, and the figures of each class. The default is a blank."""

    bandwidth: Estimate | None = None
    blocking: tuple[Estimate | None, ...] = ()  # None for a class that had no request
    requests: tuple[int, ...] = ()
    blocked: tuple[int, ...] = ()
    hit: tuple[int, ...] = ()
    dropped: tuple[int, ...] = ()
    dropping: tuple[Estimate | None, ...] = ()  # empty without failures or protection

    def columns(self, rules: Rules, causes: Mapping[str, int]) -> Columns:
        return {
            "bandwidth_blocking": self.bandwidth and self.bandwidth.value,
            **interval_columns("bandwidth_blocking", self.bandwidth),
            "fragmented": causes["fragmented"],
            "out_of_reach": causes["out_of_reach"],
        }


def unavailability_columns(estimate: Estimate | None) -> Columns:
    """Unavailability with its interval, and the same in nines and in minutes a year."""
    share = estimate and estimate.value
    return {
        "unavailability": share,
        **interval_columns("unavailability", estimate),
        "nines": abs(math.log10(share)) if share else None,
        "minutes_per_year": share and share * MINUTES_A_YEAR,
    }


@dataclass(frozen=True)
class Availability(Finding):
    """The time that lightpaths were down over the time that they were held. The default is a blank.

    An estimate is None where no lightpath was held, and ``few`` where it is only an upper limit.
    """

    network: Estimate | None = None
    classes: tuple[Estimate | None, ...] = ()
    pairs: Packed | None = None  # by pair: time held, time down, and the interval's two ends
    down: int = 0  # lightpaths, at the end

    def columns(self, rules: Rules, causes: Mapping[str, int]) -> Columns:
        return unavailability_columns(self.network)

    def cautions(self) -> list[str]:
        return ["few_outages"] * bool(self.network and self.network.few)
