"""Counting the lightpaths that failures hit and drop, and an interval that rests on the failures.

One failure drops many lightpaths at once, so a run is worth about as many observations as it had
failures that dropped any. The batches of blocking measure that, and each is long against the time
from one failure to the next.
"""

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.simulation.engine.lightpaths import Lightpaths
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.point import Point, Survival, failure_memory
from simpy_rwa.simulation.traffic.requests import Block
from simpy_rwa.statistics.intervals import (
    SOUND_RUN,
    Bins,
    Estimate,
    as_seen,
    batch_count,
    binomial_interval,
    ratio_variance,
    too_few,
)


class Drops:
    """A failure counts if the next request does, and goes in that request's bin."""

    def __init__(self, point: Point, lightpaths: Lightpaths, bins: int) -> None:
        self._point, self._lightpaths = point, lightpaths
        self.bins = np.zeros(bins, dtype=np.int64)
        self._failures = self._hit = 0
        self._spare_at_start = 0.0
        self.latest: tuple[float, int, int, int] | None = None

    def start(self, now: float) -> None:
        self._spare_at_start = self._time_spare(now)

    def add(self, block: Block, counted: int, bin_size: int) -> None:
        if changes := block.changes:
            self.add_changes(
                changes, (counted + np.searchsorted(block.times, changes.times)) // bin_size
            )

    def add_changes(self, changes: Changes, bins: NDArray[np.int64]) -> None:
        np.add.at(self.bins, bins, changes.dropped)
        self._hit += int(changes.hit.sum())
        self._failures += len(failures := np.flatnonzero(changes.fails))
        for i in failures[-1:]:
            figures = (changes.times, changes.spans, changes.hit, changes.dropped)
            time, span, hit, dropped = (column[i].item() for column in figures)
            self.latest = time, span, hit, dropped

    def survival(
        self, blocked: Bins, start: float, now: float, used: NDArray[np.float64]
    ) -> Survival:
        """``used`` is the mean share of each link's channels that was in use."""
        point, network = self._point, self._point.network
        held: float = self._lightpaths.backups.spare if self._lightpaths.protects else 0
        if now > start:
            held = (self._time_spare(now) - self._spare_at_start) / (now - start)
        fullest = np.bincount(network.span_of, used * network.fibers).max() * network.wavelengths
        random = point.failures is not None and blocked.steady
        length = blocked.requests / point.load / point.memory
        dropping = self._dropping(blocked, length, fullest if random else None)
        needed = SOUND_RUN * failure_memory(network, point.failures, point.replay)
        few = random and blocked.requests / point.load < needed
        counts = self._failures, self._hit, int(self.bins.sum())
        return Survival(*counts, dropping, held / network.channels, few)

    def _dropping(self, blocked: Bins, length: float, fullest: float | None) -> Estimate | None:
        lost, offered = blocked.batches(count := batch_count(length))
        if not (carried := int((offered - lost).sum())):
            return None
        share = int(self.bins.sum()) / carried
        if fullest is None:
            return as_seen(share)
        dropped = np.add.reduceat(self.bins, blocked.edges(count)[:-1])
        few = bool(too_few(dropped))
        burst = ratio_variance(dropped, offered - lost) * carried / share if share else 0
        # Failures that were not seen are taken to drop all that the fullest link carries.
        burst = max(burst, fullest if few else 0, 1)
        ends = binomial_interval(np.array(min(share, 1.0)), carried / burst, len(dropped) - 1, few)
        low, high = ends.tolist()
        return Estimate(share, low, max(high, share), few, length < SOUND_RUN)

    def _time_spare(self, now: float) -> float:
        return self._lightpaths.backups.time_spare(now) if self._lightpaths.protects else 0.0
