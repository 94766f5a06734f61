"""The lightpaths that failures hit and drop, with an interval for the share that is dropped.

One failure drops many lightpaths at once, so a run is worth about as many observations as it had
failures that dropped any. The batches of blocking measure that, and each is long against the time
from one failure to the next.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.risks import Risks
from simpy_rwa.simulation.engine.lightpaths import Lightpaths
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.findings import Survival
from simpy_rwa.simulation.point import Point, failure_memory
from simpy_rwa.simulation.recorders.link_use import LinkUse
from simpy_rwa.simulation.recorders.recorder import Counted, Fields, Recorder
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


class Drops(Recorder):
    """Counts failures. One is counted if the next request is, and goes in that request's bin."""

    def __init__(
        self, point: Point, counted: Counted, lightpaths: Lightpaths, links: LinkUse
    ) -> None:
        self._point, self._counted, self._lightpaths, self._links = (
            point,
            counted,
            lightpaths,
            links,
        )
        self._dropped = counted.by_bin()
        self._failures = self._hit = 0
        self._spare_at_start = 0.0
        self._steady = not (point.failures and point.failures.transient)

    def start(self) -> None:
        self._spare_at_start = self._time_spare(self._counted.start)

    def count(self, block: Block) -> None:
        if changes := block.changes:
            self._add(changes, self._counted.bin_of(np.searchsorted(block.times, changes.times)))

    def user_failure(self, changes: Changes, counted: bool) -> None:
        self._steady = False  # nothing is known of when a user's failures come
        if counted:
            self._add(changes, np.zeros(len(changes.times), dtype=np.int64))

    def annotate(self, bins: Bins) -> Bins:
        return replace(bins, outage=self._point.outage, steady=self._steady)

    def findings(self, bins: Bins) -> Fields:
        return {"survival": self._survival(bins)} if bins.requests and self.applies else {}

    @property
    def applies(self) -> bool:
        """True if the point has failures, or holds backups against them."""
        return self._point.survivable or not self._steady

    def glimpse(self, bins: Bins) -> Fields:
        return self.findings(bins)

    def _add(self, changes: Changes, bins: NDArray[np.int64]) -> None:
        np.add.at(self._dropped, bins, changes.dropped)
        self._hit += int(changes.hit.sum())
        self._failures += int(np.count_nonzero(changes.fails))

    def _survival(self, blocked: Bins) -> Survival:
        point, network = self._point, self._point.network
        start, now = self._counted.start, self._counted.now
        held: float = self._lightpaths.backups.spare if self._lightpaths.protects else 0
        if now > start:
            held = (self._time_spare(now) - self._spare_at_start) / (now - start)
        random = bool(point.failures and point.failures.random and blocked.steady)
        lost, offered = blocked.batches(len(blocked.blocked))
        dropping = self.dropping(self._dropped, offered - lost, blocked)
        needed = SOUND_RUN * failure_memory(network, point.failures, point.replay)
        few = random and blocked.requests / point.load < needed
        counts = self._failures, self._hit, int(self._dropped.sum())
        return Survival(*counts, dropping, held / network.channels, few)

    def dropping(
        self, drops: NDArray[np.int64], set_up: NDArray[np.int64], bins: Bins, part: float = 1.0
    ) -> Estimate | None:
        """The share that is dropped, from counts by bin, of a ``part`` of all the requests."""
        point = self._point
        length = bins.requests / point.load / point.memory
        edges = bins.edges(batch_count(length))[:-1]
        dropped, by_batch = np.add.reduceat(drops, edges), np.add.reduceat(set_up, edges)
        if not (carried := int(by_batch.sum())):
            return None
        share = int(dropped.sum()) / carried
        if point.waits or not (point.failures and point.failures.random and bins.steady):
            return as_seen(share)
        few = bool(too_few(dropped))
        burst = ratio_variance(dropped, by_batch) * carried / share if share else 0
        # Failures that were not seen are taken to drop all that the fullest risk carries.
        burst = max(burst, self._fullest() * part if few else 0, 1)
        ends = binomial_interval(np.array(min(share, 1.0)), carried / burst, len(dropped) - 1, few)
        low, high = ends.tolist()
        return Estimate(share, low, max(high, share), few, length < SOUND_RUN)

    def _fullest(self) -> float:
        """The most channels in use, on average, on any one risk that fails at random."""
        network = self._point.network
        in_use = self._links.shares()[0] * network.fibers * network.wavelengths
        return float(max(in_use[links].sum() for links in self._failing))

    @cached_property
    def _failing(self) -> list[NDArray[np.int64]]:
        risks, failures = Risks(self._point.network), self._point.failures
        kinds = failures.kinds(len(risks.links)) if failures else []
        return [risks.links_of(cycle.risk) for kind in kinds for cycle in kind]

    def _time_spare(self, now: float) -> float:
        return self._lightpaths.backups.time_spare(now) if self._lightpaths.protects else 0.0
