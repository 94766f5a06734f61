"""A sweep's finished points as rows of tables. A row's keys are its file's columns, in order."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import compress, groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.results.availability import by_pair, has_availability
from simpy_rwa.results.classes import by_class, has_classes
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.results.reading import Row
from simpy_rwa.scenario.case import Case, Scenario, Value
from simpy_rwa.simulation.findings import (
    Availability,
    ByClass,
    Finding,
    Survival,
    interval_columns,
    unavailability_columns,
)
from simpy_rwa.simulation.point import CAUSES, Outcome
from simpy_rwa.statistics.intervals import Estimate


def with_case(row: Row, values: Mapping[str, Value]) -> Row:
    """A column for each varied key, last. One whose name is taken gets ``vary.`` before it."""
    plain = {key: str(x) if isinstance(x, str) else x for key, x in values.items()}
    return row | {f"vary.{key}" if key in row else key: value for key, value in plain.items()}


def measure_column(measure: str) -> Row:
    """A last column that says what a table's figures are of, unless that is requests."""
    return {} if measure == "requests" else {"measure": measure}


def stated_load_columns(scenario: Scenario, case: Case, load: float) -> Row:
    """With ``traffic.per``, the load as it was stated: ``load_per_wavelength``, and so on."""
    return {f"load_per_{per}": case.load_per(load, per) for per in scenario.load_units}


def result_row(
    scenario: Scenario, cell: Cell, outcome: Outcome, blanks: Mapping[type[Finding], Finding]
) -> Row:
    algorithm, estimate = cell.algorithm, outcome.estimate
    causes = dict(zip(CAUSES, outcome.causes, strict=True))
    row = {
        "algorithm": algorithm.label,
        "policy": algorithm.rules.policy,
        "routes": algorithm.routes.method if algorithm.routes else "",
        "load": cell.load,
        "requests": outcome.bins.requests,
        "blocked": outcome.blocked,
        "blocking": estimate.value,
        **interval_columns("ci", estimate),
        "mean_hops": outcome.mean_hops,
        "utilisation": outcome.utilisation,
        "seconds": round(outcome.seconds, 6),
        "caution": " ".join(outcome.cautions),
        **{name: causes[name] for name in ("no_channel", "no_wavelength", "refused")},
    }
    row = with_case(row, cell.case.values)
    if ByClass in blanks:
        outcome = replace(outcome, by_class=by_class(outcome))
    for finding in {**blanks, **outcome.findings}.values():
        row |= finding.columns(algorithm.rules, causes)
    return row | stated_load_columns(scenario, cell.case, cell.load)


def blank_findings(scenario: Scenario) -> dict[type[Finding], Finding]:
    """What stands in for a finding that some points lack, so that all rows have its columns."""
    blanks: list[Finding] = [Survival()] * scenario.survivable
    blanks += [ByClass()] * has_classes(scenario)
    blanks += [Availability()] * has_availability(scenario)
    return {type(each): each for each in blanks}


def result_rows(sweep: Sweep) -> list[Row]:
    blanks = blank_findings(sweep.scenario)
    return [result_row(sweep.scenario, cell, outcome, blanks) for cell, outcome in sweep]


def _rows_of(cell: Cell, **columns: Any) -> Row:
    row = {"algorithm": cell.algorithm.label, "load": cell.load, **columns}
    return with_case(row, cell.case.values)


def _names(network: Network, ends: NDArray[np.int64]) -> Row:
    names = np.array(network.nodes, dtype=object)
    return {"source": names[ends[:, 0]], "destination": names[ends[:, 1]]}


def _blocking(groups: NDArray[np.float64], hops: NDArray[np.int64], steady: bool) -> Row:
    requests, blocked, low, high = groups
    measured: Any = (blocked / np.maximum(requests, 1), low, high)
    blocking, low, high = np.where(requests > 0, measured, None)
    low, high = (low, high) if steady else (None, None)
    counts = {"requests": requests.astype(np.int64), "blocked": blocked.astype(np.int64)}
    return {**counts, "blocking": blocking, "hops": hops, "ci_low": low, "ci_high": high}


