"""What ``dimension`` found: each algorithm's fibers, and the files that describe the cheapest."""

from dataclasses import dataclass, field

import numpy as np

from simpy_rwa.results.answer import Outputs
from simpy_rwa.results.csv_file import csv_text
from simpy_rwa.results.designed_scenario import designed_scenario
from simpy_rwa.results.finished import Finished, Target
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.reading import Row
from simpy_rwa.results.record import record_of, record_text
from simpy_rwa.simulation.findings import interval_columns
from simpy_rwa.simulation.point import Outcome

OUTPUTS = Outputs(
    "dimension.json",
    {"dimension.csv": (), "fibers.csv": (), "dimensioned.yaml": ()},
    figures=("fibers",),
)


@dataclass(frozen=True)
class Goal:
    load: float
    blocking: float
    cost: str = "fibers"  # or km
    keep: bool = False  # the scenario's fibers are installed, and cost nothing


@dataclass(frozen=True)
class Design:
    fibers: tuple[int, ...]  # by span
    cost: float  # of what has to be bought
    equal: float  # what that comes to with equal fibers
    outcome: Outcome
    confirmed: bool  # ``outcome`` is from requests that the search never used

    @property
    def inputs(self) -> dict[str, str]:
        return self.outcome.inputs


@dataclass(frozen=True)
class Designs(Finished[Target, Design]):
    goal: Goal = field(kw_only=True)
    bound: float | None = None  # on any design's cost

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
                "bound": designs.bound,
                "confirmed": design.confirmed,
                "blocking": estimate.blocking,
                "ci_low": estimate.low,
                "ci_high": estimate.high,
                "worst_pair": network.label(network.pairs[worst]) if blocked[worst] else "",
                "worst_blocking": float(blocked[worst] / max(requests[worst], 1)),
            }
        )
        if by_class := design.outcome.by_class:
            rows[-1]["bandwidth_blocking"] = by_class.bandwidth and by_class.bandwidth.blocking
            rows[-1] |= interval_columns("bandwidth_blocking", by_class.bandwidth)
    return rows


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
    network = target.case.network
    drawing = network.drawing() | {"ends": network.spans.tolist(), "bidirectional": True}
    more = {"goal": vars(designs.goal), "design": f"{about}, {state}", "map": drawing}
    record = record_of(folder.path, designs, folder.notice, **more, fibers=design.fibers)
    text = designed_scenario(
        designs.scenario, target, design.fibers, designs.goal.load, design.outcome, record["inputs"]
    )
    return {
        "fibers.csv": csv_text(fiber_rows(designs, target)),
        "dimension.csv": csv_text(design_rows(designs)),
        "dimension.json": record_text(record),
        "dimensioned.yaml": f"# The cheapest fibers found for {about}: {state}.\n{text}",
    }
