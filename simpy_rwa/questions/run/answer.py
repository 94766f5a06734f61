"""The answer of ``run``: each algorithm's figures, and which algorithm or case is better."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from simpy_rwa.errors import counted
from simpy_rwa.output.answer import Answer, Column, Part, Picture, Statement, Table
from simpy_rwa.output.cautions import caution_names, cautions_of
from simpy_rwa.output.numbers import cell_text, given
from simpy_rwa.questions.measures import BANDWIDTH, DROPPING, REQUESTS, UNAVAILABILITY, Measure
from simpy_rwa.questions.question import Stored
from simpy_rwa.questions.tables import Entry, evenly, grid, joined, listing, stated_load
from simpy_rwa.results.comparison import Binned, Change, read_bins
from simpy_rwa.results.reading import Row, number_in, text_in
from simpy_rwa.scenario.case import case_label
from simpy_rwa.scenario.vary import NAME
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.statistics.paired import ratio, unbeaten

_MOST_COMPARED = 2000  # points
_MOST_ON_SCREEN = 8  # comparisons
_MOST_PAIR_BYTES = 8 * 2**20  # a larger pairs.csv takes seconds to read
_POWERS = "On the axis, 10⁻² is 1% and 10⁻³ is 0.1%."
_CHARTS = {
    "blocking": f"The share of requests that are blocked. Lower is better. {_POWERS}",
    "bandwidth": f"The share of bandwidth that is blocked. Lower is better. {_POWERS}",
    "availability": "How much of the time lightpaths are down. Lower is better.",
    "timeline": "Blocking in the course of the run.",
    "ratios": "Each algorithm beside the one that it is compared with. Below 1 is better.",
    "classes": "The share of requests that are blocked, for each class.",
    "hops": "Blocking by the number of links between a request's two ends.",
    "utilisation": "The network, with the share of each link's channels that is in use.",
    "spectrum": "Which channels of each link were busy when the run ended.",
}
_MAIN_CHART = {REQUESTS: "blocking", BANDWIDTH: "bandwidth", UNAVAILABILITY: "availability"}
_NOT_THE_MODEL = {"seed", "engine", "requests", "precision", "warmup", "variance_reduction", NAME}


def answer(stored: Stored) -> Answer:
    asked = {
        REQUESTS: "How many requests are blocked?",
        BANDWIDTH: "How much of the bandwidth that is asked for is blocked?",
        UNAVAILABILITY: "For how long are lightpaths down?",
    }
    return stored.answer(asked[stored.measure], _parts(stored))


def _parts(stored: Stored) -> Iterator[Part]:
    rows, measure = stored.rows, stored.measure
    (load, unit), measures = stated_load(rows), _measures(stored)
    cases = []
    compared = stored.record["complete"] and len(rows) <= _MOST_COMPARED
    if compared and (stored.folder.path / "bins.json").is_file():
        cases = read_bins(stored.folder.path)
    if headline := _headline(rows, cases, measure):
        yield headline
    for place, each in enumerate(measures):
        cells = [(Entry.of(row, load), each.of(row)) for row in rows]
        if all(row["replayed"] for row in rows):  # whose load is only worked out
            cells = [(entry._replace(load=None), figure) for entry, figure in cells]
        yield grid(each, cells, unit, file="results.csv", detail=place > 1)
    if "classes" in stored.record:
        yield from _by_class(stored, measures)
    named = measure
    if measure == REQUESTS and BANDWIDTH in measures:
        named = measure._replace(noun="request blocking")
    yield from comparisons(cases, named)
    yield from _between_cases(cases, named)
    if UNAVAILABILITY in measures:
        yield from _pairs_down(stored)
    yield _all_results(rows)
    charts = dict.fromkeys([_MAIN_CHART[measure], *_CHARTS])
    yield from (Picture(x, _CHARTS[x]) for x in charts if x != "bandwidth" or BANDWIDTH in measures)


def _measures(stored: Stored) -> list[Measure]:
    """Those that say something here, in the order of their interest."""
    failing = [
        x for x in stored.rows if number_in(x, "failures_seen") or "few_failures" in cautions_of(x)
    ]
    others = {
        REQUESTS: True,
        UNAVAILABILITY: any(row.get("unavailability") for row in failing),
        DROPPING: any(not row.get("unavailability") for row in failing),
        BANDWIDTH: stored.record.get("classes", {}).get("sizes_differ"),
    }
    return list(dict.fromkeys([stored.measure, *(x for x, applies in others.items() if applies)]))


def _headline(rows: list[Row], cases: list[Binned], measure: Measure) -> Statement | None:
    if len(rows) == 1 and rows[0]["replayed"] and measure == REQUESTS:
        blocked, requests = int(rows[0]["blocked"]), int(rows[0]["requests"])
        text = (
            f"{Entry.of(rows[0]).name} blocked {blocked:,} of the {counted(requests, 'request')}."
        )
        return Statement("replayed", "result", text, {"blocked": blocked, "requests": requests})
    if measure == REQUESTS and not any(number_in(row, "blocked") for row in rows):
        return Statement("nothing_blocked", "result", "No request was blocked.")
    if _comparable(cases) or (len(cases) == 1 and len(cases[0].points) > 1):
        return _winner(rows, cases, measure)
    if cases and all(len(case.points) > 1 for case in cases):
        lone = [x[0] for case in cases if len(x := unbeaten(case.points, case.memory)) == 1]
        for label, count in Counter(lone).most_common(1):
            where = "each" if count == len(cases) else str(count)
            text = f"“{label}” {measure.least} in {where} of the {len(cases)} cases."
            return Statement("winner_by_case", "result", text, {"algorithm": label, "cases": count})
    if not (found := [(row, figure) for row in rows if (figure := measure.of(row))]):
        return None
    (load, unit), (row, figure) = stated_load(rows), max(found, key=lambda each: each[1].value)
    where = "In the replay" if row["replayed"] else f"At {given(float(row[load]))} {unit}"
    text = f"{where}, {Entry.of(row).name} {measure.text(figure)}."
    return Statement("figure", "result", text, {measure.column: figure.value})


def _winner(rows: list[Row], cases: list[Binned], measure: Measure) -> Statement:
    entries = [Entry(case.values, label) for case in cases for label in case.points]
    curves = dict(enumerate(curve for case in cases for curve in case.points.values()))
    places = unbeaten(curves, max(case.memory for case in cases))
    best = [entries[place] for place in places]
    own = [row for row in rows if Entry.of(row).name == best[0].name]
    exact = all(row["replayed"] or "transient" in cautions_of(row) for row in rows)
    if exact and places[1:] and ratio(curves[places[1]], curves[places[0]]).value > 1:
        best = best[:1]
    figures = {"best": [x.algorithm for x in best], "cases": [case_label(x.case) for x in best]}
    if len(best) > 1:
        among = f"the best {len(best)}" if len(cases) > 1 else joined([x.name for x in best])
        return Statement(
            "no_winner", "result", f"This run shows no clear winner among {among}.", figures
        )
    text = f"{'In this run, ' if exact else ''}{best[0].name} {measure.least}"
    if len(own) > 1:
        text += f", {_over(cases)}"
    elif figure := measure.of(own[0]):
        text += f": {cell_text(figure, measure.heading())}{measure.unit}"
    return Statement("winner", "result", f"{text}.", figures)


def _over(cases: list[Binned]) -> str:
    several = any(len(curve) > 1 for case in cases for curve in case.points.values())
    return "summed over the loads" if several else ""


def _comparable(cases: list[Binned]) -> bool:
    """Whether there are cases that have the same loads, and differ in the model."""
    loads = {frozenset(curve) for case in cases for curve in case.points.values()}
    return len(cases) > 1 and len(loads) == 1 and not set(cases[0].values) <= _NOT_THE_MODEL


def comparisons(
    cases: list[Binned], measure: Measure, baseline: str | None = None
) -> Iterator[Part]:
    """Each algorithm beside its case's baseline, or else its first algorithm. The best is first."""
    rows: list[tuple[Entry, list[Estimate]]] = []
    baselines, crossings = set(), list[Statement]()
    for case in cases:
        usual = case.baseline if case.baseline in case.points else next(iter(case.points))
        if (base := baseline or usual) in case.points:
            baselines.add(base)
            ratios = {
                label: ratio(curve, case.points[base], case.memory)
                for label, curve in case.points.items()
                if label != base and curve.keys() & case.points[base].keys()
            }
            order = sorted(ratios, key=lambda label: ratios[label].value)
            rows += [(Entry(case.values, label), [ratios[label]]) for label in order]
            crossings += _crossings(list(case.against(base)))
    whom = f"“{min(baselines)}”" if len(baselines) == 1 else "each case's baseline"
    title = ", ".join(filter(None, (f"Compared with {whom}, on the same requests", _over(cases))))
    many = len(cases) > 1 and (len(rows) > _MOST_ON_SCREEN or NAME in cases[0].values)
    yield _changes("comparison", title, rows, measure, detail=many and _comparable(cases))
    yield from crossings[:1]


