"""Feeding an engine with requests, counting what became of them, and deciding when to stop."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.channels import Channels
from simpy_rwa.packed import Packed
from simpy_rwa.simulation.engine.lightpaths import Lightpaths
from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.point import Outcome, Point, Progress, Survival
from simpy_rwa.simulation.recorders.drops import Drops
from simpy_rwa.simulation.recorders.shadows import Shadows
from simpy_rwa.simulation.recorders.tally import Tally, merge_halves
from simpy_rwa.simulation.recorders.timeline import Timeline
from simpy_rwa.simulation.recorders.trace import Trace
from simpy_rwa.simulation.traffic.requests import Block, Stream
from simpy_rwa.statistics.control_variates import best_estimate
from simpy_rwa.statistics.intervals import Bins, Estimate

_BINS = 512
_COLD = 0.002  # the share of traffic that may still be missing when the warm-up ends
_FIRST_CHECK = 1024  # requests; precision is then checked each time the run has grown by a quarter
_REPORT_SECONDS = 0.2
_HOT_SPOTS = 48


class Measurement:
    """The bookkeeping of one point. Its results do not depend on where blocks begin and end."""

    def __init__(
        self,
        point: Point,
        channels: Channels,
        requests: Stream,
        trace: Trace | None = None,
        report: Callable[[Progress], None] | None = None,
        lightpaths: Lightpaths | None = None,
    ) -> None:
        self._point, self._channels, self._requests = point, channels, requests
        self._trace, self._report = trace, report
        self._served = self._counted = 0
        self._bins = np.zeros(_BINS, dtype=np.int64)
        self._bin_size = 1
        self._tally = Tally(point)
        self._cold = point.missing > _COLD
        # A shadow's blocking is known only once it has filled.
        cuts = None if self._cold else point.cuts
        self._shadows = cuts and Shadows(point.network, cuts.unpack(), point.load, _BINS)
        self._drops = lightpaths and Drops(point, lightpaths, _BINS)
        self._steady = not (point.failures and point.failures.scripted)
        self._from, duration = point.counted_span
        self._timeline = (
            Timeline(self._from, duration) if point.replay or not self._steady else None
        )
        self._start = self._now = 0.0  # the times of the first counted request, and of the latest
        self._used_at_start = channels.time_used(0.0)
        self._check_at = min(point.requests, _FIRST_CHECK) if point.precision else point.requests
        self._done = False
        self._seconds = 0.0

    def blocks(self) -> Iterator[Block]:
        """Blocks for an engine, which must serve each before it asks for the next.

        None runs past the end of the warm-up or a check, so the last ends with the last request.
        """
        point = self._point
        traced_hops = len(point.network.nodes) - 1 if self._trace else 0
        # Large enough that work done once a block, on each pair or lightpath, hardly counts.
        largest = 4096 if self._trace else max(32768, len(point.network.pairs), int(point.load))
        size = 256
        started = reported = time.perf_counter()
        while not self._done:
            before = time.perf_counter()
            counting = self._requests.next_time >= self._from
            if counting:
                left = self._check_at - self._counted if self._counted else 1
                block = self._requests.take(min(size, left), traced_hops)
            else:
                block = self._requests.take(size, traced_hops, before=self._from)
            yield block
            self._served += len(block.times)
            if self._trace:
                self._trace.write(block, counting)
            if counting:
                self._count(block)
            elif self._shadows:
                self._shadows.serve(block, 0, 0)
            now = time.perf_counter()
            self._seconds = now - started
            if now - before < _REPORT_SECONDS / 2:
                size = min(2 * size, largest)
            if self._report and now - reported > _REPORT_SECONDS:
                self._report(self._progress())
                reported = now

    def add_own_failure(self, changes: Changes) -> None:
        """One that a user's process caused. Whether those have a steady state is not known."""
        if self._drops and not self._done:
            self._steady = False
            if changes.times[0] >= self._from:
                self._drops.add_changes(changes, np.zeros(1, dtype=np.int64))

    def outcome(self) -> Outcome:
        point, result = self._point, self._estimate()
        carried = self._counted - int(self._bins.sum())
        groups, pairs = self._tally.groups(), len(point.network.pairs)
        return Outcome(
            estimate=result,
            bins=self._binned(),
            capped=point.precision is not None and not self._precise(result),
            cold=self._cold,
            unsharpened=point.cuts is not None and not result.sharp,
            mean_hops=self._tally.hops / carried if carried else None,
            utilisation=self._utilisation(),
            seconds=self._seconds,
            causes=tuple(self._tally.causes.tolist()),
            pairs=Packed.of(groups[:, :pairs]),
            distances=Packed.of(groups[:, pairs:]),
            links=Packed.of(self._link_shares()),
            survival=self._survival(),
            timeline=Packed.of(self._timeline.rows()) if self._timeline else None,
        )

    def _utilisation(self) -> float:
        network = self._point.network
        if self._point.replay:
            return float(np.average(self._link_shares()[0], weights=network.fibers))
        # Poisson arrivals see time averages.
        return self._tally.found_in_use / self._counted / network.channels

    def _survival(self) -> Survival | None:
        point = self._point
        if not (self._drops and self._counted) or (self._steady and not point.survivable):
            return None
        return self._drops.survival(self._binned(), self._start, self._now, self._link_shares()[0])

    def _link_shares(self) -> NDArray[np.float64]:
        if self._now == self._start:  # a single request
            return np.array([self._in_use(), self._in_use() == 1])
        used = self._channels.time_used(self._now) - self._used_at_start
        return (used / (self._now - self._start)).round(9).clip(0, 1)

    def _in_use(self) -> NDArray[np.float64]:
        network = self._point.network
        return self._channels.used() / (network.fibers * network.wavelengths)

    def _count(self, block: Block) -> None:
        self._now, count = float(block.times[-1]), len(block.times)
        if not self._counted:  # this block is that one request
            self._start, self._used_at_start = self._now, self._channels.time_used(self._now)
            if self._drops:
                self._drops.start(self._now)
        self._tally.add(block)
        while self._counted + count > _BINS * self._bin_size:
            merge_halves(self._bins)
            if self._shadows:
                merge_halves(self._shadows.lost)
            if self._drops:
                merge_halves(self._drops.bins)
            self._bin_size *= 2
        if self._drops:
            self._drops.add(block, self._counted, self._bin_size)
        if self._timeline:
            self._timeline.add(block)
        if self._shadows:
            self._shadows.serve(block, self._counted, self._bin_size)
        blocked = np.flatnonzero(block.hops == 0)
        self._bins += np.bincount((self._counted + blocked) // self._bin_size, minlength=_BINS)
        self._counted += count
        if self._counted == self._check_at:
            self._done = self._counted == self._point.requests or self._precise(self._estimate())
            self._check_at = min(self._point.requests, self._check_at * 5 // 4)

    def _binned(self) -> Bins:
        used = -(-self._counted // self._bin_size)
        outage = self._point.outage
        blocked = tuple(self._bins[:used].tolist())
        bins = Bins(self._bin_size, self._counted, blocked, outage=outage, steady=self._steady)
        if self._steady and (shadows := self._shadows):
            return replace(bins, shadows=Packed.of(shadows.lost[:used]), means=shadows.means)
        return bins

    def _estimate(self) -> Estimate:
        return best_estimate(self._binned(), self._point.load, self._point.memory)

    def _precise(self, result: Estimate) -> bool:
        return not result.short and result.precision <= (self._point.precision or 0)

    def _progress(self) -> Progress:
        point = self._point
        so_far = self._estimate() if self._counted else None
        expected = point.most_requests
        if so_far and point.precision and math.isfinite(so_far.precision):
            needed = self._counted * max(1.0, so_far.precision / point.precision) ** 2
            expected = min(expected, self._served - self._counted + int(1.1 * needed))
        full, blocking = self._in_use(), self._tally.pair_blocking()
        expected = max(expected, self._served)
        seen = Progress(point.load, self._served, expected, so_far, _top(full), _top(blocking))
        if not (self._drops and point.failures):
            return seen
        failed = tuple(np.flatnonzero(point.network.by_span(self._channels.failed)).tolist())
        latest = self._drops.latest
        return replace(seen, survival=self._survival(), failed=failed, last_failure=latest)


def _top(values: NDArray[np.float64]) -> list[tuple[int, float]]:
    some = np.flatnonzero(values > 0)
    order = some[np.argsort(-values[some], kind="stable")[:_HOT_SPOTS]]
    return [(int(i), float(values[i])) for i in order]
