"""A point, which is one algorithm at one load, and what simulating it yields."""

from dataclasses import dataclass, field

from simpy_rwa.network.network import Network
from simpy_rwa.packed import Packed
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.simulation.failures.plan import Failures
from simpy_rwa.simulation.findings import Availability, ByClass, Finding, Survival
from simpy_rwa.simulation.traffic.holding_times import Holding
from simpy_rwa.simulation.traffic.request_file import Replay
from simpy_rwa.statistics.intervals import Bins, Estimate

# As policies/causes.py numbers them.
CAUSES = ("no_channel", "no_wavelength", "refused", "no_backup", "fragmented", "out_of_reach")
COLD = 0.002  # the share of traffic that may still be missing when the warm-up ends


@dataclass(frozen=True)
class Point:
    """Everything that determines a result."""

    network: Network
    routes: RouteTable
    rules: Rules
    load: float
    requests: int = 100_000
    warmup: float = 10.0
    seed: int = 1
    precision: float | None = None
    holding: Holding = field(default_factory=Holding)
    engine: str = "simpy"
    cuts: Packed | None = None  # the sides of those to shadow, for variance reduction
    failures: Failures | None = None
    replay: Replay | None = None
    waits: bool = False  # a lightpath that is hit keeps its channels, and waits for the repair
    left_out: Packed | None = None  # flags the pairs whose requests are neither served nor counted
    measure: str = "requests"  # or bandwidth or unavailability: what ``precision`` is of

    @property
    def survivable(self) -> bool:
        """Whether it has failures, or holds backups against them."""
        return bool(self.failures) or self.rules.protects

    @property
    def registered(self) -> bool:
        """True if the run needs the lightpath register: failures, protection or a replay.

        A replay needs it because its departures must come in order, or sums of times would differ.
        """
        return self.survivable or self.waits or self.replay is not None

    @property
    def memory(self) -> float:
        return memory_of(self.network, self.holding, self.failures, self.replay)

    @property
    def outage(self) -> float:
        """How many holding times a random failure lasts, on average."""
        spans = len(self.network.spans)
        return self.failures.duration(spans) / _unit(self.replay) if self.failures else 0.0

    @property
    def counted_span(self) -> tuple[float, float]:
        """When counting starts, and about how long it can last, on the run's clock."""
        if replay := self.replay:
            return replay.on_grid(replay.start), replay.until - replay.start or replay.unit
        return self.warmup, self.requests / self.load

    @property
    def missing(self) -> float:
        """The share of the steady traffic that is still missing when the warm-up ends."""
        return self.replay.missing if self.replay else self.holding.missing_after(self.warmup)

    @property
    def cold(self) -> bool:
        """True if the warm-up is too short to fill the network."""
        return self.missing > COLD

    @property
    def most_requests(self) -> int:
        """About how many requests it takes at most, warm-up included."""
        return self.requests + (
            self.replay.uncounted if self.replay else round(self.warmup * self.load)
        )


def memory_of(
    network: Network, holding: Holding, failures: Failures | None, replay: Replay | None
) -> float:
    """The time, in holding times, that a run has to be long against."""
    return max((replay or holding).memory, failure_memory(network, failures, replay))


def failure_memory(network: Network, failures: Failures | None, replay: Replay | None) -> float:
    return failures.memory(len(network.spans)) / _unit(replay) if failures else 0.0


def _unit(replay: Replay | None) -> float:
    return replay.unit if replay else 1.0


@dataclass(frozen=True)
class Outcome:
    """A finished point."""

    estimate: Estimate
    bins: Bins
    measured: Estimate  # by the point's measure
    other_bins: Bins | None  # the same, if that is not requests
    capped: bool  # ``requests`` ran out before ``precision`` was reached
    cold: bool  # the warm-up was too short to fill the network
    unsharpened: bool  # variance reduction was asked for, and could not help
    mean_hops: float | None  # of the lightpaths set up
    utilisation: float  # the share of all channels in use
    seconds: float
    causes: tuple[int, ...]  # the blocked requests, by CAUSES
    pairs: Packed  # requests, blocked, and the interval's two ends, by pair
    distances: Packed  # the same by the fewest hops between the two
    links: Packed  # utilisation, and the share of time with no idle channel, by link
    inputs: dict[str, str] = field(default_factory=dict)  # what a user's policy read
    traced: bool = False  # which takes far longer
    survival: Survival | None = None
    timeline: Packed | None = None  # rows of start, end, requests, blocked and dropped
    by_class: ByClass | None = None
    spectrum: Packed | None = None  # busy fibers by link and slot, at the end; -1 if it is down
    availability: Availability | None = None

    @property
    def blocked(self) -> int:
        return sum(self.causes)

    @property
    def findings(self) -> dict[type[Finding], Finding]:
        return {type(each): each for each in vars(self).values() if isinstance(each, Finding)}

    @property
    def cautions(self) -> list[str]:
        """Reasons to read this result with care."""
        found = {
            "few": self.estimate.few,
            "short": self.estimate.short,
            "cold": self.cold,
            "capped": self.capped,
            "plain": self.unsharpened,
        }
        names = [name for name, applies in found.items() if applies]
        names += [name for finding in self.findings.values() for name in finding.cautions()]
        return names + ["transient"] * (not self.estimate.steady)


@dataclass(frozen=True)
class Progress:
    """A glimpse of a running point."""

    load: float
    served: int  # warm-up included
    expected: int  # when it finishes
    estimate: Estimate | None  # None during the warm-up
    measured: Estimate | None  # by the point's measure
    use: Packed  # by link: the share of its channels in use, on average so far
    spectrum: Packed  # by link and stretch of slots: the share of fibers busy now, in 255ths
    survival: Survival | None = None  # so far
    failed: tuple[int, ...] = ()  # the links that are down
    by_class: ByClass | None = None  # so far
    availability: Availability | None = None  # so far, and without its pairs
