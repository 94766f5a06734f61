"""Check a scenario's times with units against its mean holding time."""

from collections.abc import Iterator

from simpy_rwa import limits
from simpy_rwa.errors import quoted
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.failure_schema import RATES, RandomFailures
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.scenario.sections import Section

_MEAN = (limits.LEAST_MEAN_TIME, limits.TIME)
# The keys that hold a time, with their limits in holding times.
_LIMITS = {
    "mttf": _MEAN,
    "mttr": _MEAN,
    "at": (0, limits.TIME),
    "until": (0, limits.TIME),
    "warmup": (0, limits.WARMUP),
}


def in_real_units(settings: Settings) -> Iterator[tuple[Place, str | float]]:
    """Each time that has a unit, and each rate of failures, with its place."""
    failures = settings.failures
    sections: dict[Place, Section | None] = {(): settings}
    if isinstance(failures, RandomFailures):
        sections |= {("failures",): failures, ("failures", "nodes"): failures.nodes}
    else:
        sections |= {("failures", i): spec for i, spec in enumerate(failures or ())}
    sections |= {("risks", i): spec for i, spec in enumerate(settings.risks or ())}
    for place, section in sections.items():
        for key, value in section or ():
            if (key in _LIMITS and isinstance(value, str)) or (key in RATES and value):
                yield (*place, key), value


def check_units(settings: Settings, document: Document) -> None:
    mean = settings.traffic.holding.mean
    for place, value in in_real_units(settings):
        timed = isinstance(value, str)
        what = f"{quoted(value)} has a unit" if timed else "this rate is in real time"
        bare = "a bare number" if timed else "`mttf` as a bare number"
        if settings.traffic.replay:
            clock = "of holding times" if place == ("warmup",) else "on the file's clock"
            problem = f"{what}, and a replayed file does not say what its own is."
            raise document.error(place, f"{problem} Give {bare} {clock}.")
        if mean is None:
            raise document.error(
                place,
                f"{what}, so the mean holding time needs a unit too. Add "
                f"`holding: {{mean: 30 days}}` under `traffic`, or give {bare} of holding times.",
            )
        if timed:
            least, most = _LIMITS[str(place[-1])]
            if not least <= (length := settings.in_holding_times(value)) <= most:
                raise document.error(
                    place,
                    f"{value} is {length:.3g} holding times of {mean}. "
                    f"Use from {least:g} to {most:,} holding times.",
                )
