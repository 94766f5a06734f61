"""The ranking of a sweep's algorithms, in words."""

import textwrap
from collections import Counter
from collections.abc import Iterator

from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.results.comparison import Binned
from simpy_rwa.scenario.case import Case
from simpy_rwa.statistics.ranking import Ranking, rank

_MOST_RANKINGS, _MOST_COMPARISONS = 3, 8000


def ranking_lines(cases: dict[Case, Binned], width: int) -> Iterator[Text]:
    if sum(len(case.algorithms) * case.points for case in cases) > _MOST_COMPARISONS:
        return
    found = {
        case: ranking for case, bins in cases.items() if (ranking := rank(bins.points, bins.memory))
    }
    texts = [case.named(_in_words(ranking)) for case, ranking in found.items()]
    if len(found) > _MOST_RANKINGS:
        alone = Counter(x.tiers[0][0] for x in found.values() if len(x.tiers[0]) == 1)
        parts = [f"{label} in {count}" for label, count in alone.most_common()]
        parts += [f"a tie in {ties}"] if (ties := len(found) - alone.total()) else []
        texts = [f"Least blocking, of {len(found)} cases: {', '.join(parts)}."]
    for text in texts:
        yield from (Text(line, "bold") for line in textwrap.wrap(printable(text), width))


def _in_words(ranking: Ranking) -> str:
    crossing = {label for pair in ranking.crossing for label in pair}
    parts = []
    for *others, last in ranking.tiers:
        why = "it depends on the load" if len(crossing & {*others, last}) > 1 else "a tie"
        parts.append(f"{', '.join(others)} and {last} ({why})" if others else last)
    start = "Least blocking first" if len(parts) > 1 else "Too close to call"
    return f"{start}: {'; then '.join(parts)}."
