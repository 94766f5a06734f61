"""The measurement of one point: it feeds an engine with requests, and decides when to stop."""

import math
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.simulation.recorders.recorder import Counted, Fields, Recorder
from simpy_rwa.simulation.traffic.requests import Block, Stream
from simpy_rwa.statistics.control_variates import best_estimate
from simpy_rwa.statistics.intervals import Bins, Estimate

_FIRST_CHECK = 1024  # requests; precision is then checked each time the run has grown by a quarter
_REPORT_SECONDS = 0.2


class Measurement:
    """Counts the blocked requests, and shows each served block to the recorders.

    ``traced`` makes the engine note the channels of each lightpath in its block.
    """

    def __init__(
        self,
        point: Point,
        requests: Stream,
        counted: Counted,
        recorders: Sequence[Recorder],
        traced: bool = False,
        report: Callable[[Progress], None] | None = None,
    ) -> None:
        self._point, self._requests, self._counted = point, requests, counted
        self._recorders, self._traced, self._report = recorders, traced, report
        self._served = 0
        self._blocked = counted.by_bin()
        self._from, _ = point.counted_span
        self._check_at = min(point.requests, _FIRST_CHECK) if point.precision else point.requests
        self._done = False
        self._seconds = 0.0

    def blocks(self) -> Iterator[Block]:
        """Blocks of requests for an engine, which must serve each before it asks for the next.

        None runs past the end of the warm-up or a check, so the last ends with the last request.
        """
        point, counted = self._point, self._counted
        traced_hops = len(point.network.nodes) - 1 if self._traced else 0
        # Large enough that work done once a block, on each pair or lightpath, hardly counts.
        largest = 4096 if self._traced else max(32768, len(point.network.pairs), int(point.load))
        size = 256
        started = reported = time.perf_counter()
        while not self._done:
            before = time.perf_counter()
            if self._requests.next_time >= self._from:
                left = self._check_at - counted.requests if counted.requests else 1
                yield (block := self._requests.take(min(size, left), traced_hops))
                self._count(block)
            else:
                yield (block := self._requests.take(size, traced_hops, before=self._from))
                for recorder in self._recorders:
                    recorder.warm(block)
            self._served += len(block.times)
            now = time.perf_counter()
            self._seconds = now - started
            if now - before < _REPORT_SECONDS / 2:
                size = min(2 * size, largest)
            if self._report and now - reported > _REPORT_SECONDS:
                self._report(self.progress())
                reported = now

    def user_failure(self, changes: Changes) -> None:
        """Show the recorders a failure that a user's process caused."""
        for recorder in () if self._done else self._recorders:
            recorder.user_failure(changes, changes.times[0] >= self._from)

    def outcome(self) -> Outcome:
        """All that was measured."""
        point, bins = self._point, self._bins()
        estimate = self._estimate(bins)
        measured, other_bins = self._measured(bins)
        found: Fields = {}
        for recorder in self._recorders:
            found |= recorder.findings(bins)
        return Outcome(
            estimate=estimate,
            bins=bins,
            measured=measured,
            other_bins=other_bins,
            capped=point.precision is not None and not self._precise(measured),
            cold=point.cold,
            unsharpened=point.cuts is not None and not estimate.sharp,
            seconds=self._seconds,
            traced=self._traced,
            **found,
        )

    def progress(self) -> Progress:
        """What was measured so far, for the dashboard."""
        point, bins, expected = self._point, self._bins(), self._point.most_requests
        blocking = self._estimate(bins) if bins.requests else None
        so_far = blocking and self._measured(bins)[0]
        if so_far and point.precision and math.isfinite(so_far.precision):
            needed = bins.requests * max(1.0, so_far.precision / point.precision) ** 2
            expected = min(expected, self._served - bins.requests + int(1.1 * needed))
        seen: Fields = {}
        for recorder in self._recorders:
            seen |= recorder.glimpse(bins)
        return Progress(
            point.load, self._served, max(expected, self._served), blocking, so_far, **seen
        )

    def _count(self, block: Block) -> None:
        counted, most = self._counted, self._point.requests
        counted.now = float(block.times[-1])
        if not counted.requests:  # this block is that one request
            counted.start = counted.now
            for recorder in self._recorders:
                recorder.start()
        counted.make_room(len(block.times))
        for recorder in self._recorders:
            recorder.count(block)
        bins = counted.bin_of(np.flatnonzero(block.hops == 0))
        self._blocked += np.bincount(bins, minlength=len(self._blocked))
        counted.requests += len(block.times)
        if counted.requests == self._check_at:
            self._done = counted.requests == most or self._precise(self._measured(self._bins())[0])
            self._check_at = min(most, self._check_at * 5 // 4)

    def _bins(self) -> Bins:
        counted = self._counted
        bins = Bins(
            counted.bin_size, counted.requests, tuple(self._blocked[: counted.used].tolist())
        )
        for recorder in self._recorders:
            bins = recorder.annotate(bins)
        return bins

    def _estimate(self, bins: Bins) -> Estimate:
        return best_estimate(bins, self._point.load, self._point.memory)

    def _measured(self, bins: Bins) -> tuple[Estimate, Bins | None]:
        found = (recorder.measure(bins) for recorder in self._recorders)
        return next(filter(None, found), None) or (self._estimate(bins), None)

    def _precise(self, result: Estimate) -> bool:
        return not result.short and result.precision <= (self._point.precision or 0)
