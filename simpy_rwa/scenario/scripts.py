"""Build and check a scenario's scripted failures."""

import math

from simpy_rwa.errors import quoted, unknown
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.failure_schema import OutageSpec
from simpy_rwa.scenario.groups import plain_label, risks_by_label, spans_between
from simpy_rwa.scenario.links import check_nodes
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.scenario.times import time_text
from simpy_rwa.scenario.values import flow
from simpy_rwa.simulation.failures.plan import Failures, Outage
from simpy_rwa.simulation.traffic.request_file import Replay

_CHANGING = "a run with scripted failures that begin after time 0, or that end,"


def build_script(
    specs: list[OutageSpec],
    settings: Settings,
    network: Network,
    replay: Replay | None,
    document: Document,
    notices: list[str],
) -> tuple[Outage, ...]:
    entries: list[tuple[int, Outage]] = []  # each with its place in the list
    for i, spec in enumerate(specs):
        risks = _risks(spec, network, document, ("failures", i))
        at = settings.in_holding_times(spec.at)
        until = math.inf if spec.until is None else settings.in_holding_times(spec.until)
        if spec.until is not None and until <= at:
            raise document.error(
                ("failures", i, "until"),
                f"{time_text(spec.until)} is not after `at`, {time_text(spec.at)}. "
                "Give the time of the repair, and not how long it takes.",
            )
        entries += [(i, Outage(risk, at, until)) for risk in risks]
    _check_overlaps(entries, specs, network, document)
    script = tuple(outage for _, outage in entries)
    if Failures(script=script).transient:
        _check_transient(settings, document)
        _check_seen(dict(entries), settings, replay, document, notices)
    return script


def _risks(spec: OutageSpec, network: Network, document: Document, place: Place) -> list[int]:
    if spec.between:
        return spans_between(spec.between, spec.line, network, document, place)
    if spec.node:
        check_nodes([spec.node], network.nodes, document, (*place, "node"))
        return [Risks(network).nodes[network.node_number[spec.node]]]
    name, known = spec.risk or "", risks_by_label(network)
    if name in known:
        return [known[name]]
    alike = {risk for label, risk in known.items() if plain_label(label) == plain_label(name)}
    if len(alike) == 1:
        return [*alike]
    problem = f"there is no group {quoted(name)}. Define it under `risks`, with its links."
    if network.groups:
        problem = unknown("group", name, [group.name for group in network.groups])
    start = f"{plain_label(name)} line "
    lines = {x for label, x in known.items() if plain_label(label).startswith(start)}
    if lines := lines.intersection(Risks(network).links):
        ends = flow([network.nodes[node] for node in network.spans[min(lines)]])
        problem = (
            f"{quoted(name)} has {len(lines)} separate lines. Write `between: {ends}` in place of "
            "`risk` to cut them all, and add `line: 1` to cut only the first."
        )
    elif "-" in plain_label(name):
        problem += " For a link, write `between: [A, B]` in place of `risk`."
    raise document.error((*place, "risk"), problem)


def _check_overlaps(
    entries: list[tuple[int, Outage]], specs: list[OutageSpec], network: Network, document: Document
) -> None:
    """Different risks may overlap, even on one link. A risk cannot fail while it is down."""
    risks = Risks(network)
    latest: dict[int, tuple[int, Outage]] = {}
    for i, outage in sorted(entries, key=lambda entry: entry[1].at):
        j, before = latest.get(outage.risk, (i, None))
        if before and outage.at < before.until:
            link = outage.risk in risks.links
            noun = "link" if link else "group" if outage.risk in risks.groups else "node"
            raise document.error(
                ("failures", i),
                f"this {noun} is still down at {time_text(specs[i].at)}, since "
                f"{time_text(specs[j].at)}. "
                f"{'An entry cuts both directions: keep' if link else 'Keep'} one, "
                "or end the first sooner.",
            )
        latest[outage.risk] = i, outage


def _check_transient(settings: Settings, document: Document) -> None:
    if not settings.traffic.loads:
        raise document.error(
            ("failures",),
            f"{_CHANGING} has no steady state, so no load or fibers can be searched for. "
            "Run it at loads that you give, or give each failure `at: 0` and no `until`.",
        )
    if settings.precision:
        raise document.error(("precision",), f"{_CHANGING} has no interval. Remove this key.")


def _check_seen(
    outages: dict[int, Outage],
    settings: Settings,
    replay: Replay | None,
    document: Document,
    notices: list[str],
) -> None:
    """Give a notice for each failure that begins outside the counted part of the run."""
    load, start = max(settings.traffic.loads), settings.warmup_time
    end = start + settings.requests / load
    if replay:
        start, end = replay.start, replay.until
    mean = None if replay else settings.traffic.holding.mean
    unit = f" (in holding times of {mean})" if mean else ""
    for i, outage in outages.items():
        problem = ""
        if outage.at >= end:
            last = outage.until if outage.until < math.inf else outage.at
            enough = math.ceil(1.2 * (last - start) * load)
            about = f"{round(end, 2):.12g}{unit}"
            problem = f"at load {load:g} the run ends at about time {about}, before this failure."
            problem += "" if replay else f" To see it, count {enough:,} requests or more."
        elif 0 < outage.at < start:
            problem = (
                f"this is within the warm-up, which lasts until {start:.10g}{unit}, "
                "so what it hits may not be counted."
            )
        notices += [str(document.error(("failures", i, "at"), problem))] if problem else []
