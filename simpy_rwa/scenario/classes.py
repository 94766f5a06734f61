"""Build a scenario's classes of requests from its bit rates, modulations, reach and guard."""

import math
from fractions import Fraction

from simpy_rwa.network.classes import Classes, Mode, TrafficClass
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.schema import ClassSpec, Settings


def build_classes(settings: Settings, document: Document, notices: list[str]) -> Classes:
    traffic = settings.traffic
    specs = traffic.classes or [
        ClassSpec(name=f"{gbps:g}", gbps=gbps) for gbps in traffic.gbps or ()
    ]
    if not (specs or settings.guard or settings.reach):
        return Classes()
    members = (_built(spec, settings) for spec in specs or [ClassSpec(name="all")])
    return Classes(tuple(members), settings.guard or 0, stated=True)


def _built(spec: ClassSpec, settings: Settings) -> TrafficClass:
    if spec.modes:
        modes = [(mode.slots, mode.reach) for mode in spec.modes]
    elif spec.gbps and not spec.slots:
        slot = _exact(settings.slot_ghz or 12.5)
        modes = [
            (math.ceil(_exact(spec.gbps) / (slot * _exact(each.bits))), each.reach)
            for each in settings.modulations or ()
        ]
    else:
        modes = [(spec.slots or 1, None)]
    capped = (Mode(n, min(km or math.inf, settings.reach or math.inf)) for n, km in modes)
    return TrafficClass(spec.name, spec.share, tuple(capped), spec.gbps, spec.recovery)


def _exact(value: float) -> Fraction:
    """The number as it was written, so that 0.3 / 0.1 is 3 and no slot is added by rounding."""
    return Fraction(str(value))
