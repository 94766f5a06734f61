"""Match the classes or the bit rates of a replay's requests to the scenario's classes."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted, listed, located, quoted, unknown
from simpy_rwa.network.classes import Classes, TrafficClass
from simpy_rwa.network.network import Network
from simpy_rwa.readers.requests.kinds import CLASS, GBPS
from simpy_rwa.readers.requests.spool import Kind, Spool
from simpy_rwa.scenario.case import Case
from simpy_rwa.scenario.demands import build_network
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.mistakes import validate
from simpy_rwa.scenario.schema import Settings, TrafficSpec
from simpy_rwa.scenario.values import number, parsed

_RATE = number(0.001, limits.GBPS)


def wanted_columns(settings: Settings) -> tuple[str, ...]:
    """The columns that could tell a request's class, with the better one first."""
    if settings.traffic.classes:
        return CLASS, GBPS
    return (GBPS, CLASS) if settings.traffic.gbps or settings.modulations else ()


def with_classes(
    settings: Settings,
    network: Network,
    document: Document,
    spool: Spool,
    path: Path,
    remarks: list[str],
) -> tuple[Settings, Network, tuple[int, ...]]:
    """The settings and the network with the file's classes, and the class of each of its kinds."""
    traffic, kinds = settings.traffic, spool.kinds
    if not kinds:
        if len(network.classes) > 1:
            problem = f"the scenario has {len(network.classes)} classes, and the file does not say"
            remedy = "Add a column `class` with their names, or `gbps` with their bit rates."
            raise located(path, None, f"{problem} which each request is of. {remedy}")
        if spool.unread:
            remarks.append(_ignored(spool.unread))
        return settings, network, ()
    if not (traffic.classes or traffic.gbps):
        if any(_rate_of(kind) is None for kind in kinds):
            if [kind.value for kind in kinds] != [TrafficClass().name]:
                remarks.append(_ignored(CLASS))
            return settings, network, (0,) * len(kinds)
        rates = _rates(kinds, path)
        with_rates = traffic.model_copy(update={"gbps": rates})
        settings = settings.model_copy(update={"traffic": with_rates})
        network = build_network(settings, document, [])  # which checks them as if they were listed
        span = f"{rates[0]:g} to {rates[-1]:g}" if len(rates) > 1 else f"{rates[0]:g}"
        remarks.append(
            f"made a class for each bit rate: {counted(len(rates), 'rate')}, {span} Gb/s"
        )
    classes = network.classes
    numbers = tuple(_class_of(kind, classes, path) for kind in kinds)
    if not _gives_shares(traffic):
        offered = np.bincount(numbers, [kind.offered for kind in kinds], len(classes))
        shares = zip(classes.members, (offered / offered.sum()).tolist(), strict=True)
        classes = replace(classes, members=tuple(replace(x, share=own) for x, own in shares))
    return settings, replace(network, classes=classes), numbers


def _ignored(column: str) -> str:
    return (
        f"ignored {quoted(column)}, since the scenario has no classes, so all requests are alike. "
        "To use it, give `traffic.classes`, or `modulations` for bit rates"
    )


def shares_are_measured(case: Case) -> bool:
    """Whether each class's share is its part of all holding time in a replay's file."""
    classed = case.replay and case.replay.classes
    return bool(classed) and not _gives_shares(validate(case.document).traffic)


def _gives_shares(traffic: TrafficSpec) -> bool:
    """With `loads`, policies are told just what they would be told without the replay."""
    if not (traffic.classes or traffic.gbps):
        return False
    specs = traffic.classes if isinstance(traffic.classes, list) else []
    return bool(traffic.loads) or any("share" in spec.model_fields_set for spec in specs)


def _rate_of(kind: Kind) -> float | None:
    """Its Gb/s. A class that is named by a number is taken to have that rate, as in our traces."""
    try:
        return float(kind.value)
    except ValueError:
        return None


def _rates(kinds: list[Kind], path: Path) -> list[float]:
    """The file's bit rates, from the lowest up."""
    by_name: dict[str, float] = {}
    for kind in kinds:
        try:
            rate = float(parsed("the bit rate", _RATE, kind.value))
        except InputError as error:
            raise located(path, kind.line, str(error)) from None
        if (other := by_name.setdefault(f"{rate:g}", rate)) != rate:
            problem = f"the bit rates {other!r} and {rate!r} are too alike for two classes"
            raise located(path, kind.line, f"{problem}. Round them to six digits.")
    return sorted(by_name.values())


def _class_of(kind: Kind, classes: Classes, path: Path) -> int:
    names, rate = classes.names, _rate_of(kind)
    if kind.value in names:
        return names.index(str(kind.value))
    found = [i for i, each in enumerate(classes.members) if rate and each.gbps == rate]
    if len(found) == 1:
        return found[0]
    if isinstance(kind.value, str):
        problem = unknown("class", kind.value, names)
        if not kind.value:
            problem = f"this request has no class. Give it one of: {listed(names)}."
    elif found:
        problem = f"{kind.value:g} Gb/s could be any of {listed(quoted(names[i]) for i in found)}. "
        problem += "Add a column `class` with the name of each request's class."
    else:
        rates = listed(f"{x:g}" for x in sorted({x.gbps for x in classes.members if x.gbps}))
        problem = f"no class has {kind.value:.12g} Gb/s. "
        problem += f"Add one, or use one of: {rates}." if rates else "Give each class its `gbps`."
    raise located(path, kind.line, problem)
