"""What every recorder is, and what it knows of the run so far."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.simulation.failures.outages import Changes
from simpy_rwa.simulation.traffic.requests import Block
from simpy_rwa.statistics.intervals import Bins, Estimate

BINS = 512
Fields = dict[str, Any]


def merge_halves(counts: NDArray[Any]) -> None:
    """Make batches twice as long, in place, which frees the second half of them."""
    counts[: len(counts) // 2] = counts[::2] + counts[1::2]
    counts[len(counts) // 2 :] = 0


class Counted:
    """The requests that were counted so far, in up to ``BINS`` bins of consecutive requests."""

    def __init__(self) -> None:
        self.requests = 0  # while a block is being recorded, those before it
        self.bin_size = 1
        self.start = self.now = 0.0  # the times of the first, and of the latest
        self._counts: list[NDArray[Any]] = []

    def by_bin(self, *shape: int, dtype: type = np.int64) -> NDArray[Any]:
        """Zeros with a row for each bin. Rows are merged whenever the bins grow."""
        self._counts.append(np.zeros((BINS, *shape), dtype=dtype))
        return self._counts[-1]

    def make_room(self, more: int) -> None:
        while self.requests + more > BINS * self.bin_size:
            for counts in self._counts:
                merge_halves(counts)
            self.bin_size *= 2

    def bin_of(self, places: NDArray[Any]) -> NDArray[np.int64]:
        """The bins of some requests of the block that is being recorded."""
        return np.asarray((self.requests + places) // self.bin_size)

    @property
    def used(self) -> int:
        """How many bins have any requests."""
        return -(-self.requests // self.bin_size)


class Recorder:
    """Measures one thing from the blocks that an engine has served. Each method is optional.

    What it finds must not depend on where blocks begin and end.
    """

    def warm(self, block: Block) -> None:
        """Read a block of the warm-up."""

    def start(self) -> None:
        """Note the state at the first counted request, which comes in a block of its own."""

    def count(self, block: Block) -> None:
        """Read a block of counted requests."""

    def user_failure(self, changes: Changes, counted: bool) -> None:
        """Read a failure that a user's process caused."""

    def annotate(self, bins: Bins) -> Bins:
        """Add what the estimate of blocking should take into account."""
        return bins

    def measure(self, bins: Bins) -> tuple[Estimate, Bins] | None:
        """The point's measure, if that is this recorder's figure."""
        return None

    def findings(self, bins: Bins) -> Fields:
        """Its fields of the point's ``Outcome``."""
        return {}

    def glimpse(self, bins: Bins) -> Fields:
        """Its fields of the running point's ``Progress``."""
        return {}