def _crossings(changes: list[Change]) -> Iterator[Statement]:
    """One figure for all loads would hide that two curves cross."""
    for label, group in groupby(changes, lambda change: change.algorithm):
        loads = {change.found.verdict: change for change in group}
        if (better := loads.get("better")) and (worse := loads.get("worse")):
            text = (
                f"{Entry(better.values, label).name} is better than “{better.baseline}” at "
                f"{given(better.load)} Erlangs, but worse at {given(worse.load)}."
            )
            yield Statement(
                "crossing", "caution", text, {"better": better.load, "worse": worse.load}
            )


def by_load(changes: list[Change], measure: Measure) -> Table:
    """The same comparisons at each load alone."""
    rows = [(Entry(x.values, x.algorithm, x.load), [x.ratio]) for x in changes]
    return listing("by_load", "At each load", [Column("", "change", measure.noun)], rows)


def _between_cases(cases: list[Binned], measure: Measure) -> Iterator[Table]:
    """Each case beside the first. A case may have another algorithm in the same place."""
    if not _comparable(cases):
        return
    first, *others = cases
    rows = []
    for case in others:
        for (label, curve), same_place in zip(
            case.points.items(), first.points.values(), strict=False
        ):
            found = ratio(
                curve, first.points.get(label, same_place), max(case.memory, first.memory)
            )
            rows.append((Entry(case.values, label), [found]))
    title = ", ".join(
        filter(None, (f"Compared with the case “{case_label(first.values)}”", _over(cases)))
    )
    many = len(rows) > _MOST_ON_SCREEN and NAME not in first.values
    yield _changes("cases", title, rows, measure, detail=many)


