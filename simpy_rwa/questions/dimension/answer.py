"""The answer of ``dimension``: the cheapest design found, and how it holds up."""

from collections.abc import Iterator, Mapping
from typing import Any

from simpy_rwa.output.answer import Answer, Column, Part, Picture, Statement, Table
from simpy_rwa.output.numbers import amount, given, share
from simpy_rwa.questions.measures import Measure
from simpy_rwa.questions.question import Stored
from simpy_rwa.questions.tables import Entry, joined, listing
from simpy_rwa.results.reading import Row, estimate_in, number_in, text_in

Goal = Mapping[str, Any]  # as the record has it
_EQUAL = "The same figure for the simple design, in which every link has as many fibers."


def answer(stored: Stored) -> Answer:
    goal = stored.record["goal"]
    asked = (
        f"How many {_unit(goal)} does the network need for {given(goal['load'])} Erlangs, if "
        f"{share(goal['blocking'])} of the {stored.measure.key} may be blocked"
        f"{', even after any one cut' if goal.get('survive') else ''}?"
    )
    flags = ["--load", f"{goal['load']:.10g}", "--blocking", str(goal["blocking"])]
    flags += [f"--{name}" for name in ("keep", "survive") if goal.get(name)]
    if goal["cost"] != "fibers":
        flags += ["--cost", goal["cost"]]
    if goal.get("pair_blocking"):
        flags += ["--pair-blocking", str(goal["pair_blocking"])]
    return stored.answer(asked, _parts(stored, goal), *flags)


def _unit(goal: Goal) -> str:
    unit = "km of fiber" if goal["cost"] == "km" else "fibers"
    return f"more {unit}" if goal["keep"] else unit


def _cost(cost: float, goal: Goal) -> str:
    text = f"{amount(cost) if cost else 'no'} {_unit(goal)}"
    return text.removesuffix("s") if cost == 1 else text


def design_columns(goal: Goal, measure: Measure) -> list[Column]:
    equal = Column(f"{_unit(goal)} if links end up equal", "amount", meaning=_EQUAL)
    blocked = "blocked, with no cut" if goal.get("survive") else f"{measure.key} blocked"
    return [Column(_unit(goal), "amount"), equal, measure.heading(blocked)]


def _parts(stored: Stored, goal: Goal) -> Iterator[Part]:
    rows, measure = stored.rows, stored.measure
    best = min(rows, key=lambda row: (row["confirmed"] != "true", float(row["cost"])))
    cost, bound = float(best["cost"]), float(best["bound"])
    same = [x for x in rows if (x["cost"], x["confirmed"]) == (best["cost"], best["confirmed"])]
    pairs = f" ({share(goal['pair_blocking'])} for each pair)" if goal.get("pair_blocking") else ""
    text = (
        f"For {given(goal['load'])} Erlangs and at most {share(goal['blocking'])} blocked{pairs}"
        f"{', even after any one cut' if goal.get('survive') else ''}, the best design found "
        f"needs {_cost(cost, goal)}, with {joined([Entry.of(row).name for row in same])}."
    )
    yield Statement("design", "result", text, {"cost": cost, "algorithm": best["algorithm"]})
    lines = (
        (Entry.of(row, None), [number_in(row, "cost"), number_in(row, "equal"), measure.of(row)])
        for row in rows
    )
    yield listing("designs", "The design for each algorithm", design_columns(goal, measure), lines)
    yield _links(stored, goal, Entry.of(best).name)
    yield from _worst_cases(stored, best)
    if 0 < bound < cost - 0.5:
        text = f"The least that is possible in theory is {_cost(bound, goal)}."
        yield Statement("bound", "result", text, {"bound": bound})
    elif bound > 0:
        yield Statement(
            "optimal", "result", "Theory shows that no design is cheaper.", {"bound": bound}
        )
    if unsure := [Entry.of(row).name for row in rows if row["confirmed"] != "true"]:
        text = f"The design for {joined(unsure)} was not yet tested on new requests, and may fail."
        yield Statement("unconfirmed", "caution", text)
    yield Picture(
        "fibers", "The fibers to add to each link." if goal["keep"] else "The fibers of each link."
    )


def _links(stored: Stored, goal: Goal, name: str) -> Table:
    """With ``keep``, those that get more fibers."""
    rows = [x for x in stored.details("fibers.csv") if not goal["keep"] or number_in(x, "added")]
    numbers = {"line": "line", "km": "km", "fibers": "fibers"}
    if goal["keep"]:
        numbers = {
            "line": "line",
            "km": "km",
            "added": "fibers to add",
            "fibers": "total after that",
        }
    columns = [Column("link"), *(Column(head, "amount") for head in numbers.values())]
    lines = [
        [f"{text_in(x, 'source')}–{text_in(x, 'destination')}", *(number_in(x, y) for y in numbers)]
        for x in rows
    ]
    title = f"{'What to add' if goal['keep'] else 'The links'}, for {name}"
    return Table("fibers", title, columns, lines, file="fibers.csv", detail=not goal["keep"])


def _worst_cases(stored: Stored, best: Row) -> Iterator[Statement]:
    name = Entry.of(best).name
    if (worst := estimate_in(best, "risk_blocking")) and worst.value:
        risk = text_in(best, "worst_risk")
        text = f"The worst of all cuts is {risk}. With this design, {name} then "
        text += f"{stored.measure.text(worst)}."
        yield Statement("worst_cut", "result", text, {"risk": risk, "blocking": worst.value})
    if high := number_in(best, "pair_blocking_high"):
        pair, limit = text_in(best, "tightest_pair"), share(float(best["pair_target"]))
        text = f"No pair of nodes has more than {limit} blocked. The nearest to that is {pair}."
        yield Statement("worst_pair", "result", text, {"pair": pair, "high": high})
    if cutting := [x for x in stored.record.get("risks", ()) if x["cut_off"]]:
        most = max(cutting, key=lambda each: each["cut_off"])
        text = (
            f"With {most['risk']} down, {share(most['cut_off'])} of the traffic has no path. "
            "No fibers can help such traffic, so it is not counted as blocked."
        )
        yield Statement("cut_off", "caution", text, {"risks": [x["risk"] for x in cutting]})
