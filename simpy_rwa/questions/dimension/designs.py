"""What ``dimension`` found: each algorithm's fibers, and the files that describe the cheapest."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.questions.dimension.goal import Down, Goal
from simpy_rwa.questions.dimension.readings import counted_pairs
from simpy_rwa.results.csv_file import csv_text
from simpy_rwa.results.designed_scenario import designed_scenario
from simpy_rwa.results.finished import Finished, Target
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.outputs import Outputs
from simpy_rwa.results.reading import Row
from simpy_rwa.results.record import record_of, record_text
from simpy_rwa.results.rows import measure_column
from simpy_rwa.simulation.findings import interval_columns
from simpy_rwa.simulation.point import Outcome
from simpy_rwa.statistics.intervals import Estimate

OUTPUTS = Outputs(
    "dimension.json",
    {"dimension.csv": (), "fibers.csv": (), "dimensioned.yaml": ()},
    figures=("fibers",),
)


@dataclass(frozen=True)
class Design:
    fibers: tuple[int, ...]  # by span
    cost: float  # of what has to be bought
    equal: float  # what that comes to with equal fibers
    outcome: Outcome  # of the intact network
    held: Mapping[Down, Outcome]  # on requests that the search never used; empty until then

    @property
    def confirmed(self) -> bool:
        return bool(self.held)

    @property
    def risks(self) -> list[tuple[int, Estimate]]:
        """The blocking with each risk down, starting with the worst."""
        found = [(down, x.measured) for down, x in self.held.items() if down is not None]
        return sorted(found, key=lambda risk: -risk[1].value)

    def tightest_pair(self, network: Network) -> tuple[int, Down, float, float] | None:
        """The pair whose interval ends highest: with the risk, its blocking, and that end."""
        found = []
        for down, outcome in self.held.items():
            pairs = counted_pairs(network, down)
            requests, blocked, _, high = outcome.pairs.unpack()
            pair = int(pairs[high[pairs].argmax()])
            found.append((pair, down, float(blocked[pair] / requests[pair]), float(high[pair])))
        return max(found, key=lambda x: x[-1], default=None)

    @property
    def inputs(self) -> dict[str, str]:
        return self.outcome.inputs


@dataclass(frozen=True)
class Designs(Finished[Target, Design]):
    goal: Goal = field(kw_only=True)
    bounds: Mapping[Target, float] = field(default_factory=dict)  # with each one's protection
    cut_off: Mapping[int, float] = field(default_factory=dict)  # the traffic's share, by risk

    @property
    def complete(self) -> bool:
        return super().complete and all(design.confirmed for _, design in self)

    def cheapest(self) -> tuple[Target, Design]:
        return min(self, key=lambda found: (not found[1].confirmed, found[1].cost))


def design_rows(designs: Designs) -> list[Row]:
    rows = []
    for target, design in designs:
        network, estimate = target.case.network, design.outcome.estimate
        requests, blocked, low, _ = design.outcome.pairs.unpack()
        # By the low end first, since a pair that lost one request of two is not known to be worst.
        worst = np.lexsort((blocked, low))[-1]
        rows.append(
            {
                "algorithm": target.algorithm.label,
                "load": designs.goal.load,
                "target": target.blocking,
                "unit": designs.goal.cost,
                "cost": design.cost,
                "equal": design.equal,
                "bound": designs.bounds[target],
                "confirmed": design.confirmed,
                "blocking": estimate.value,
                "ci_low": estimate.low,
                "ci_high": estimate.high,
                "worst_pair": network.label(network.pairs[worst]) if blocked[worst] else "",
                "worst_blocking": float(blocked[worst] / max(requests[worst], 1)),
            }
        )
        if by_class := design.outcome.by_class:
            rows[-1]["bandwidth_blocking"] = by_class.bandwidth and by_class.bandwidth.value
            rows[-1] |= interval_columns("bandwidth_blocking", by_class.bandwidth)
        rows[-1] |= _risk_columns(designs, network, design) if designs.goal.survive else {}
        rows[-1] |= _pair_columns(designs, network, design) if designs.goal.pair_blocking else {}
        rows[-1] |= measure_column(designs.scenario.measure)
    return rows


def _risk_columns(designs: Designs, network: Network, design: Design) -> Row:
    risk, estimate = design.risks[0] if design.risks else (None, None)
    return {
        "risks": len(designs.goal.risks(network)),
        "worst_risk": _risk_name(network, risk),
        "risk_blocking": estimate and estimate.value,
        **interval_columns("risk_blocking", estimate),
        "cut_off": max(designs.cut_off.values(), default=0.0),
    }


def _pair_columns(designs: Designs, network: Network, design: Design) -> Row:
    pair, down, blocking, high = design.tightest_pair(network) or (None,) * 4
    return {
        "pair_target": designs.goal.pair_blocking,
        "tightest_pair": "" if pair is None else network.label(network.pairs[pair]),
        "pair_risk": _risk_name(network, down),
        "pair_blocking": blocking,
        "pair_blocking_high": high,
    }


def _risk_name(network: Network, down: Down) -> str:
    return "" if down is None else Risks(network).label(down)


def _risk_records(designs: Designs, network: Network, design: Design) -> list[Row]:
    """Every risk that the design is for, starting with the worst."""
    estimates = dict(design.risks)
    return [
        {"risk": _risk_name(network, risk), "cut_off": designs.cut_off.get(risk, 0.0)}
        | ({"blocking": x.value, "ci_low": x.low, "ci_high": x.high} if x else {})
        for risk, x in (
            estimates | {x: estimates.get(x) for x in designs.goal.risks(network)}
        ).items()
    ]


def fiber_rows(designs: Designs, target: Target) -> list[Row]:
    network = target.case.network
    installed = network.by_span(network.fibers) * designs.goal.keep
    columns = (
        network.spans,
        network.by_span(network.km),
        designs.answers[target].fibers,
        installed,
        network.span_lines,
    )
    return [
        {
            "source": network.nodes[a],
            "destination": network.nodes[b],
            "km": None if np.isnan(km) else float(km),
            "fibers": fibers,
            "added": int(fibers - before),
            **({"line": line or 1} if network.lines.any() else {}),
        }
        for (a, b), km, fibers, before, line in zip(*columns, strict=True)
    ]


def design_texts(designs: Designs, folder: Folder) -> dict[str, str]:
    """The text of each file, by its name."""
    target, design = designs.cheapest()
    state = "confirmed" if design.confirmed else "UNCONFIRMED"
    about = f"{target.algorithm.label} at {designs.goal.load:g} Erlangs and {target.blocking:g}"
    network, goal = target.case.network, designs.goal
    about += f" ({goal.pair_blocking:g} for each pair)" if goal.pair_blocking else ""
    about += f", with any one link{' or group' * bool(network.groups)} down" * goal.survive
    drawing = network.drawing() | {"ends": network.spans.tolist(), "bidirectional": True}
    more: Row = {"goal": vars(designs.goal), "design": f"{about}, {state}", "map": drawing}
    more |= {"risks": _risk_records(designs, network, design)} if goal.survive else {}
    record = record_of(folder.path, designs, folder.notice, **more, fibers=design.fibers)
    record["summary"] = designs.scenario.summary(without=() if goal.keep else ["fibers"])
    text = designed_scenario(
        designs.scenario,
        target,
        design.fibers,
        goal.load,
        design.outcome,
        record["inputs"],
        goal.survive,
    )
    return {
        "fibers.csv": csv_text(fiber_rows(designs, target)),
        "dimension.csv": csv_text(design_rows(designs)),
        "dimension.json": record_text(record),
        "dimensioned.yaml": f"# The cheapest fibers found for {about}: {state}.\n{text}",
    }