def _changes(
    code: str, title: str, rows: list[tuple[Entry, list[Estimate]]], measure: Measure, detail: bool
) -> Table:
    table = listing(code, title, [Column("", "change", measure.noun)], rows, detail=detail)
    if rows and not rows[0][0].case:  # names and sentences need no heads
        return replace(table, columns=[replace(each, head="") for each in table.columns])
    return table


def _by_class(stored: Stored, measures: list[Measure]) -> Iterator[Table]:
    """At each case's highest load. Classes that differ only in size are a detail."""
    rows = stored.details("classes.csv")
    top = {str(row["case"]): row["load"] for row in sorted(rows, key=lambda x: float(x["load"]))}
    rows = [row for row in rows if row["load"] == top[str(row["case"])]]
    names = list(dict.fromkeys(text_in(row, "class") for row in rows))
    if len(names) < 2:
        return
    shown = [names[i] for i in evenly(len(names))]
    rates = stored.record["classes"]["gbps"]
    heads = [f"{name} Gb/s" if name in rates and name[0].isdigit() else name for name in shown]
    for measure in (each for each in measures if each != BANDWIDTH):
        lines = []
        for _, group in groupby(rows, Entry.of):
            own = {text_in(row, "class"): row for row in group}
            figures = [measure.of(own.get(name, {})) for name in shown]
            lines.append((Entry.of(next(iter(own.values()))), figures))
        which = "by class" if shown == names else f"for {len(shown)} of the {len(names)} classes"
        columns, detail = list(map(measure.heading, heads)), len(names) > 3 or BANDWIDTH in measures
        title = f"{measure.title}, {which}"
        yield listing(
            f"{measure.key}_by_class", title, columns, lines, file="classes.csv", detail=detail
        )


def _pairs_down(stored: Stored) -> Iterator[Table]:
    path = stored.folder.path / "pairs.csv"
    if not path.is_file() or path.stat().st_size > _MOST_PAIR_BYTES:
        return
    lines = []
    for entry, group in groupby(stored.details(path.name), Entry.of):
        worst = sorted(group, key=lambda row: -(number_in(row, "unavailability") or 0))[:5]
        lines += [
            (entry, [text_in(row, "source"), text_in(row, "destination"), UNAVAILABILITY.of(row)])
            for row in worst
            if number_in(row, "unavailability")
        ]
    columns = Column("from"), Column("to"), UNAVAILABILITY.heading("minutes a year")
    title = "The pairs that were seen down most"
    yield listing("pairs_down", title, columns, lines, file=path.name, detail=True)


def _all_results(rows: list[Row]) -> Table:
    counts = {"requests": "requests counted", "blocked": "blocked"}
    if any(number_in(row, "failures_seen") for row in rows):
        counts["failures_seen"] = "failures"
    shares = {"utilisation": "channels in use", "spare": "held for backups"}
    columns = [Column(head, "given") for head in counts.values()]
    if any(abs(float(x["blocking"]) * int(x["requests"]) - int(x["blocked"])) > 0.5 for x in rows):
        note = (
            "The shares above allow for the random traffic being lighter or heavier than average, "
        )
        note += "so they differ from this count."
        columns[1] = replace(columns[1], meaning=note)
    columns += [*(Column(head, "share") for head in shares.values()), Column("caution")]
    lines = (
        (Entry.of(row), [*(number_in(row, key) for key in counts | shares), caution_names(row)])
        for row in rows
    )
    return listing("runs", "The runs", columns, lines, file="results.csv", detail=True)
