"""What each word of a table's ``caution`` column means."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from simpy_rwa.output.answer import Statement
from simpy_rwa.results.reading import Row


class Caution(NamedTuple):
    name: str  # in a table
    text: str
    remedy: str = ""
    serious: bool = True  # else the figure itself shows it, as "under 0.1%" does


CAUTIONS = {
    "short": Caution("short run", "the run was short, so the true value may lie outside the range"),
    "cold": Caution(
        "short warm-up",
        "counting began before the network had filled, so the true blocking may be higher",
        "Raise `warmup`.",
    ),
    "erratic": Caution("erratic", "blocking rises so abruptly that the range may be too narrow"),
    "few_failures": Caution(
        "few failures",
        "the run saw few failures, so the true value may lie outside the range",
        "Raise `requests`.",
    ),
    "transient": Caution(
        "one run",
        "links fail at set times, so the figures describe this one run and have no range",
    ),
    "capped": Caution(
        "less precise", "the run ended before it was as precise as asked", "Raise `requests`."
    ),
    "rough": Caution("rough", "it may be among the worst, and is only roughly known", "", False),
    "few": Caution("few blocked", "so few were blocked that only a limit is known", "", False),
    "few_drops": Caution("few lost", "so few were lost that only a limit is known", "", False),
    "few_outages": Caution(
        "few outages", "lightpaths were down so seldom that only a limit is known", "", False
    ),
    "plain": Caution("plain", "variance reduction could not narrow the range", "", False),
}


def cautions_of(row: Row) -> list[str]:
    return [word for word in str(row.get("caution") or "").split() if word in CAUTIONS]


def caution_names(row: Row) -> str:
    return ", ".join(CAUTIONS[word].name for word in cautions_of(row))


def caution_statements(rows: Sequence[Row]) -> Iterator[Statement]:
    counts = Counter(word for row in rows for word in cautions_of(row))
    for code, (name, text, remedy, serious) in CAUTIONS.items():
        if count := counts[code]:
            if not serious:
                text = f"Where a table says “{name}”, {text}"
            elif count < len(rows):
                text = f"For {count:,} of the {len(rows):,} results, {text}"
            text = f"{text[0].upper()}{text[1:]}."
            yield Statement(code, "caution", text, {"rows": count}, remedy, detail=not serious)
