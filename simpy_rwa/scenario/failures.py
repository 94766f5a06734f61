"""Build a scenario's failures: random ones of links, groups and nodes, and scripted ones."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from simpy_rwa import limits
from simpy_rwa.errors import counted, listed
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.failure_schema import RATES, GroupSpec, NodeFailures, RandomFailures
from simpy_rwa.scenario.failure_times import time_notices
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.scenario.scripts import build_script
from simpy_rwa.scenario.times import time_text
from simpy_rwa.simulation.failures.plan import Cycle, Failures, Kind
from simpy_rwa.simulation.traffic.request_file import Replay


def build_failures(
    settings: Settings,
    network: Network,
    replay: Replay | None,
    document: Document,
    notices: list[str],
) -> Failures | None:
    spec, risks, failures = settings.failures, Risks(network), Failures()

    def cycles(
        times: RandomFailures | NodeFailures | GroupSpec | None,
        numbers: Iterable[int],
        place: Place,
        subject: str,
    ) -> Kind:
        if not (times and times.mttf and times.mttr):
            return ()
        mttf, mttr = map(settings.in_holding_times, (times.mttf, times.mttr))
        if mttr > mttf:
            problem = f"{subject} down {mttr / (mttf + mttr):.0%} of the time. Are the two swapped?"
            notices.append(str(document.error((*place, "mttr"), problem)))
        return tuple(Cycle(risk, mttf, mttr) for risk in numbers)

    by_length: Kind = ()
    nodes: Kind = ()
    if isinstance(spec, list):
        failures = Failures(script=build_script(spec, settings, network, replay, document, notices))
    elif spec:
        for alike in cycles(spec, [0], ("failures",), "links are"):
            failures = Failures(alike.mttf, alike.mttr)
        by_length = _by_length(spec, settings, network, document, notices)
        nodes = cycles(spec.nodes, risks.nodes, ("failures", "nodes"), "nodes are")
    groups = tuple(
        cycle
        for i, group in enumerate(settings.risks or ())
        for cycle in cycles(group, [risks.groups[i]], ("risks", i), "this group is")
    )
    failures = replace(failures, others=tuple(filter(None, (by_length, groups, nodes))))
    _check_pace(failures, settings, network, replay, document)
    notices += time_notices(settings, replay, document)
    return failures if failures.random or failures.scripted else None


def _by_length(
    spec: RandomFailures,
    settings: Settings,
    network: Network,
    document: Document,
    notices: list[str],
) -> Kind:
    """The links, if they fail in proportion to their length. One of 0 km never does."""
    if not (key := spec.rate_key) or not spec.mttr:
        return ()
    place, km = ("failures", key), network.by_span(network.km)
    if unknown := np.flatnonzero(np.isnan(km)).tolist():
        raise document.error(
            place,
            f"this needs the length of every link, and it is missing for "
            f"{counted(len(unknown), 'link')} ({listed(map(network.span_label, unknown), 4)}). "
            "Give each link its `km`, or use `mttf`, which is the same for all.",
        )
    if not km.any():
        raise document.error(
            place, "every link is 0 km long, so none would fail. Give their `km`, or use `mttf`."
        )
    of_one_km = RATES[key] / getattr(spec, key) * settings.in_holding_times("1 h")
    mttr = settings.in_holding_times(spec.mttr)
    kind = tuple(Cycle(span, of_one_km / x, mttr) for span, x in enumerate(km.tolist()) if x)
    worst = min(kind, key=lambda cycle: cycle.mttf)
    link = f"link {network.span_label(worst.risk)}"
    if worst.mttf < limits.LEAST_MEAN_TIME:
        raise document.error(
            place,
            f"{link} would be up for {worst.mttf:.3g} holding times on average, and the least is "
            f"{limits.LEAST_MEAN_TIME:g}. Use a lower rate.",
        )
    if worst.mttr > worst.mttf:
        problem = f"{link} is down {worst.unavailability:.0%} of the time. Are the units right?"
        notices.append(str(document.error(place, problem)))
    return kind


def _check_pace(
    failures: Failures,
    settings: Settings,
    network: Network,
    replay: Replay | None,
    document: Document,
) -> None:
    load = min(settings.traffic.loads, default=1)
    gap = (replay.unit if replay else 1) / load
    if (changes := 2 * gap / failures.spacing(len(network.spans))) > limits.CHANGES_PER_REQUEST:
        spec = settings.failures if isinstance(settings.failures, RandomFailures) else None
        remedy = "a lower rate" if spec and spec.rate_key else "a larger mttf"
        raise document.error(
            ("failures" if spec else "risks",),
            f"at load {load:g} links would fail or be repaired {changes:,.0f} times for each "
            f"request, past the limit of {limits.CHANGES_PER_REQUEST:,}. Use {remedy}.",
        )


def failure_summary(settings: Settings, network: Network, failures: Failures | None) -> list[str]:
    """What fails, in a few words for each kind."""
    spec, parts = settings.failures, []
    if isinstance(spec, RandomFailures):
        if spec.cuts_per_1000km_year:
            parts.append(f"{spec.cuts_per_1000km_year:g} cuts a year per 1,000 km")
        if spec.fit_per_km:
            parts.append(f"{spec.fit_per_km:g} FIT/km")
        for what, times in (("link", spec), ("node", spec.nodes)):
            if times and times.mttf:
                parts.append(f"each {what} fails once in {time_text(times.mttf)}")
            if times and times.mttr:
                parts.append(f"a {what}'s repair takes {time_text(times.mttr)}")
    if failures and failures.scripted:
        cuts = all(outage.risk in Risks(network).links for outage in failures.script)
        parts.append(counted(len(failures.script), "cut" if cuts else "scripted failure"))
    if network.groups:
        parts.append(counted(len(network.groups), "risk group"))
    return parts
