"""Which recorders a point gets."""

from collections.abc import Iterator
from typing import TextIO

from simpy_rwa.network.channels import Channels
from simpy_rwa.simulation.engine.lightpaths import Lightpaths
from simpy_rwa.simulation.point import Point
from simpy_rwa.simulation.recorders.by_class import ClassTally, FinalSpectrum
from simpy_rwa.simulation.recorders.drops import Drops
from simpy_rwa.simulation.recorders.history import History
from simpy_rwa.simulation.recorders.link_use import LinkUse
from simpy_rwa.simulation.recorders.recorder import Counted, Recorder
from simpy_rwa.simulation.recorders.shadows import Shadows
from simpy_rwa.simulation.recorders.tally import Tally
from simpy_rwa.simulation.recorders.timeline import Timeline
from simpy_rwa.simulation.recorders.trace import Trace
from simpy_rwa.simulation.recorders.unavailability import Unavailability


def recorders_for(
    point: Point,
    counted: Counted,
    channels: Channels,
    lightpaths: Lightpaths | None,
    trace: TextIO | None,
) -> Iterator[Recorder]:
    if trace and lightpaths and point.survivable:
        yield History(trace, point.network, lightpaths)
    elif trace:
        yield Trace(trace, point.network, channels)
    yield Tally(point)
    yield (links := LinkUse(point, counted, channels))
    if drops := Drops(point, counted, lightpaths, links) if lightpaths else None:
        yield drops
    if lightpaths and point.waits:
        yield Unavailability(point, counted, lightpaths)
    if point.network.classes.stated:
        yield ClassTally(point, counted, drops)
        yield FinalSpectrum(point, channels)
    if point.replay or (point.failures and point.failures.scripted):
        yield Timeline(*point.counted_span)
    if point.cuts and not point.cold:  # a shadow's blocking is known only once it has filled
        yield Shadows(point.network, point.cuts.unpack(), point.load, counted, point.routes)
