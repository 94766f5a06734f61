"""The answer of ``dimension``."""

import re
from collections.abc import Iterator
from typing import Any, ClassVar

from simpy_rwa.errors import listed
from simpy_rwa.ui.report.answers import Answer, name_of, share_in_words
from simpy_rwa.ui.report.tables import ALGORITHM, BANDWIDTH, BLOCKING, Column, Table, whole
from simpy_rwa.ui.views.dimension import DimensionView
from simpy_rwa.ui.words import load_text, scientific

_DESIGNS = (
    ALGORITHM,
    Column("Cost", "cost", whole),
    Column("If equal", "equal", whole, meaning="The cost with equally many fibers on every link."),
    Column("Bound", "bound", whole, meaning="No design costs less."),
    BLOCKING,
    BANDWIDTH,
    Column("Worst risk", "worst_risk"),
    Column("Blocking with it down", "risk_blocking", scientific, "risk_blocking"),
    Column(
        "Confirmed",
        "confirmed",
        meaning="Whether the design met the goal on requests that the search never used.",
    ),
)
_LINKS = (
    Column("From", "source"),
    Column("To", "destination"),
    Column("Line", "line", whole),
    Column("km", "km", whole),
    Column("Fibers", "fibers", whole),
)


class DimensionAnswer(Answer):
    view, command = DimensionView(), "dimension"
    idle_facts = ("channels", "loads", "requests", "in all")
    captions: ClassVar = {"fibers": "The fibers of each link in the cheapest design found."}

    @property
    def _unit(self) -> str:
        goal = self.record["goal"]
        return ("added " if goal["keep"] else "") + (
            "fiber-km" if goal["cost"] == "km" else "fibers"
        )

    def question(self) -> str:
        goal = self.record["goal"]
        return (
            f"How many {self._unit} does the network need for {load_text(goal['load'])} Erlangs, "
            f"if {100 * goal['blocking']:g}% of requests may be blocked"
            f"{', even after any one cut' * bool(goal.get('survive'))}?"
        )

    def headlines(self) -> Iterator[str]:
        best = min(self.rows, key=lambda row: (row["confirmed"] != "true", float(row["cost"])))
        cost, equal = (whole(float(best[key])) for key in ("cost", "equal"))
        yield (
            f"The cheapest design found has {cost} {self._unit}, for {name_of(best)}. "
            f"With the same number of fibers on every link, it would take {equal}."
        )
        same = [x for x in self.rows if all(x[key] == best[key] for key in ("cost", "confirmed"))]
        if others := [name_of(row) for row in same if row is not best]:
            yield f"The same cost was found for {listed(others, 3)}."
        state = "" if best["confirmed"] == "true" else "is not yet confirmed, and "
        intact = " with no link down" * bool(self.record["goal"].get("survive"))
        whose = f" for {name_of(best)}" * bool(others)
        yield f"The design{whose} {state}blocks {share_in_words(best)} of requests{intact}."

    def network(self) -> dict[str, Any]:
        """The scenario's own fibers play no part in a design, unless they are kept."""
        network = super().network()
        if self.record["goal"]["keep"]:
            return network
        summary = re.sub(r", F=[^,]*", "", network["summary"])
        links = [(name, km, None) for name, km, _ in network["links"]]
        return network | {"summary": summary, "links": links}

    def tables(self) -> Iterator[Table]:
        yield self.table(f"Designs, with their cost in {self._unit}", _DESIGNS)
        added = [Column("Added", "added", whole)] * self.record["goal"]["keep"]
        yield self.table("The fibers of the cheapest design", (*_LINKS, *added), "fibers.csv")

    def flags(self) -> list[str]:
        goal = self.record["goal"]
        flags = ["--load", load_text(goal["load"]), "--blocking", str(goal["blocking"])]
        flags += ["--cost", "km"] * (goal["cost"] == "km")
        flags += [f"--{name}" for name in ("keep", "survive") if goal.get(name)]
        limit = goal.get("pair_blocking")
        return flags + ["--pair-blocking", str(limit)] * bool(limit)
