"""The figures that a scenario can be judged by: their columns, and their names in words."""

from dataclasses import replace
from typing import NamedTuple

from simpy_rwa.output.answer import Column
from simpy_rwa.output.numbers import cell_text
from simpy_rwa.results.reading import Row, estimate_in
from simpy_rwa.simulation.findings import MINUTES_A_YEAR
from simpy_rwa.statistics.intervals import Estimate


class Measure(NamedTuple):
    key: str
    column: str
    interval: str  # how the columns of its interval start
    title: str
    noun: str  # "less blocking"
    least: str  # what the best algorithm does
    sentence: str  # what an algorithm does, with its figure
    axis: str
    scale: float = 1.0  # tables give minutes a year, and not a share of time
    unit: str = ""

    def of(self, row: Row) -> Estimate | None:
        return estimate_in(row, self.column, self.interval, self.scale)

    def scaled(self, share: Estimate | None) -> Estimate | None:
        if share is None:
            return None
        value, low, high = (self.scale * x for x in (share.value, share.low, share.high))
        return replace(share, value=value, low=low, high=high)

    def heading(self, head: str | None = None) -> Column:
        return Column(
            self.title if head is None else head, "share" if self.scale == 1 else "amount"
        )

    def text(self, figure: Estimate) -> str:
        return self.sentence.format(cell_text(figure, self.heading()))


REQUESTS = Measure(
    "requests",
    "blocking",
    "ci",
    "Requests blocked",
    "blocking",
    "blocks the fewest requests",
    "blocks {} of the requests",
    "Share of requests blocked",
)
BANDWIDTH = Measure(
    "bandwidth",
    "bandwidth_blocking",
    "",
    "Bandwidth blocked",
    "bandwidth blocking",
    "blocks the least bandwidth",
    "blocks {} of the bandwidth that is asked for",
    "Share of bandwidth blocked",
)
UNAVAILABILITY = Measure(
    "unavailability",
    "unavailability",
    "",
    "Minutes a year that a lightpath is down",
    "downtime",
    "has the least downtime",
    "has {} minutes of downtime a year for each lightpath",
    "Unavailability (share of time down)",
    MINUTES_A_YEAR,
    " minutes a year",
)
DROPPING = Measure(
    "dropping",
    "dropping",
    "",
    "Lightpaths lost to failures",
    "loss",
    "loses the fewest lightpaths",
    "loses {} of the lightpaths",
    "Share of lightpaths lost to failures",
)
MEASURES = {each.key: each for each in (REQUESTS, BANDWIDTH, UNAVAILABILITY)}
