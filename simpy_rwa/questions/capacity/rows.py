"""The capacities that were found, and the rows of ``capacity.csv``."""

from collections.abc import Iterator

from simpy_rwa.questions.capacity.search import Capacity
from simpy_rwa.results.finished import Finished, Target
from simpy_rwa.results.reading import Row
from simpy_rwa.results.rows import measure_column, stated_load_columns, with_case

Capacities = Finished[Target, Capacity]


def capacity_rows(capacities: Capacities) -> Iterator[Row]:
    classed = any(case.network.classes.stated for case in capacities.scenario.cases)
    for target, found in capacities:
        row = {
            "algorithm": target.algorithm.label,
            "load": found.load,
            "ci_low": found.low,
            "ci_high": found.high,
            "bound": target.bound if target.case.bounded else None,
            "share": found.load / target.bound if target.case.bounded else None,
            "blocking": target.blocking,
            "caution": " ".join(found.cautions),
            "cut": ", ".join(target.cut),
        }
        last = {"bandwidth_blocking": found.bandwidth} if classed else {}
        last |= stated_load_columns(capacities.scenario, target.case, found.load)
        yield (
            with_case(row, target.case.values) | last | measure_column(capacities.scenario.measure)
        )
