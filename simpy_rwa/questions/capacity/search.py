"""Finding the load at which an algorithm blocks a given share of requests.

The search works on x = log load and y = log odds of blocking, where the curve is nearly straight.
Short runs close in on the load. Runs on either side of it then give the slope, and one long run at
the load itself gives the estimate: its interval, divided by the slope, is the load's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from simpy_rwa import limits
from simpy_rwa.errors import InputError
from simpy_rwa.simulation.point import Outcome, Point, Progress
from simpy_rwa.statistics.intervals import SOUND_RUN, Estimate

_ROUGH, _SIDE = 0.35, 0.12  # the precision of blocking in the short runs, and on either side
_LOAD_PRECISION = 0.0025  # aimed at, with the precision of blocking kept within the next two
_FINEST, _COARSEST = 0.03, 0.15
_NEAR = 0.3  # in y: close enough to the target for the curve to be taken as straight
_MOST_STEPS = 60


@dataclass(frozen=True)
class Probe:
    load: float
    estimate: Estimate
    heaviness: float | None = None  # with classes: bandwidth blocking over that of requests

    @property
    def x(self) -> float:
        return math.log(self.load)

    @property
    def y(self) -> float:
        return _odds(self.estimate.value)

    @property
    def error(self) -> float:
        """Half the width of y's interval."""
        return (_odds(self.estimate.high) - _odds(self.estimate.low)) / 2


@dataclass(frozen=True)
class Capacity:
    """A load with its 95% interval."""

    load: float
    low: float
    high: float
    probes: tuple[Probe, ...]
    cautions: tuple[str, ...] = ()
    inputs: dict[str, str] = field(default_factory=dict)  # what a user's policy read
    bandwidth: float | None = None  # with classes: an estimate of bandwidth blocking at ``load``


@dataclass(frozen=True)
class SearchProgress:
    probes: tuple[Probe, ...]
    running: Progress | None


def _odds(blocking: float) -> float:
    share = min(max(blocking, 1e-15), 1 - 1e-15)
    return math.log(share / (1 - share))


def _heaviness(outcome: Outcome) -> float | None:
    """From the raw counts of both, so that the luck of the run cancels."""
    bandwidth, blocked = outcome.by_class and outcome.by_class.bandwidth, outcome.blocked
    return bandwidth.value * outcome.bins.requests / blocked if bandwidth and blocked else None


class Search:
    """``start`` is a first guess at the load, and ``slope`` one at dy/dx."""

    def __init__(
        self,
        point: Point,
        blocking: float,
        start: float,
        slope: float,
        simulate: Callable[[Point, Callable[[Progress], None]], Outcome],
        report: Callable[[SearchProgress], None],
    ) -> None:
        self._point, self._blocking, self._target = point, blocking, _odds(blocking)
        self._start, self._slope = math.log(start), slope
        self._simulate, self._report = simulate, report
        self._probes: list[Probe] = []
        self._cautions: set[str] = set()

    def roughly(self) -> Capacity:
        """The load to within a factor of about 1.5 in blocking, with no interval."""
        load = math.exp(self._close_in())
        return Capacity(load, load, load, tuple(self._probes))

    def precisely(self) -> Capacity:
        x, reach = self._close_in(), 0.6 / self._slope
        for _ in range(8):
            below = self._measure(x - reach, _SIDE)
            above = self._measure(x + reach, _SIDE)
            rise = above.y - below.y
            if below.estimate.few or rise > 3:
                reach *= 0.45
            elif rise < 0.6:
                reach *= 1.9
            else:
                break
        slope = max(rise, 0.1) / (above.x - below.x)
        slope_error = math.hypot(above.error, below.error) / max(rise, 0.1)
        x = min(max(below.x + (self._target - below.y) / slope, below.x), above.x)

        precision = self._point.precision or min(max(_LOAD_PRECISION * slope, _FINEST), _COARSEST)
        for _ in range(4):
            centre = self._measure(x, precision)
            miss = self._target - centre.y
            x = centre.x + max(-2, min(miss, 2)) / slope
            if abs(miss) < _NEAR:
                break
        if abs(miss) >= _NEAR or not 0.6 <= rise <= 3:
            self._cautions.add("erratic")
        half = math.hypot(centre.error, miss * slope_error) / slope
        loads = (math.exp(x), math.exp(x - half), math.exp(x + half))
        found = Capacity(*loads, tuple(self._probes), tuple(sorted(self._cautions)))
        sound = "erratic" not in self._cautions
        if self._point.measure == "bandwidth":
            return replace(found, bandwidth=self._blocking)
        if sound and centre.heaviness and below.heaviness and above.heaviness:
            # No run was at the very load, so the long run's ratio is moved there along its slope.
            part = (x - centre.x) / (above.x - below.x)
            heaviness = centre.heaviness * (above.heaviness / below.heaviness) ** part
            return replace(found, bandwidth=self._blocking * heaviness)
        return found

    def _close_in(self) -> float:
        """Step until the target is between two probes, and then narrow them."""
        x, step = self._start, 1 / self._slope
        below = above = None
        for _ in range(_MOST_STEPS):
            probe = self._measure(x, _ROUGH)
            if not probe.estimate.few and abs(probe.y - self._target) < _NEAR:
                return probe.x + (self._target - probe.y) / self._slope
            below, above = (probe, above) if probe.y < self._target else (below, probe)
            if below and above:
                part = 0.5 if below.estimate.few else (self._target - below.y) / (above.y - below.y)
                x = below.x + (above.x - below.x) * min(max(part, 0.15), 0.85)
                if above.x - below.x < 0.1 / self._slope:
                    break
            else:
                x, step = x + (step if below else -step), step * 1.5
        return x

    def _measure(self, x: float, precision: float) -> Probe:
        load = float(f"{math.exp(x):.8g}")
        point = self._point
        most_load = min(limits.MOST_LOAD, limits.WARMUP_REQUESTS / max(point.warmup, 1))
        if not limits.LEAST_LOAD <= load <= most_load:
            floor = (
                ", since failures or a lack of backups block more" * (load < 1) * point.survivable
            )
            raise InputError(
                f"{point.rules.policy} does not block {self._blocking:g} of requests at any load "
                f"from {limits.LEAST_LOAD:g} to {most_load:,.0f} Erlangs{floor}. "
                "Choose another blocking, or for `run` give the loads."
            )
        # Enough for the precision at half the target, with bursts as large as they come.
        needed = 8 * (1 + math.sqrt(load)) / (self._blocking * precision**2)
        sound = 1.3 * SOUND_RUN * load * min(point.memory, 100)
        if point.failures and point.failures.random:  # a hundred give blocking to tens of percent
            sound *= max(1.0, (0.5 / precision) ** 2)
        requests = int(min(max(needed, sound), limits.REQUESTS))
        point = replace(point, load=load, requests=requests, precision=precision)

        def progress(latest: Progress) -> None:
            self._report(SearchProgress(tuple(self._probes), latest))

        outcome = self._simulate(point, progress)
        self._cautions = {"short", "cold", "few_failures"}.intersection(outcome.cautions)
        self._probes.append(Probe(load, outcome.measured, _heaviness(outcome)))
        self._report(SearchProgress(tuple(self._probes), None))
        return self._probes[-1]
