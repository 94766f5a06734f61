"""Feeding an engine with requests, counting what became of them, and deciding when to stop."""

import time
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.channels import Channels
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.simulation.requests import Block, Requests
from simpy_rwa.simulation.statistics import Bins, Estimate, estimate
from simpy_rwa.simulation.trace import Trace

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
        requests: Requests,
        trace: Trace | None = None,
        report: Callable[[Progress], None] | None = None,
    ) -> None:
        self._point, self._channels, self._requests = point, channels, requests
        self._trace, self._report = trace, report
        self._served = self._counted = self._hops = self._found_in_use = 0
        self._bins = np.zeros(_BINS, dtype=np.int64)
        self._bin_size = 1
        self._pair_requests = np.zeros(len(point.network.pairs), dtype=np.int64)
        self._pair_blocked = np.zeros_like(self._pair_requests)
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
            counting = self._requests.next_time >= point.warmup
            if counting:
                block = self._requests.take(min(size, self._check_at - self._counted), traced_hops)
            else:
                block = self._requests.take(size, traced_hops, before=point.warmup)
            yield block
            self._served += len(block.times)
            if self._trace:
                self._trace.write(block, counting)
            if counting:
                self._count(block)
            now = time.perf_counter()
            self._seconds = now - started
            if now - before < _REPORT_SECONDS / 2:
                size = min(2 * size, largest)
            if self._report and now - reported > _REPORT_SECONDS:
                self._report(self._progress())
                reported = now

    def outcome(self) -> Outcome:
        point, result = self._point, self._estimate()
        carried = self._counted - int(self._bins.sum())
        return Outcome(
            estimate=result,
            bins=self._binned(),
            capped=point.precision is not None and not self._precise(result),
            cold=point.holding.missing_after(point.warmup) > _COLD,
            mean_hops=self._hops / carried if carried else None,
            # Poisson arrivals see time averages.
            utilisation=self._found_in_use / self._counted / point.network.channels,
            seconds=self._seconds,
            pair_requests=tuple(self._pair_requests.tolist()),
            pair_blocked=tuple(self._pair_blocked.tolist()),
        )

    def _count(self, block: Block) -> None:
        pairs, hops = block.pairs, block.hops
        while self._counted + len(pairs) > _BINS * self._bin_size:
            self._bins = np.pad(self._bins.reshape(-1, 2).sum(axis=1), (0, _BINS // 2))
            self._bin_size *= 2
        blocked = np.flatnonzero(hops == 0)
        self._bins += np.bincount((self._counted + blocked) // self._bin_size, minlength=_BINS)
        self._pair_requests += np.bincount(pairs, minlength=len(self._pair_requests))
        self._pair_blocked += np.bincount(pairs[blocked], minlength=len(self._pair_blocked))
        self._hops += int(hops.sum())
        self._found_in_use += int(block.found_in_use.sum())
        self._counted += len(pairs)
        if self._counted == self._check_at:
            self._done = self._counted == self._point.requests or self._precise(self._estimate())
            self._check_at = min(self._point.requests, self._check_at * 5 // 4)

    def _binned(self) -> Bins:
        used = self._bins[: -(-self._counted // self._bin_size)]
        return Bins(self._bin_size, self._counted, tuple(used.tolist()))

    def _estimate(self) -> Estimate:
        return estimate(self._binned(), self._point.load, self._point.holding.memory)

    def _precise(self, result: Estimate) -> bool:
        return not result.short and result.precision <= (self._point.precision or 0)

    def _progress(self) -> Progress:
        point, channels = self._point, self._channels
        so_far = self._estimate() if self._counted else None
        expected = point.most_requests
        if so_far and point.precision and not so_far.few:
            needed = self._counted * max(1.0, so_far.precision / point.precision) ** 2
            expected = min(expected, self._served - self._counted + int(1.1 * needed))
        full = 1 - channels.idle_total / (point.network.fibers * point.network.wavelengths)
        blocking = self._pair_blocked / np.maximum(self._pair_requests, 1)
        expected = max(expected, self._served)
        return Progress(point.load, self._served, expected, so_far, _top(full), _top(blocking))


def _top(values: NDArray[np.float64]) -> list[tuple[int, float]]:
    order = np.argsort(-values, kind="stable")[:_HOT_SPOTS]
    return [(int(i), float(values[i])) for i in order if values[i] > 0]
