"""The ranking of a sweep's algorithms, and of its cases, in words."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import permutations

from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.results.comparison import Binned
from simpy_rwa.scenario.case import Case
from simpy_rwa.statistics.ranking import Ranking, contenders, rank

_MOST_RANKINGS, _MOST_COMPARISONS = 3, 8000
_MOST_CONTENDERS, _MOST_NAMED = 40, 6
_NOT_THE_MODEL = {"seed", "engine", "requests", "precision", "warmup", "variance_reduction"}


def ranking_lines(cases: dict[Case, Binned], width: int) -> Iterator[Text]:
    unranked: set[float] = set()
    texts = [*_of_algorithms(cases, unranked), *_of_cases(cases, unranked)]
    if texts and unranked:
        texts[-1] += (
            f" Runs {_at(sorted(unranked))} Erlangs were too short to rank, and may differ."
        )
    for text in texts:
        yield from (Text(line, "bold") for line in textwrap.wrap(printable(text), width))


def _of_algorithms(cases: dict[Case, Binned], unranked: set[float]) -> list[str]:
    if sum(len(case.algorithms) * case.points for case in cases) > _MOST_COMPARISONS:
        return []
    found = {case: x for case, bins in cases.items() if (x := rank(bins.points, bins.memory))}
    unranked.update(*(ranking.too_short for ranking in found.values()))
    if len(found) <= _MOST_RANKINGS:
        return [case.named(in_words(ranking)) for case, ranking in found.items()]
    groups: dict[str, list[str]] = {}
    for case, ranking in found.items():
        groups.setdefault(_best(ranking, ranking.names), []).append(case.label)
    if len(groups) == 1:
        return [f"Least blocking in each of {len(found)} cases: {next(iter(groups))}."]
    common = sorted(groups, key=lambda best: -len(groups[best]))
    texts = [
        f"Least blocking with {_joined(groups[best], 3, '; ')}: {best}."
        for best in common[:_MOST_RANKINGS]
    ]
    rest = sum(len(groups[best]) for best in common[_MOST_RANKINGS:])
    return texts + [f"In {rest} more of the cases it is another; see results.csv."] * bool(rest)


def _of_cases(cases: dict[Case, Binned], unranked: set[float]) -> list[str]:
    """Cases are compared only if they have the same loads, and differ in the model."""
    loads = {frozenset(points) for bins in cases.values() for points in bins.points.values()}
    if len(cases) < 2 or len(loads) > 1 or set(next(iter(cases)).values) <= _NOT_THE_MODEL:
        return []
    curves = {
        case.label + f" with {label}" * (len(bins.points) > 1): points
        for case, bins in cases.items()
        for label, points in bins.points.items()
    }
    near = contenders(curves, max(6, int(_MOST_CONTENDERS / len(*loads) ** 0.5)))
    ranking = rank(near, max(bins.memory for bins in cases.values()), len(curves))
    if not ranking:
        return []
    unranked.update(ranking.too_short)
    best, whole = ranking.unbeaten(ranking.names), len(near) == len(curves)
    if len(ranking.names) < len(near):
        start = f"Of the {len(ranking.names)} curves that ran long enough to compare"
    else:
        start = f"Of the {len(cases)} cases"
    if not ranking.leads:
        return [f"{start}, none is clearly the best."]
    text = f"{start}, the best: {_best(ranking, ranking.names, '; ')}"
    texts = [text + ("." if whole or len(best) == 1 else ", and perhaps others.")]
    rest = [name for name in ranking.names if name not in best]
    while whole and len(texts) < 3 and len(best) == 1 and len(ranking.unbeaten(rest)) < len(rest):
        start = "Next" if texts[1:] else "Best of the rest"
        texts.append(f"{start}: {_best(ranking, rest, '; ')}.")
        best = ranking.unbeaten(rest)
        rest = [name for name in rest if name not in best]
    return [" ".join([*texts, *_crossings(ranking, ranking.unbeaten(ranking.names))])]


def in_words(ranking: Ranking) -> str:
    """'A; then B' means that A is ahead of B."""
    tiers, crossings = ranking.tiers, _crossings(ranking, ranking.names)
    if len(ranking.names) == 2 and crossings:
        return crossings[0]
    if not ranking.leads:
        return f"Too close to call: {_joined(ranking.names)} (a tie)."
    order = "; then ".join(_joined(tier) + _within(ranking, tier) for tier in tiers)
    texts = [f"{'Least blocking first' if len(tiers) > 1 else 'No single order'}: {order}."]
    if len(ranking.names) == 2 and (loads := next(iter(ranking.leads.values()))) != ranking.loads:
        texts.append(f"The lead is clear only {_at(loads)} Erlangs.")
    return " ".join([*texts, *crossings])


def _within(ranking: Ranking, tier: list[str]) -> str:
    """What is known of the order inside a group."""
    ahead = [(a, b) for a, b in permutations(tier, 2) if ranking.is_ahead(a, b)]
    if len(ahead) == 1:
        return " ({} is ahead of {})".format(*ahead[0])
    if ahead:
        best = ranking.unbeaten(tier)
        tie = ", a tie" * (len(best) > 1 and not ranking.crossing(best))
        return f" (best of these: {_joined(best)}{tie})" if best != tier else ""
    return "" if len(tier) == 1 or ranking.crossing(tier) else " (a tie)"


def _best(ranking: Ranking, among: list[str], comma: str = ", ") -> str:
    best = ranking.unbeaten(among)
    why = "it depends on the load" if ranking.crossing(best) else "a tie"
    return _joined(best, _MOST_NAMED, comma) + f" ({why})" * (len(best) > 1)


def _crossings(ranking: Ranking, among: list[str]) -> list[str]:
    """Those of the best curves come first."""
    order = [name for tier in ranking.tiers for name in tier]
    pairs = sorted(ranking.crossing(among), key=lambda pair: sorted(map(order.index, pair)))
    texts = [
        f"{a} leads {_at(ranking.leads[a, b])} Erlangs, and {b} {_at(ranking.leads[b, a])}"
        for a, b in pairs[:2]
    ]
    more = f" ({len(pairs) - 2} more cross)" * (len(pairs) > 2)
    return [f"Curves cross: {'; '.join(texts)}{more}."] if pairs else []


def _at(loads: list[float]) -> str:
    if len(loads) > 3:
        return f"at {len(loads)} loads from {loads[0]:.10g} to {loads[-1]:.10g}"
    return f"at {_joined([f'{load:.10g}' for load in loads])}"


def _joined(names: Sequence[str], most: int = 100, comma: str = ", ") -> str:
    *others, last = [*names[:most], f"{len(names) - most} more"] if len(names) > most + 1 else names
    return f"{comma.join(others)} and {last}" if others else last
