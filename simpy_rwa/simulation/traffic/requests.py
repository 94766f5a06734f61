"""The requests of one point, which depend on the seed, the load and the traffic alone.

One Poisson stream is drawn for the whole network, and each request goes to a pair by weight. That
is the same as an independent Poisson stream for each pair, and it comes already merged in order of
time, which is what the compiled loop needs.

Times are whole ticks of a power of two, about a millionth of the mean gap between arrivals. Sums
of them are exact, so SimPy's clock and the compiled loop agree to the bit. Arrivals fall on even
ticks and departures on odd ones, so the order of the two is never in doubt.
"""

import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import kernel
from simpy_rwa.jit.shared import Shared, array
from simpy_rwa.simulation.traffic.holding_times import Holding


class Block(Shared):
    """Consecutive requests, and room for an engine to say what became of each."""

    times: NDArray[np.float64] = array(np.float64)
    holdings: NDArray[np.float64] = array(np.float64)
    pairs: NDArray[np.uint32] = array(np.uint32)
    classes: NDArray[np.uint32] = array(np.uint32)  # empty if there is only one
    hops: NDArray[np.int32] = array(np.int32)  # of its lightpath; 0 if it was blocked
    causes: NDArray[np.uint8] = array(np.uint8)  # why, if it was
    channels: NDArray[np.int32] = array(np.int32, 2)  # its lightpath's; no columns unless traced
    sizes: NDArray[np.int16] = array(np.int16, 2)  # the slots that each of those takes
    changes: Any = None  # the failures and repairs up to its last arrival, in a run that has any

    def __init__(
        self,
        times: NDArray[np.float64],
        holdings: NDArray[np.float64],
        pairs: NDArray[np.uint32],
        traced_hops: int,
        classes: Any = (),
    ) -> None:
        super().__init__()
        self.times, self.holdings, self.pairs = times, holdings, pairs
        self.classes, self.sizes = classes, np.zeros((len(times), traced_hops), dtype=np.int16)
        self.hops = np.zeros(len(times), dtype=np.int32)
        self.causes = np.zeros(len(times), dtype=np.uint8)
        self.channels = np.zeros((len(times), traced_hops), dtype=np.int32)

    @classmethod
    def of_one(cls, time: float, holding: float, pair: int, request_class: int = 0) -> "Block":
        return cls(np.array([time]), np.array([holding]), np.array([pair]), 0, [request_class])


class Stream(Protocol):
    """Requests in order of time."""

    tick: float  # random failures fall on even ones
    step: float  # the grid of arrivals, and of scripted failures

    @property
    def next_time(self) -> float: ...

    def take(self, count: int, traced_hops: int = 0, before: float = math.inf) -> Block:
        """The next ``count`` requests, or those of them that arrive ``before`` a time."""


class Requests:
    """An endless stream. It is the same however it is cut into blocks."""

    def __init__(
        self,
        seed: int,
        load: float,
        weights: NDArray[np.float64],
        holding: Holding,
        shares: Sequence[float] = (1,),
    ) -> None:
        """``weights`` are those of the pairs, and ``shares`` those of the classes."""
        root = np.random.SeedSequence([seed, *load.as_integer_ratio()])
        gaps, holdings, pairs, spare, self.failure_seed, classes = root.spawn(6)
        self._gaps, self._holdings = (
            np.random.Generator(np.random.SFC64(x)) for x in (gaps, holdings)
        )
        self._pickers = [_Picker(pairs, weights)] + [_Picker(classes, shares)] * (len(shares) > 1)
        self.policy_seed = int(spare.generate_state(1, np.uint64).view(np.int64)[0])
        self._load, self._holding = float(load), holding
        self.tick = 2.0 ** -(20 + math.ceil(math.log2(load)))
        self.step, self._now = 2 * self.tick, 0.0
        self._ahead = self._draw(1)  # drawn, and not yet taken

    @property
    def next_time(self) -> float:
        return float(self._ahead[0][0])

    def take(self, count: int, traced_hops: int = 0, before: float = math.inf) -> Block:
        columns = self._ahead
        if (missing := count + 1 - len(columns[0])) > 0:
            columns = tuple(map(np.concatenate, zip(columns, self._draw(missing), strict=True)))
        count = min(count, int(np.searchsorted(columns[0], before)))
        self._ahead = tuple(column[count:] for column in columns)
        times, holdings, pairs, *classes = (column[:count] for column in columns)
        return Block(times, holdings, pairs, traced_hops, *classes)

    def _draw(self, count: int) -> tuple[NDArray[Any], ...]:
        times = self._gaps.standard_exponential(count)
        holdings = self._holding.draw(self._holdings, count)
        _put_on_ticks(times, holdings, self._now, self._load, self.tick)
        self._now = float(times[-1])
        return times, holdings, *(picker.pick(count) for picker in self._pickers)


class _Picker:
    """Draws pairs, or classes, by their weights."""

    def __init__(self, seed: np.random.SeedSequence, weights: Any) -> None:
        self._generator, shares = np.random.Generator(np.random.SFC64(seed)), np.cumsum(weights)
        self._shares = shares / shares[-1]
        # Where to start looking in _shares, for each of many equal parts of [0, 1).
        parts = 8 << len(weights).bit_length()
        self._guide = np.searchsorted(self._shares, np.arange(parts) / parts, "right")

    def pick(self, count: int) -> NDArray[np.uint32]:
        picks = np.empty(count, dtype=np.uint32)
        _pick(picks, self._generator.random(count), self._shares, self._guide)
        return picks


@kernel
def _put_on_ticks(
    gaps: NDArray[np.float64], holdings: NDArray[np.float64], now: float, load: float, tick: float
) -> None:
    """Turn gaps of mean 1 into arrival times, and round both arrays, in place."""
    step = 2 * tick
    per_gap, per_holding = 1 / (load * step), 1 / step
    for i in range(len(gaps)):
        now += max(1.0, np.rint(gaps[i] * per_gap)) * step
        gaps[i] = now
        holdings[i] = np.floor(holdings[i] * per_holding) * step + tick


@kernel
def _pick(
    picks: NDArray[np.uint32],
    draws: NDArray[np.float64],
    shares: NDArray[np.float64],
    guide: NDArray[np.int64],
) -> None:
    # In two passes, so that the look-ups in a large table do not wait for each other.
    for i in range(len(picks)):
        picks[i] = guide[int(draws[i] * len(guide))]
    for i in range(len(picks)):
        pick = np.int64(picks[i])
        pick += shares[pick] <= draws[i]  # the usual step, without a branch
        while shares[pick] <= draws[i]:
            pick += 1
        picks[i] = pick
