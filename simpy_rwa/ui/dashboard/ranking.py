"""The ranking of a sweep's algorithms, and of its cases, in words."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import permutations

from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.results.comparison import Binned
from simpy_rwa.scenario.case import Case
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.statistics.ranking import Ranking, contenders, rank

_MOST_RANKINGS, _MOST_COMPARISONS = 3, 8000
_MOST_CONTENDERS, _MOST_NAMED = 40, 6
_NOT_THE_MODEL = {"name", "seed", "engine", "requests", "precision", "warmup", "variance_reduction"}

Curves = dict[str, dict[float, Estimate]]  # by name, then load
Bandwidths = dict[Case, Curves]


def ranking_lines(
    cases: dict[Case, Binned], width: int, bandwidths: Bandwidths | None = None
) -> Iterator[Text]:
    """``bandwidths`` is the blocking of bandwidth, if requests differ in size."""
    found, bandwidths = _rankings(cases), bandwidths or {}
    texts = _of_algorithms(found)
    upsets = [
        case.named(text)
        for case, ranking in found.items()
        for text in _upsets(ranking, bandwidths.get(case, {}))
    ]
    if across := _ranking_of_cases(cases):
        texts += _of_cases(cases, *across)
        curves = {
            _curve(case, cases[case], label): points
            for case, own in bandwidths.items()
            for label, points in own.items()
        }
        upsets = upsets or _upsets(across[0], curves)
    rankings = [*found.values(), *(across[:1] if across else ())]
    if texts and (short := sorted({load for each in rankings for load in each.too_short})):
        texts[-1] += f" Runs {_at(short)} Erlangs were too short to rank, and may differ."
    if texts and bandwidths:
        texts[0] = f"Ranked by request blocking. {texts[0]}"
    if upsets:
        more = f" ({len(upsets) - 1} more like it)" * (len(upsets) > 1)
        texts.append(f"The order of bandwidth blocking differs. {upsets[0]}{more}.")
    for text in texts:
        yield from (Text(line, "bold") for line in textwrap.wrap(printable(text), width))


def _upsets(ranking: Ranking, bandwidths: Curves) -> list[str]:
    """Where a curve clearly blocks less bandwidth than one that the ranking does not put behind it.

    Those that the ranking puts the other way round come first, and of them its best.
    """
    order = [name for tier in ranking.tiers for name in tier if name in bandwidths]
    texts = []
    for a, b in sorted(permutations(order, 2), key=lambda pair: pair not in ranking.leads):
        loads = [
            load
            for load, more in sorted(bandwidths[a].items())
            if (less := bandwidths[b].get(load))
            and all(x.steady and not x.short for x in (less, more))
            and less.high < more.low
            and load not in ranking.leads.get((b, a), ())
        ]
        if loads and not ranking.is_ahead(b, a):
            texts.append(f"{b} blocks less of it than {a} {_at(loads)} Erlangs")
    return texts


def _rankings(cases: dict[Case, Binned]) -> dict[Case, Ranking]:
    if sum(len(case.algorithms) * case.points for case in cases) > _MOST_COMPARISONS:
        return {}
    return {case: x for case, bins in cases.items() if (x := rank(bins.points, bins.memory))}


def _of_algorithms(found: dict[Case, Ranking]) -> list[str]:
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


def _curve(case: Case, bins: Binned, label: str) -> str:
    return case.label + f" with {label}" * (len(bins.points) > 1)


def _ranking_of_cases(cases: dict[Case, Binned]) -> tuple[Ranking, int] | None:
    """The ranking of the best curves of all cases, and how many contended.

    Cases are compared only if they have the same loads, and differ in the model.
    """
    loads = {frozenset(points) for bins in cases.values() for points in bins.points.values()}
    if len(cases) < 2 or len(loads) > 1 or set(next(iter(cases)).values) <= _NOT_THE_MODEL:
        return None
    curves = {
        _curve(case, bins, label): points
        for case, bins in cases.items()
        for label, points in bins.points.items()
    }
    near = contenders(curves, max(6, int(_MOST_CONTENDERS / len(*loads) ** 0.5)))
    ranking = rank(near, max(bins.memory for bins in cases.values()), len(curves))
    return (ranking, len(near)) if ranking else None


def _of_cases(cases: dict[Case, Binned], ranking: Ranking, near: int) -> list[str]:
    best = ranking.unbeaten(ranking.names)
    whole = near == sum(len(bins.points) for bins in cases.values())
    if len(ranking.names) < near:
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
