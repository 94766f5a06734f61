"""The answer of ``risks``."""

from collections.abc import Iterator
from typing import ClassVar

from simpy_rwa.results.reading import Row
from simpy_rwa.ui.report.answers import Answer, filled, name_of, overlaps, share_in_words
from simpy_rwa.ui.report.tables import (
    BLOCKING,
    CAUTION,
    POINT,
    Column,
    Table,
    by_point,
    number,
    percent,
    text_of,
    worst_of_each,
)
from simpy_rwa.ui.views.risks import RisksView

_MOST_OF_EACH, _MOST_WORDED = 25, 3
_HARM = (
    Column("Risk", "risk"),
    BLOCKING,
    Column("Hit", "hit", percent, "hit", "The share of lightpaths in progress that it strikes."),
    Column("Lost", "lost", percent, "lost", "The share that it strikes and no recovery saves."),
)
_CUT_OFF = Column(
    "Cut off",
    "cut_off",
    percent,
    meaning="The share of traffic that has no path at all. The other columns leave it out.",
)


class RisksAnswer(Answer):
    view, command = RisksView(), "risks"
    idle_facts = ("requests", "in all")
    captions: ClassVar = {
        "risks": "The share of requests not served while one risk is down, worst first.",
        "risk_map": "The network, with the share of requests not served while each link is cut.",
    }

    @property
    def _rankings(self) -> list[list[Row]]:
        return by_point(self.rows)

    def question(self) -> str:
        return "Which single failure does the most harm?"

    def headlines(self) -> Iterator[str]:
        """Of many rankings, only the one with the highest blocking is put in words."""
        if isolating := [row for row in self.rows if number(row, "cut_off")]:
            worst = filled(isolating, "cut_off")[-1]
            case = f", in the case {text_of(worst, 'case')}" * bool(worst["case"])
            yield (
                f"With {_named(worst)} down, {_CUT_OFF.cell(worst).text} of the traffic has no "
                f"path at all{case}. No failure cuts off more. The blocking under a failure is "
                "that of the traffic that still has a path."
            )
        rankings = [x[::-1] for each in self._rankings if (x := filled(each[::-1], "blocking"))]
        if len(rankings) > _MOST_WORDED:
            yield f"Of {len(self._rankings):,} rankings, this one has the highest blocking."
            rankings = [max(rankings, key=lambda rows: float(rows[0]["blocking"]))]
        for row, *others in rankings:
            intact = share_in_words(row, "intact", "intact")
            text = f"With nothing down, {name_of(row, True)} blocks {intact} of requests."
            if number(row, "blocking") and not BLOCKING.cell(row).text.startswith("<"):
                text += f" The highest blocking that was measured is {share_in_words(row)} "
                text += f"with {_named(row)} down."
                # The closing sentences name the ties of a single ranking.
                if len(self._rankings) > 1 or not self.notes:
                    text = " ".join([text, *overlaps(row, others, _named)])
            yield text

    def tables(self) -> Iterator[Table]:
        rows, chosen = worst_of_each(self._rankings, _MOST_OF_EACH)
        cut_off = [_CUT_OFF] * any(number(row, "cut_off") for row in rows)
        columns = (*POINT, *_HARM, *cut_off, CAUTION)
        yield Table("Risks, worst first", self.outputs.table, columns, rows, len(self.rows), chosen)

    def flags(self) -> list[str]:
        return ["--nodes"] * bool(self.record.get("nodes"))


def _named(row: Row) -> str:
    """A risk with its kind, since "3-6" alone tells a reader nothing."""
    name, kind = text_of(row, "risk"), text_of(row, "kind")
    return name if name.startswith(f"{kind} ") else f"{kind} {name}"
