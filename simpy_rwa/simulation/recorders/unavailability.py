"""With ``outage: wait``: the time down over the time held, for the network, classes and pairs.

Both times are taken between the first counted request and the last, for all lightpaths then in
progress.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import kernel
from simpy_rwa.packed import Packed
from simpy_rwa.simulation.engine.lightpaths import Lightpaths
from simpy_rwa.simulation.failures.downtime import DOWN, Downtime, period_of
from simpy_rwa.simulation.findings import Availability
from simpy_rwa.simulation.point import Point
from simpy_rwa.simulation.recorders.recorder import Counted, Fields, Recorder
from simpy_rwa.simulation.traffic.requests import Block
from simpy_rwa.statistics.intervals import SOUND_RUN, Bins, Estimate, Floats, as_seen, batch_count
from simpy_rwa.statistics.unavailability import unavailability_intervals

_PERIODS = 64


class Unavailability(Recorder):
    def __init__(self, point: Point, counted: Counted, lightpaths: Lightpaths) -> None:
        self._point, self._counted, self._lightpaths = point, counted, lightpaths
        self._pairs = len(point.network.pairs)
        self._groups = self._pairs + len(point.network.classes)
        self._held = np.zeros(self._groups)  # up to the ends of all holding times so far

    def start(self) -> None:
        downtime, start = self._lightpaths.downtime, self._counted.start
        downtime.lost, downtime.first_class = np.zeros((self._groups, _PERIODS)), self._pairs
        # A whole run then fills about 60 periods, and one that stops early at least 32.
        downtime.start, downtime.period = start, self._point.counted_span[1] / 60 / 1024
        self._held += self._time_left(start)

    def count(self, block: Block) -> None:
        if self._counted.requests:  # the first is among those in progress at the start
            carried = block.hops > 0
            kinds = block.classes[carried] if len(block.classes) else np.zeros(carried.sum(), int)
            self._held += self._by_group(block.pairs[carried], kinds, block.holdings[carried])

    def findings(self, bins: Bins) -> Fields:
        return self._found(bins, with_pairs=True)

    def glimpse(self, bins: Bins) -> Fields:
        return self._found(bins, with_pairs=False)

    def measure(self, bins: Bins) -> tuple[Estimate, Bins] | None:
        if self._point.measure != "unavailability":
            return None
        lost, lengths = self._batches(self._pairs, _PERIODS)
        held = (self._held - self._time_left(self._counted.now))[self._pairs :].sum()
        replay, period = self._point.replay, self._lightpaths.downtime.period
        unit = replay.unit if replay else 1.0
        own = bins.of(lost.sum(axis=1) / unit, held * lengths / (lengths.sum() or 1) / unit)
        found = self.glimpse(bins)["availability"].network or as_seen(0.0)
        return found, replace(own, size=period / unit * self._point.load)

    def _found(self, bins: Bins, with_pairs: bool) -> Fields:
        if not bins.requests:
            return {}
        now, first = self._counted.now, 0 if with_pairs else self._pairs
        duration = bins.requests / self._point.load / self._point.memory
        lost, lengths = self._batches(first, batch_count(duration))
        held = (self._held - self._time_left(now)).clip(0)[first:]
        classes = slice(self._pairs - first, self._groups - first)
        lost = np.column_stack([lost, lost[:, classes].sum(axis=1)])  # and last, the network
        held = np.append(held, held[classes].sum())
        down, failures = lost.sum(axis=0), self._point.failures
        share = np.divide(down, held, out=np.zeros(len(held)), where=held > 0).clip(0, 1)
        low = high = share
        by_chance = bool(failures and failures.random and bins.steady and lengths.sum())
        if failures and by_chance:
            outage = failures.duration(len(self._point.network.spans))
            low, high = unavailability_intervals(lost, held, lengths, outage)
        short = duration < SOUND_RUN

        def estimate(group: int) -> Estimate | None:
            seen, least, most = (float(x[group]) for x in (share, low, high))
            found = Estimate(seen, least, most, least == 0, short) if by_chance else as_seen(seen)
            return found if held[group] else None

        pairs = np.array([held, down, low, high])[:, : self._pairs]
        found = Availability(
            network=estimate(-1),
            classes=tuple(map(estimate, range(classes.start, classes.stop))),
            pairs=Packed.of(pairs) if with_pairs else None,
            down=len(self._down()),
        )
        return {"availability": found}

    def _batches(self, first: int, most: int) -> tuple[Floats, Floats]:
        """The time down of the groups from ``first`` on, by batch; and each batch's length."""
        lightpaths, downtime = self._lightpaths, self._lightpaths.downtime
        start, now = self._counted.start, self._counted.now
        periods = _period_of(downtime, now) + 1
        edges = np.linspace(0, periods, min(periods, most) + 1).astype(np.int64)
        lost = np.add.reduceat(downtime.lost[first:, :periods], edges[:-1], axis=1).T
        down = self._down()
        so_far = now - np.maximum(downtime.since[down], start)
        lost[-1] += self._by_group(lightpaths.pairs[down], lightpaths.classes[down], so_far)[first:]
        return lost, np.diff(np.minimum(edges * downtime.period, now - start))

    def _down(self) -> NDArray[np.int64]:
        entries = self._lightpaths.in_progress()
        return np.extract(self._lightpaths.downtime.status[entries] == DOWN, entries)

    def _time_left(self, now: float) -> Floats:
        """By group: how long the lightpaths in progress will still be held."""
        lightpaths, entries = self._lightpaths, self._lightpaths.in_progress()
        left = lightpaths.ends[entries] - now
        return self._by_group(lightpaths.pairs[entries], lightpaths.classes[entries], left)

    def _by_group(
        self, pairs: NDArray[np.uint32], kinds: NDArray[np.integer], times: Floats
    ) -> Floats:
        by_class = np.bincount(kinds, times, self._groups - self._pairs)
        return np.append(np.bincount(pairs, times, self._pairs), by_class)


@kernel
def _period_of(downtime: Downtime, now: float) -> int:
    return period_of(downtime, now)