def _time_down(estimate: Estimate | None) -> Row:
    """For the tables that have no ``caution`` to say that a figure is only an upper limit."""
    return unavailability_columns(estimate) | {"few_outages": estimate and bool(estimate.few)}


def pair_rows(sweep: Sweep) -> Iterator[Row]:
    """Blocking for each pair that has traffic, and with ``outage: wait`` its unavailability."""
    for cell, outcome in sweep:
        network = cell.case.network
        some = network.weights > 0
        groups, steady = outcome.pairs.unpack()[:, some], outcome.estimate.steady
        figures = _blocking(groups, network.pair_hops[some], steady)
        row = _rows_of(cell, **_names(network, network.pairs[some]), **figures)
        if has_availability(sweep.scenario):
            each = [_time_down(x) for x in compress(by_pair(outcome, len(some)), some)]
            row |= {name: np.array([x[name] for x in each], dtype=object) for name in each[0]}
        yield row


def distance_rows(sweep: Sweep) -> Iterator[Row]:
    """Blocking of all the pairs that are equally many hops apart."""
    for cell, outcome in sweep:
        groups = outcome.distances.unpack()
        hops = np.flatnonzero(groups[0])
        figures = _blocking(groups[:, hops], hops, outcome.estimate.steady)
        yield _rows_of(cell, **{"hops": hops} | figures)


def class_rows(sweep: Sweep) -> Iterator[Row]:
    """Blocking for each class, and with failures or recovery its dropping. None without classes."""
    for cell, outcome in sweep if has_classes(sweep.scenario) else ():
        found = by_class(outcome)
        for i, name in enumerate(cell.case.network.classes.names):
            estimate = found.blocking[i]
            row = {
                "class": name,
                "requests": found.requests[i],
                "blocked": found.blocked[i],
                "blocking": estimate and estimate.value,
                **interval_columns("ci", estimate),
            }
            if sweep.scenario.survivable:
                dropping = found.dropping[i] if found.dropping else Survival().dropping
                row |= {
                    "hit": found.hit[i],
                    "dropped": found.dropped[i],
                    "dropping": dropping and dropping.value,
                    **interval_columns("dropping", dropping),
                }
            row = _rows_of(cell, **row)
            if has_availability(sweep.scenario):
                down = outcome.availability
                row |= _time_down(down.classes[i] if down else None)
            yield row


def link_rows(sweep: Sweep) -> Iterator[Row]:
    parallel = any(case.network.lines.any() for case in sweep.scenario.cases)
    for cell, outcome in sweep:
        network, (used, full) = cell.case.network, outcome.links.unpack()
        ends = _names(network, network.ends)
        row = _rows_of(cell, **ends, fibers=network.fibers, utilisation=used, full=full)
        yield row | {"line": network.lines + 1} if parallel else row


def timeline_rows(sweep: Sweep) -> Iterator[Row]:
    """Blocking in each period, for runs that may have no steady state."""
    for cell, outcome in sweep:
        network, failures = cell.case.network, cell.case.failures
        for start, end, *counts in outcome.timeline.unpack().tolist() if outcome.timeline else ():
            requests, blocked, dropped = map(int, counts)
            outages = failures.script if failures else ()
            down = dict.fromkeys(x.risk for x in outages if x.at < end and x.until > start)
            yield _rows_of(
                cell,
                start=start,
                end=end,
                requests=requests,
                blocked=blocked,
                blocking=blocked / requests if requests else None,
                dropped=dropped,
                failed=", ".join(map(Risks(network).label, down)),
            )


def bound_rows(sweep: Sweep) -> Iterator[Row]:
    """The cut bound at each case's loads, and enough between them for a smooth curve."""
    for case, cells in groupby((x for x in sweep.asked if x.case.bounded), lambda cell: cell.case):
        loads, bound = [cell.load for cell in cells], case.bound
        between = np.linspace(min(loads), max(loads), 41 if len(sweep.scenario.cases) < 50 else 0)
        for load in sorted({*loads, *between.round(9).tolist()}):
            row = {
                "load": load,
                "blocking": bound.blocking(load),
                "cut": ", ".join(bound.cut(load)),
            }
            yield with_case(row, case.values)
