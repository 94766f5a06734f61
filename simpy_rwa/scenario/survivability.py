"""Build a scenario's ``failures``, and check that its ``recovery`` suits the network."""

import math

from simpy_rwa import limits
from simpy_rwa.network.network import Network
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.links import check_link
from simpy_rwa.scenario.schema import OutageSpec, Settings
from simpy_rwa.simulation.failures.plan import Failures, Outage
from simpy_rwa.simulation.traffic.request_file import Replay


def build_failures(
    settings: Settings,
    network: Network,
    replay: Replay | None,
    document: Document,
    notices: list[str],
) -> Failures | None:
    if (spec := settings.failures) is None:
        return None
    if isinstance(spec, list):
        _check_transient(spec, settings, replay, document, notices)
        return Failures(script=_script(spec, network, document))
    failures, load = Failures(spec.mttf, spec.mttr), min(settings.traffic.loads, default=1)
    gap = (replay.unit if replay else 1) / load
    if (changes := 2 * gap / failures.spacing(len(network.spans))) > limits.CHANGES_PER_REQUEST:
        raise document.error(
            ("failures",),
            f"at load {load:g} links would fail or be repaired {changes:,.0f} times for each "
            f"request, past the limit of {limits.CHANGES_PER_REQUEST:,}. Use a larger mttf.",
        )
    if spec.mttr > spec.mttf:
        problem = f"links are down {failures.unavailability:.0%} of the time. Are the two swapped?"
        notices.append(str(document.error(("failures", "mttr"), problem)))
    return failures


def _script(specs: list[OutageSpec], network: Network, document: Document) -> tuple[Outage, ...]:
    links = dict.fromkeys(frozenset((link.a, link.b)) for link in network.topology.links)
    outages = []
    for i, spec in enumerate(specs):
        check_link(spec.between, network.topology, links, document, ("failures", i))
        if spec.until is not None and spec.until <= spec.at:
            raise document.error(
                ("failures", i, "until"),
                f"{spec.until:g} is not after `at`, {spec.at:g}. Give the time of the repair, "
                "and not how long it takes.",
            )
        a, b = (network.node_number[name] for name in spec.between)
        span = int(network.span_of[network.link_between[a, b]])
        outages.append(Outage(span, spec.at, spec.until or math.inf))
    latest: dict[int, Outage] = {}
    for i, outage in sorted(enumerate(outages), key=lambda item: item[1].at):
        if outage.risk in latest and outage.at < latest[outage.risk].until:
            raise document.error(
                ("failures", i),
                f"this link is still down at {outage.at:g}, since {latest[outage.risk].at:g}. "
                "An entry cuts both directions: keep one, or end the first sooner.",
            )
        latest[outage.risk] = outage
    return tuple(outages)


def _check_transient(
    specs: list[OutageSpec],
    settings: Settings,
    replay: Replay | None,
    document: Document,
    notices: list[str],
) -> None:
    if not settings.traffic.loads:
        raise document.error(
            ("failures",),
            "a run with scripted failures has no steady state, so no load or fibers can be "
            "searched for. Run it at loads that you give, or remove the failures.",
        )
    if settings.precision:
        raise document.error(
            ("precision",), "a run with scripted failures has no interval. Remove this key."
        )
    if settings.baseline:
        problem = "a run with scripted failures has no interval, so no comparison is made."
        notices.append(str(document.error(("baseline",), problem)))
    load = max(settings.traffic.loads)
    start, end = settings.warmup, settings.warmup + settings.requests / load
    if replay:
        start, end = replay.start, replay.until
    for i, spec in enumerate(specs):
        problem = ""
        if spec.at >= end:
            enough = math.ceil(1.2 * ((spec.until or spec.at) - start) * load)
            about = f"{round(end, 2):.12g}"
            problem = f"at load {load:g} the run ends at about time {about}, before this failure."
            problem += "" if replay else f" To see it, count {enough:,} requests or more."
        elif 0 < spec.at < start:
            problem = (
                f"this is within the warm-up, which lasts until {start:.10g}, "
                "so what it hits may not be counted."
            )
        notices += [str(document.error(("failures", i, "at"), problem))] if problem else []
