"""What a run knows beyond its tables: where and why it blocked, and what to run next."""

import math
from collections.abc import Iterator

import numpy as np

from simpy_rwa import limits
from simpy_rwa.errors import counted
from simpy_rwa.output.answer import Statement
from simpy_rwa.output.numbers import duration, given, share
from simpy_rwa.planning.backups import never_backed
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.questions.tables import Entry
from simpy_rwa.results.availability import never_served
from simpy_rwa.results.finished import Cell, Sweep, featured
from simpy_rwa.scenario.reach import protected_classes
from simpy_rwa.simulation.point import CAUSES, Outcome
from simpy_rwa.statistics.intervals import SOUND_RUN, Estimate

_LEAST_BLOCKED, _LEAST_OF_A_PAIR = 100, 20  # requests, to name a cause and a pair
_WIDE = 0.1  # of an estimate
_PRECISIONS = (0.05, 0.1)
_QUICK = 60_000_000  # requests, which the compiled engine serves in some seconds
# Each follows "For 40% of the blocked requests,". The second is for a flexible grid.
_CAUSES = {
    "no_channel": ("a link was full", "a link had too few free slots"),
    "no_wavelength": (
        "every link had a free wavelength, but not the same one",
        "every link had enough free slots side by side, but not the same ones",
    ),
    "fragmented": ("a link had enough free slots, but not side by side",) * 2,
    "refused": ("there was room, but the algorithm refused it",) * 2,
    "no_backup": ("there was a route, but no backup route",) * 2,
    "out_of_reach": ("every route was longer than the signal's reach",) * 2,
}
_EXPECTED = ("no_channel", "no_wavelength", "fragmented")  # of any network that is busy


def remarks(sweep: Sweep, workers: int) -> Iterator[Statement]:
    yield from _where(*featured(sweep))
    yield from _causes(sweep)
    yield from _unserved(sweep)
    if sweep.complete and (advice := _advice(sweep, workers)):
        yield advice


def _at(cell: Cell) -> str:
    name = Entry(cell.case.values, cell.algorithm.label).name
    return name if cell.case.replay else f"{name} at {given(cell.load)} Erlangs"


def _where(cell: Cell, outcome: Outcome) -> Iterator[Statement]:
    network, (used, full) = cell.case.network, outcome.links.unpack()
    if used[busiest := np.lexsort((-full, -used))[0]]:
        link, use = network.link_label(busiest), float(used[busiest])
        text = f"The busiest link is {link}, which is {use:.0%} full ({_at(cell)})."
        yield Statement("busiest_link", "result", text, {"link": link, "utilisation": use})
    requests, lost, low, high = outcome.pairs.unpack()
    shares = lost / np.maximum(requests, 1)
    known = (lost >= _LEAST_OF_A_PAIR) & (low > lost.sum() / requests.sum())
    if known[worst := (shares * known).argmax()]:
        pair = network.label(network.pairs[worst])
        figure = Estimate(
            shares[worst], low[worst], high[worst], False, False, steady=outcome.estimate.steady
        )
        text = f"The pair that was blocked most is {pair}, with {share(figure)} ({_at(cell)})."
        yield Statement("worst_pair", "result", text, {"pair": pair}, detail=True)


def _causes(sweep: Sweep) -> Iterator[Statement]:
    """The featured point's main cause. And others, if load alone does not explain them."""
    told: set[str] = set()
    for place, (cell, outcome) in enumerate([featured(sweep), *sweep]):
        count, cause = max(zip(outcome.causes, CAUSES, strict=True))
        if outcome.blocked < _LEAST_BLOCKED or outcome.estimate.few or cause in told:
            continue
        if place == 0 or (cause not in _EXPECTED and 2 * count > outcome.blocked):
            told.add(cause)
            part, words = (
                count / outcome.blocked,
                _CAUSES[cause][cell.case.network.classes.flexible],
            )
            if cause == "no_channel" and cell.case.failures:
                words += ", or was down"
            many = "all" if part == 1 else f"{min(part, 0.99):.0%}"
            text = f"For {many} of the blocked requests, {words} ({_at(cell)})."
            figures = {"cause": cause, "share": part, "algorithm": cell.algorithm.label}
            yield Statement("cause", "result", text, figures, detail=cause in _EXPECTED)


