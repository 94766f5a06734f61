"""Finished points as the rows of tables. A row's keys are its file's columns, in order."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from simpy_rwa.results.finished import Capacities, Cell, Sweep
from simpy_rwa.simulation.point import Outcome

Row = dict[str, Any]


def result_row(cell: Cell, outcome: Outcome) -> Row:
    algorithm, estimate = cell.algorithm, outcome.estimate
    return {
        "algorithm": algorithm.label,
        "policy": algorithm.rules.policy,
        "routes": algorithm.routes.method if algorithm.routes else "",
        "load": cell.load,
        "requests": outcome.bins.requests,
        "blocked": sum(outcome.bins.blocked),
        "blocking": estimate.blocking,
        "ci_low": estimate.low,
        "ci_high": estimate.high,
        "mean_hops": outcome.mean_hops,
        "utilisation": outcome.utilisation,
        "seconds": round(outcome.seconds, 6),
        "caution": " ".join(outcome.cautions),
    }


def result_rows(sweep: Sweep) -> list[Row]:
    return [result_row(cell, outcome) for cell, outcome in sweep]


def pair_rows(sweep: Sweep) -> Iterator[Row]:
    """Blocking for each pair that has traffic, at each finished point."""
    for cell, outcome in sweep:
        network = cell.case.network
        for pair in network.weights.nonzero()[0].tolist():
            requests, blocked = outcome.pair_requests[pair], outcome.pair_blocked[pair]
            yield {
                "algorithm": cell.algorithm.label,
                "load": cell.load,
                "source": network.nodes[network.pairs[pair, 0]],
                "destination": network.nodes[network.pairs[pair, 1]],
                "requests": requests,
                "blocked": blocked,
                "blocking": blocked / requests if requests else None,
            }


def bound_rows(sweep: Sweep) -> Iterator[Row]:
    """The cut bound at the sweep's loads, and enough between them for a smooth curve."""
    for case in sweep.scenario.cases:
        loads = [cell.load for cell in sweep.asked if cell.case is case]
        for load in sorted({*loads, *np.linspace(min(loads), max(loads), 41).round(9).tolist()}):
            yield {"load": load, "blocking": case.bound.blocking(load)}


def capacity_rows(capacities: Capacities) -> list[Row]:
    return [
        {
            "algorithm": target.algorithm.label,
            "load": found.load,
            "ci_low": found.low,
            "ci_high": found.high,
            "bound": target.bound,
            "share": found.load / target.bound,
            "blocking": target.blocking,
            "caution": " ".join(found.cautions),
        }
        for target, found in capacities
    ]
