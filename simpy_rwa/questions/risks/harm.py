"""What was measured of each risk."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from simpy_rwa.policies.user.inputs import Inputs
from simpy_rwa.results.finished import Cell, Finished
from simpy_rwa.statistics.intervals import Bins, Estimate


@dataclass(frozen=True)
class Blocking:
    """One run: with a risk down, or intact."""

    estimate: Estimate
    measured: Estimate  # by the scenario's measure
    bins: Bins
    cautions: tuple[str, ...]
    bandwidth: Estimate | None  # only with classes
    no_backup: int  # of the blocked requests
    inputs: dict[str, str] = field(default_factory=dict)  # what a user's policy read


@dataclass(frozen=True)
class Strikes:
    """By risk: the shares of lightpaths that are hit and lost. None if there was no lightpath."""

    hit: dict[int, Estimate | None]
    lost: dict[int, Estimate | None]
    inputs: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Harms:
    """All the risks of one algorithm at one load."""

    cut_off: Mapping[int, float]  # of every risk: the share of traffic that it leaves no path
    intact: Blocking
    down: Mapping[int, Blocking]  # of those that leave any traffic
    strikes: Strikes
    rough: frozenset[int]  # may be among the worst, and are not yet known well enough

    @property
    def inputs(self) -> Inputs:
        runs = (self.intact, *self.down.values())
        return self.strikes.inputs | {name: x for run in runs for name, x in run.inputs.items()}

    @property
    def order(self) -> list[int]:
        """Worst first. A risk that cuts off all traffic has no blocking, and comes before all."""

        def harm(risk: int) -> tuple[float, ...]:
            if risk not in self.down:
                return (2.0,)
            lost = self.strikes.lost[risk]
            return self.down[risk].measured.value, lost.value if lost else 0.0

        return sorted(self.cut_off, key=harm, reverse=True)


@dataclass(frozen=True)
class Rankings(Finished[Cell, Harms]):
    settled: bool = False  # no run is still to be made longer

    @property
    def complete(self) -> bool:
        return self.settled

    @property
    def featured(self) -> tuple[Cell, Harms]:
        """The one to show: the first case's baseline, or else first algorithm, at its top load."""

        def rank(found: tuple[Cell, Harms]) -> tuple[int, bool, int, float]:
            cell, case = found[0], found[0].case
            baseline = cell.algorithm.label == case.settings.baseline
            places = self.scenario.cases.index(case), case.place_of(cell.algorithm)
            return -places[0], baseline, -places[1], cell.load

        return max(self, key=rank)
