"""Notices on times of random failures that are allowed, but may mislead."""

from collections.abc import Iterator

from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.failure_schema import GroupSpec, NodeFailures, RandomFailures
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.simulation.traffic.request_file import Replay

Times = RandomFailures | NodeFailures | GroupSpec
_SLOW_REPAIR = 0.25  # holding times. Minutes a year are then a fifth too low


def time_notices(settings: Settings, replay: Replay | None, document: Document) -> Iterator[str]:
    spec, sections = settings.failures, dict[Place, Times | None]()
    if isinstance(spec, RandomFailures):
        sections = {("failures",): spec, ("failures", "nodes"): spec.nodes}
    sections |= {("risks", i): group for i, group in enumerate(settings.risks or ())}
    repairs: dict[Place, float] = {}  # in holding times
    for place, times in sections.items():
        if times and times.mttr:
            repairs[place] = settings.in_holding_times(times.mttr) / (replay.unit if replay else 1)
            if (mean := settings.traffic.holding.mean) and not replay:
                for key, problem in _without_unit(times, mean):
                    yield str(document.error((*place, key), problem))
    slow = [place for place, mttr in repairs.items() if mttr >= _SLOW_REPAIR]
    if slow and settings.outage == "wait":
        exact = not replay and settings.traffic.holding.distribution == "exponential"
        problem = _slow_repair(repairs[slow[0]], list(repairs.values()) if exact else [])
        yield str(document.error((*slow[0], "mttr"), problem))


def _without_unit(times: Times, mean: str) -> Iterator[tuple[str, str]]:
    """Bare numbers in a scenario that has real units. A repair below 1 is likely to be meant."""
    for key, value, least in (("mttf", times.mttf, 0), ("mttr", times.mttr, 1)):
        if isinstance(value, int | float) and value >= least:
            unit = "years" if key == "mttf" and value <= 100 else "h"
            yield (
                key,
                f"{value:g} has no unit, so it is {value:g} × {mean}. Is it {value:g} {unit}?",
            )


def _slow_repair(mttr: float, every: list[float]) -> str:
    """``every`` has the mttr of all that fails, if holding times are exponential.

    A lightpath on one link is then down λ/(λ + μ + 1) of its time, and the link λ/(λ + μ).
    """
    longer = "longer"
    if every:
        factors = dict.fromkeys(f"{1 + x:,.{int(x < 9)}f}" for x in (min(every), max(every)))
        longer = f"about {' to '.join(factors)} times as long, with rare failures and no recovery"
    return (
        f"a repair takes {mttr:.3g} × the mean holding time, so minutes a year look too good. "
        "Many lightpaths end before the repair, and new requests are blocked or go another way, "
        f"which is no time down. A lightpath that stays all year is down {longer}. "
        "For that figure, make the holding time much longer than `mttr`."
    )
