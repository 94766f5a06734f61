"""Failures as they happen, and what protection held against them."""

from collections.abc import Iterator

from rich.text import Text

from simpy_rwa.errors import counted, listed, printable
from simpy_rwa.network.risks import Risks
from simpy_rwa.results.finished import Sweep, featured
from simpy_rwa.study.status import Status


def failure_lines(status: Status) -> list[Text]:
    """Always two, so that the screen keeps still."""
    if status.in_view is None:
        return [Text(), Text()]
    asked, latest = status.in_view
    network = asked.case.network
    down = listed(map(network.span_label, latest.failed), 4)
    state = (printable(f"down: {down}"), "bold red") if down else ("all links up", "green")
    name = printable(f"{asked.algorithm.label} at {latest.load:.6g} Erlangs  ")
    figures = "no failure counted yet"
    if latest.survival and latest.last_failure:
        so_far, (time, risk, hit, dropped) = latest.survival, latest.last_failure
        failures = counted(so_far.failures, "failure")
        last = f"last {Risks(network).label(risk)} at {time:.6g}"
        if found := latest.availability:
            figures = f"{failures} hit {so_far.hit:,}; {last} hit {hit:,}; {found.down:,} down now"
        else:
            figures = f"{failures} dropped {so_far.dropped:,} of {so_far.hit:,} hit; "
            figures += f"{last}: {dropped:,} of {hit:,}"
    return [Text.assemble((name, "bold"), state), Text(printable(figures))]


def spare_lines(sweep: Sweep) -> Iterator[Text]:
    """For the algorithms that protect, at the featured point's load."""
    place, _ = featured(sweep)
    shares = [
        f"{cell.algorithm.label} {outcome.survival.spare:.0%}"
        for cell, outcome in sweep
        if (cell.case, cell.load) == (place.case, place.load)
        and cell.algorithm.rules.protects
        and outcome.survival
    ]
    if shares:
        text = f"Channels held spare at {place.load:g} Erlangs: {listed(shares, 4)}."
        yield Text(printable(place.case.named(text)))