def _unserved(sweep: Sweep) -> Iterator[Statement]:
    """Unavailability is only of the requests that were served, which can flatter an algorithm."""
    for cell, outcome in sweep:
        if not (cell.case.waits and cell.case.strikes):
            continue
        network, routes = cell.case.network, cell.algorithm.routes
        table = sweep.plans[routes.key].routes if routes else RouteTable.of(())
        unbacked = never_backed(network, table, protected_classes(network, cell.algorithm.rules))
        lost = never_served(outcome) | (unbacked.any(axis=0) & (network.weights > 0))
        if lost.any():
            name = Entry(cell.case.values, cell.algorithm.label).name
            text = (
                f"Downtime counts only requests that were served. {name} never served some "
                f"traffic of {counted(int(lost.sum()), 'pair')}, such as "
                f"{network.label(network.pairs[lost.argmax()])}."
            )
            yield Statement("unserved", "caution", text, {"pairs": int(lost.sum())})
            return


def _advice(sweep: Sweep, workers: int) -> Statement | None:
    scenario = sweep.scenario
    if any(case.replay or case.transient for case in scenario.cases):
        return None  # a longer run would be another run
    if all(x.waits and x.strikes for x in scenario.cases) and scenario.measure != "unavailability":
        # `precision` would end each run as soon as its blocking is known.
        flags = "--set", "measure=unavailability"
        return Statement("measure", "advice", "To compare by downtime:", flags=flags)
    if not any(x.blocked or x.measured.value for _, x in sweep):
        if any(case.failures or not case.settings.traffic.loads for case in scenario.cases):
            return None
        flags = "--set", "traffic.loads=auto"
        return Statement("loads", "advice", "To find loads at which some are blocked:", flags=flags)
    return _sharper(sweep, workers)


def _sharper(sweep: Sweep, workers: int) -> Statement | None:
    """The sharpest result that is quick to get, if some interval is wide."""
    helped = [(x, y) for x, y in sweep if _needed(x, y, _WIDE) <= limits.REQUESTS]
    wide = (
        y.measured.precision > max(_WIDE, x.case.settings.precision or 0) or y.measured.short
        for x, y in helped
    )
    if not any(wide):
        return None
    quick = (p for p in _PRECISIONS if sum(_needed(x, y, p) for x, y in helped) <= _QUICK)
    goal = next(quick, _WIDE)
    needs, flags = [_needed(x, y, goal) for x, y in sweep], ["--precision", f"{goal:.0%}"]
    most = float(limits.REQUESTS)
    if max(needs) > most:  # such a point would run for as long as it may
        most = min(most, float(f"{2 * max(_needed(x, y, goal) for x, y in helped):.1g}"))
        flags += ["--set", f"requests={most:.0e}".replace("e+0", "e")]
    text = "For smaller error margins:"
    if all(x.case.settings.engine == "compiled" and not y.traced for x, y in sweep):
        times = [
            y.seconds * min(n, most) / (y.bins.requests + x.case.settings.warmup_time * x.load)
            for n, (x, y) in zip(needs, sweep, strict=True)
        ]
        if (seconds := max(sum(times) / workers, *times)) > 60:
            text = f"For smaller error margins, in roughly {duration(seconds)}:"
    return Statement("precision", "advice", text, {"precision": goal}, flags=tuple(flags))


def _needed(cell: Cell, outcome: Outcome, goal: float) -> float:
    """Requests. It is infinite where nothing was lost, since that may be ever so rare."""
    found, sound = outcome.measured, SOUND_RUN * cell.load * cell.case.memory
    if not found.value:
        return math.inf
    if not found.few:
        half = (found.high - found.low) / 2 / found.value
        return max(sound, outcome.bins.requests * (half / goal) ** 2)
    # As if bursts were a tenth as large as they can be, which is usual where losses are rare.
    burst = 1 + (math.sqrt(cell.load) + 2 * outcome.bins.outage * cell.load) / 10
    return max(sound, 4 * burst / goal**2 / found.value)
