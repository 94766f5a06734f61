"""Build a scenario's classes of requests from its bit rates, modulations, reach and guard."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from simpy_rwa import limits
from simpy_rwa.errors import counted, listed, quoted
from simpy_rwa.network.classes import OUT_OF_REACH, Classes, Mode, TrafficClass
from simpy_rwa.network.network import Network
from simpy_rwa.readers.bit_rates import read_bit_rates
from simpy_rwa.scenario.class_schema import SLOT_GHZ, ClassFile, ClassSpec
from simpy_rwa.scenario.document import Document, Place
from simpy_rwa.scenario.schema import Settings
from simpy_rwa.scenario.values import flow


def build_classes(
    settings: Settings, network: Network, document: Document, notices: list[str]
) -> Classes:
    """The classes, checked against the band and the links' lengths."""
    members = _members(settings, document, notices)
    if not (members or settings.guard or settings.reach):
        return Classes()
    capped = (_within(each, settings.reach or math.inf) for each in members or [TrafficClass()])
    classes = Classes(tuple(capped), settings.guard or 0, stated=True)
    _check_members(classes, settings, document, notices)
    _check_reaches(classes, settings, network, document)
    _check_widths(classes, settings, document, notices)
    return classes


def place_of_class(settings: Settings, number: int | None = None) -> Place:
    """Where a class is written, or without ``number`` where all of them are."""
    traffic = settings.traffic
    place = ("traffic", "gbps" if traffic.gbps else "classes")
    return (*place, number) if number is not None and traffic.written_classes else place


def called(names: list[str]) -> str:
    """Some classes, for a message."""
    return f"class{'es' * (len(names) > 1)} {listed(map(quoted, names), 4)}"


def _members(settings: Settings, document: Document, notices: list[str]) -> list[TrafficClass]:
    traffic, place = settings.traffic, place_of_class(settings)
    if isinstance(spec := traffic.classes, ClassFile):
        rates = read_bit_rates(document.path((*place, "file"), spec.file), spec.band, notices)
        return [TrafficClass(flow(gbps), 1, tuple(modes), gbps) for gbps, modes in rates.items()]
    specs = spec or [ClassSpec(gbps=gbps) for gbps in traffic.gbps or ()]
    for i, each in enumerate(specs):
        if each.modulated and not settings.modulations:
            raise document.error(
                place_of_class(settings, i),
                f"nothing says how many slots {flow(each.gbps)} Gb/s takes. Add `modulations`, "
                "such as `modulations: deeprmsa`, or write a class with `slots` or `modes`.",
            )
    return [_built(each, settings) for each in specs]


def _built(spec: ClassSpec, settings: Settings) -> TrafficClass:
    if spec.modes:
        modes = [(mode.slots, mode.reach) for mode in spec.modes]
    elif spec.gbps and spec.modulated:
        slot = _exact(settings.slot_ghz or SLOT_GHZ)
        modes = [
            (math.ceil(_exact(spec.gbps) / (slot * _exact(each.bits))), each.reach)
            for each in settings.modulation_table
        ]
    else:
        modes = [(spec.slots or 1, None)]
    name = spec.name or flow(spec.gbps) or counted(spec.slots or 1, "slot")
    built = tuple(Mode(slots, km or math.inf) for slots, km in modes)
    return TrafficClass(name, spec.share, built, spec.gbps, spec.recovery)


def _exact(value: float) -> Fraction:
    """The number as it was written, so that 0.3 / 0.1 is 3 and no slot is added by rounding."""
    return Fraction(str(value))


def _within(member: TrafficClass, km: float) -> TrafficClass:
    return replace(member, modes=tuple(Mode(x.slots, min(x.reach, km)) for x in member.modes))


def _check_members(
    classes: Classes, settings: Settings, document: Document, notices: list[str]
) -> None:
    place = place_of_class(settings)
    if len(classes) > limits.CLASSES:
        problem = f"{len(classes):,} classes is past the limit of {limits.CLASSES:,}. Use fewer."
        raise document.error(place, problem)
    seen = set()
    for i, name in enumerate(classes.names):
        if name in seen:
            problem = f"two classes are called {quoted(name)}. Give each its own `name`."
            if not settings.traffic.written_classes:
                problem = f"the bit rate {name} is listed twice. Keep one."
            raise document.error(place_of_class(settings, i), problem)
        seen.add(name)
    if not any(each.share for each in classes.members):
        raise document.error(place, "every class has share 0. Give some class a share.")
    unrated = [each.name for each in classes.members if each.share and not each.gbps]
    if unrated and any(each.share and each.gbps for each in classes.members):
        problem = f"there is no `gbps` for {called(unrated)}, so bandwidth blocking adds slots "
        problem += "to Gb/s. Give `gbps` to every class, or to none."
        notices.append(str(document.error(place, problem)))


def _check_reaches(
    classes: Classes, settings: Settings, network: Network, document: Document
) -> None:
    tabled = settings.traffic.modulated and any(x.reach for x in settings.modulation_table)
    place = ("modulations",) if tabled else place_of_class(settings)
    if (count := len(classes.reaches) - 1) > limits.REACHES:
        problem = f"{count:,} different reaches is past the limit of {limits.REACHES}. Round them."
        raise document.error(place, problem)
    if classes.limited and (link := unmeasured_link(network)):
        raise document.error(
            ("reach",) if settings.reach else place,
            f"a reach needs every link's length, and {link} has none. "
            "Give each link its `km`, or remove every reach.",
        )


def unmeasured_link(network: Network) -> str | None:
    """The label of the first link that has no length, if there is one."""
    missing = np.isnan(network.km)
    return network.link_label(missing.argmax()) if missing.any() else None


def _check_widths(
    classes: Classes, settings: Settings, document: Document, notices: list[str]
) -> None:
    band, guarded = settings.wavelengths, " with its guard" * bool(classes.guard)
    for i, each in enumerate(classes.members):
        if (least := min(mode.slots for mode in each.modes) + classes.guard) > band:
            raise document.error(
                ("guard",) if classes.guard >= band else place_of_class(settings, i),
                f"{called([each.name])} takes at least {least:,} slots{guarded}, and a fiber has "
                f"{band:,}. Raise `{settings.band_key}`, or make the request narrower.",
            )
    too_wide = (classes.widths > band) & (classes.widths < OUT_OF_REACH)
    if len(rows := np.flatnonzero(too_wide.any(axis=1))):
        km = classes.reaches[too_wide.any(axis=0).argmax() - 1]
        problem = f"the longer modes of {called([classes.names[i] for i in rows])} take more than "
        problem += f"a fiber's {counted(band, 'slot')}, so a route that needs them is never used. "
        problem += f"That starts past {km:,g} km."
        notices.append(str(document.error(place_of_class(settings), problem)))
