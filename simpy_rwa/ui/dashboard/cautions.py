"""What the marks beside a result mean, and what would remove them."""

import math
from collections.abc import Collection, Iterable, Iterator

from rich.text import Text

from simpy_rwa import limits
from simpy_rwa.results.effort import sound_requests
from simpy_rwa.scenario.case import Case
from simpy_rwa.simulation.point import COLD

Marked = tuple[Case, float, Collection[str]]  # a result's case, load and cautions

_CAUTIONS = {
    "few": "< marks an upper limit: too few requests were blocked to measure the blocking",
    "short": "! too short for a sound interval",
    "cold": "! the warm-up was too short to fill the network",
    "erratic": "! blocking rises too abruptly near this load for a sound interval",
    "plain": "Variance reduction could not help at the points that results.csv marks plain",
    "few_failures": "! too few failures and repairs for sound intervals",
    "few_drops": "< marks an upper limit: too few failures dropped a lightpath",
    "few_outages": "< marks an upper limit, because there were too few outages",
    "transient": "No steady state, and so no intervals: timeline.csv has the course of the run",
    "capped": "+ `requests` ran out before `precision` was reached",
}
# Cautions that go without saying beside others.
_OUTWEIGHED = {"plain": {"few", "short", "cold"}, "short": {"few_failures"}}
_ENDLESS = 1e300  # the memory of holding times with no variance, as bins.json has it
_NEVER_SOUND = "! with a Pareto shape of 2 or less, no run is long enough for a sound interval."
_WARMUPS = [digit * 10**power for power in range(1, 6) for digit in (1, 2, 5)]


def caution_lines(
    results: Iterable[Marked], searched: bool = False, unseen: Collection[str] = ()
) -> Iterator[Text]:
    """``searched`` results come from runs whose length the user cannot set.

    ``unseen`` cautions mark no figure that is shown, and so get no line.
    """
    marked: dict[str, list[tuple[Case, float]]] = {name: [] for name in _CAUTIONS}
    for case, load, cautions in results:
        for name in cautions:
            if name not in unseen and not _OUTWEIGHED.get(name, set()).intersection(cautions):
                marked[name].append((case, load))
    texts: list[str] = []
    for name, points in marked.items():
        if name in ("short", "few_failures"):
            replayed = [(load, case.memory) for case, load in points if case.replay]
            others = [(load, case.memory) for case, load in points if not case.replay]
            texts += length_texts(others, name, searched)
            texts += [f"{_CAUTIONS[name]}: it takes a longer replay."] if replayed else []
        elif name == "few_outages":
            texts += [f"{_CAUTIONS[name]}: {_longer(case)}." for case, _ in points]
        elif points:
            texts.append(_CAUTIONS[name] + (_warmup(points) if name == "cold" else "") + ".")
    return (Text(text, "yellow") for text in dict.fromkeys(texts))


def length_texts(
    runs: list[tuple[float, float]], name: str = "short", searched: bool = False
) -> Iterator[str]:
    """How long some runs would have to be. Each is given by its load and its memory."""
    needs = [sound_requests(load, memory) for load, memory in runs if memory < _ENDLESS]
    if len(needs) < len(runs):
        yield _NEVER_SOUND
    if not needs:
        return
    if searched:
        yield f"{_CAUTIONS[name]}; the search sets its own lengths."
    elif max(needs) > limits.REQUESTS:
        yield f"{_CAUTIONS[name]}, even at the limit of `requests`."
    else:
        yield f"{_CAUTIONS[name]}: it takes {math.ceil(max(needs)):,} requests."


def _longer(case: Case) -> str:
    """How to see more outages. ``precision`` ends a point as soon as its blocking is known."""
    if case.replay:
        return "use a longer replay"
    return "raise `requests`" + ", and remove `precision`" * bool(case.settings.precision)


def _warmup(points: list[tuple[Case, float]]) -> str:
    """The warm-up that is enough for all the points. A replay may have too little to spare."""
    if any(case.replay for case, _ in points):
        return ""
    holdings, most = {case.holding for case, _ in points}, max(load for _, load in points)
    for warmup in (x for x in _WARMUPS if x * most <= limits.WARMUP_REQUESTS):
        if all(holding.missing_after(warmup) <= COLD for holding in holdings):
            return f"; set warmup: {warmup}"
    return "; these holding times need too long"
