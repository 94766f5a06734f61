"""The charts of ``run``, drawn from its files alone. They are saved in ``to``."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import counted, listed
from simpy_rwa.output.charts.arrangement import CLASS_AXES
from simpy_rwa.output.charts.availability import plot_availability
from simpy_rwa.output.charts.canvas import both_kinds
from simpy_rwa.output.charts.chart import Bound, Chart, Value, save
from simpy_rwa.output.charts.network_map import plot_network
from simpy_rwa.output.charts.records import (
    curve_name,
    is_flexible,
    joined_rows,
    on_grid,
    small_print,
)
from simpy_rwa.output.charts.spectrum import plot_spectrum
from simpy_rwa.output.charts.stated_loads import as_stated
from simpy_rwa.output.charts.timeline import plot_timeline
from simpy_rwa.questions.measures import (
    BANDWIDTH,
    DROPPING,
    MEASURES,
    REQUESTS,
    UNAVAILABILITY,
    Measure,
)
from simpy_rwa.results.comparison import Change, own_changes, read_bins
from simpy_rwa.results.reading import (
    ESTIMATE,
    Row,
    estimate_in,
    has_timeline,
    network_of,
    read_record,
    read_rows,
    read_table,
    reading,
)
from simpy_rwa.scenario.case import case_label
from simpy_rwa.scenario.values import flow
from simpy_rwa.statistics.intervals import Estimate

_MOST_CLASSES = 12  # that get a curve or a panel each


def draw(folder: Path, to: Path, x: str | None = None) -> Iterator[Path]:
    """The first is the main chart."""
    record = read_record(folder / "run.json")
    charts = {
        "requests": _curves(folder, to, x, REQUESTS),
        "ratios": _ratios(folder, to, x),
        "explanations": _explanations(folder, to),
        "timeline": _timeline(folder, to),
        "bandwidth": _curves(folder, to, x, BANDWIDTH) if "classes" in record else (),
        "classes": _of_classes(folder, to, x),
        "unavailability": _availability(folder, to),
    }
    yield from charts.pop(record.get("measure", "requests"))
    yield from chain(*charts.values())


def _curves(folder: Path, to: Path, x: str | None, measure: Measure) -> Iterator[Path]:
    paths = both_kinds(to, "blocking" if measure == REQUESTS else measure.key)
    main_chart([folder], x, paths, measure)
    yield from paths


def chart_of(rows: list[Row], measure: Measure) -> Chart:
    values = _values(rows, measure.column, measure.interval)
    return Chart(values, measure.axis, of_blocking=measure in (REQUESTS, BANDWIDTH))


def _unavailability(rows: list[Row]) -> list[Value]:
    return _values(rows, "unavailability", "unavailability")


def class_chart(rows: list[Row], gbps: dict[str, float]) -> Chart:
    """Blocking by class. Dozens of classes go along the x axis: by bit rate, or else by number."""
    names = list(dict.fromkeys(row["class"] for row in rows))
    key, places = "class", dict[str, Any](zip(names, names, strict=True))
    if len(names) > _MOST_CLASSES:
        key, places = "bit rate", {name: gbps.get(name) for name in names}
        if len(set(places.values()) - {None}) < len(names):
            key, places = "class number", {name: i for i, name in enumerate(names, 1)}
    values = [
        value._replace(place=value.place | {key: places[row["class"]]})
        for row in rows
        for value in _values([row], "blocking", "ci")
    ]
    return Chart(values, REQUESTS.axis, of_blocking=True)


def _values(rows: list[Row], column: str, interval: str) -> list[Value]:
    """A column with its interval. It is empty, and left out, where there was nothing to count."""
    found = ((row, estimate_in(row, column, interval)) for row in rows)
    return [Value(_place(row), x.value, x.low, x.high) for row, x in found if x]


def ratio_chart(changes: list[Change], noun: str = "blocking") -> Chart:
    """Blocking as a multiple of the baseline's, for curves that lie too close to tell apart."""
    values: dict[tuple[Any, ...], tuple[int, Value]] = {}
    for change in changes:
        if ratio := _ends(change.ratio):
            for place, name, figures in (
                (change.place, change.algorithm, ratio),
                (change.baseline_place, change.baseline, (1, 1, 1)),
            ):
                at = {
                    **change.values,
                    "algorithm": curve_name(name, change.values),
                    "load": change.load,
                }
                values[tuple(at.values())] = place, Value(at, *figures)
    ordered = [value for _, value in sorted(values.values(), key=lambda item: item[0])]
    names = {change.baseline for change in changes}
    of = min(names) if len(names) == 1 else "the baseline"
    return Chart(
        ordered,
        f"{noun.capitalize()}, as a multiple of that of {of}",
        logarithmic=False,
        of_shares=False,
    )


def _ends(ratio: Estimate) -> tuple[float, float, float] | None:
    return (ratio.value, ratio.low, ratio.high) if ratio.steady and not ratio.few else None


def main_chart(
    folders: list[Path], x: str | None, paths: list[Path], measure: Measure | None = None
) -> None:
    """By the first folder's own measure, unless one is given."""
    records = [read_record(folder / "run.json") for folder in folders]
    measure = measure or MEASURES[records[0].get("measure", "requests")]
    rows = joined_rows(folders, records, x, list(map(read_rows, folders)))
    chart, beside = chart_of(rows, measure), None
    if measure == REQUESTS:
        tables = [read_table(folder / "bound.csv", (), ("load", "blocking")) for folder in folders]
        bounds = joined_rows(folders, records, x, tables)
        chart = replace(
            chart, bounds=[Bound(y["case"] | {"load": y["load"]}, y["blocking"]) for y in bounds]
        )
        dropping = chart_of([row for row in rows if not row.get("unavailability")], DROPPING)
        harms = (dropping, chart_of(rows, UNAVAILABILITY))
        beside = next((as_stated(y, rows) for y in harms if any(z.high for z in y.values)), None)
    chart = as_stated(on_grid(chart, records), rows)
    save(chart, paths, *small_print(folders, records, rows), x, beside)


def _ratios(folder: Path, to: Path, x: str | None) -> Iterator[Path]:
    changes = own_changes(read_bins(folder)) if (folder / "bins.json").is_file() else []
    chart = ratio_chart(changes, MEASURES[changes[0].measure].noun if changes else "")
    if chart.values:
        records = [read_record(folder / "run.json")]
        title, details = small_print([folder], records, [])
        yield from (paths := both_kinds(to, "ratios"))
        details += ", paired on the same requests"
        if missing := sum(not _ends(change.ratio) for change in changes):
            details += f"\nToo few were lost to give a multiple at {counted(missing, 'point')}"
        save(as_stated(on_grid(chart, records), read_rows(folder)), paths, title, details, x)


def _explanations(folder: Path, to: Path) -> Iterator[Path]:
    """Where the featured point's traffic is, and how blocking rises with distance there."""
    if not (point := read_record(folder / "map.json")):
        return
    rows = read_table(folder / "hops.csv", ("algorithm",), (*ESTIMATE, "hops"))
    title, details = small_print([folder], [read_record(folder / "run.json")], rows)
    with reading(folder / "map.json"):
        where = _where(point)
        heading = f"{title}\n{point['algorithm']}, {where}"
        yield from (paths := both_kinds(to, "utilisation"))
        plot_network(
            point["map"],
            point["utilisation"],
            heading,
            "Share of channels in use",
            paths,
            1,
            of_shares=True,
        )
    featured = case_label(point["case"]), flow(point["load"])
    values = [
        Value({"algorithm": x["algorithm"], "hops": int(x["hops"])}, *(x[k] for k in ESTIMATE[1:]))
        for x in rows
        if (case_label(x["case"]), flow(x["load"])) == featured
    ]
    if values:
        yield from (paths := both_kinds(to, "hops"))
        save(Chart(values, REQUESTS.axis, of_blocking=True), paths, title, f"{where}; {details}")


def _availability(folder: Path, to: Path) -> Iterator[Path]:
    """At the featured point's case and load, or else at the last whose lightpaths wait."""
    waiting = [row for row in read_rows(folder) if _unavailability([row])]
    if not waiting:
        return
    with reading(folder / "map.json"):
        places = [_where(x) for x in (read_record(folder / "map.json"), waiting[-1]) if x]
    where = next(place for place in places if any(_where(row) == place for row in waiting))
    rows = [row for row in waiting if _where(row) == where]
    whole = dict(zip((row["algorithm"] for row in rows), _unavailability(rows), strict=True))
    if not any(value.high for value in whole.values()):
        return
    record = read_record(folder / "run.json")
    title, details = small_print([folder], [record], rows)
    classes: dict[str, dict[str, Value]] = {name: {} for name in whole}
    for row in _class_rows(folder) if "classes" in record else ():
        if row["algorithm"] in whole and _where(row) == where:
            for value in _unavailability([row]):
                classes[row["algorithm"]][row["class"]] = value
    pairs: dict[str, list[Value]] = {name: [] for name in whole}
    unserved = dict.fromkeys(whole, 0)
    if (path := folder / "pairs.csv").is_file() and path.stat().st_size > limits.FILE_BYTES:
        details += "; pairs.csv is too large to draw"
    else:
        for row in read_table(path, ("algorithm",), ("load",)):
            if row["algorithm"] in pairs and _where(row) == where:
                pairs[row["algorithm"]] += (found := _unavailability([row]))
                unserved[row["algorithm"]] += not found and row.get("requests", "0") != "0"
    if left_out := [f"{counted(n, 'pair')} for {name}" for name, n in unserved.items() if n]:
        details += f"\nLeft out, since all their requests were blocked: {listed(left_out, 6)}"
    yield from (paths := both_kinds(to, "availability"))
    plot_availability(whole, classes, pairs, paths, title, f"{where}; {details}")


def _timeline(folder: Path, to: Path) -> Iterator[Path]:
    numbers = ("load", "start", "end", "requests", "blocked", "dropped")
    if has_timeline(folder):
        rows = read_table(folder / "timeline.csv", ("algorithm", "failed"), numbers)
        yield from (paths := both_kinds(to, "timeline"))
        record = read_record(folder / "run.json")
        plot_timeline(
            rows, paths, *small_print([folder], [record], [], "one run, with no intervals")
        )


def _of_classes(folder: Path, to: Path, x: str | None) -> Iterator[Path]:
    """Only if the record says that the run had classes: else such files are the user's own."""
    record = read_record(folder / "run.json")
    if "classes" not in record:
        return
    rows = read_rows(folder)
    by_class = _class_rows(folder)
    with reading(folder / "run.json"):
        gbps = {name: float(rate) for name, rate in record["classes"]["gbps"].items()}
    title, details = small_print([folder], [record], rows)
    if (chart := class_chart(by_class, gbps)).values:
        axis_is_taken = chart.values[0].place.keys() & CLASS_AXES
        yield from (paths := both_kinds(to, "classes"))
        stated = as_stated(on_grid(chart, [record]), rows)
        save(stated, paths, title, details, None if axis_is_taken else x)
    if point := read_record(folder / "spectrum.json"):
        unit = "Slot" if is_flexible(record) else "Wavelength"
        busy = "busy includes guards and backups"
        with reading(folder / "spectrum.json"):
            where = f"{point['algorithm']}, {_where(point)}, after the last request"
            details = "; ".join(filter(None, (network_of(record), where, busy)))
            yield from (paths := both_kinds(to, "spectrum"))
            plot_spectrum(point, paths, title, details, unit)


def _class_rows(folder: Path) -> list[Row]:
    return read_table(folder / "classes.csv", ("algorithm", "class"), ("load",))


def _where(point: dict[str, Any]) -> str:
    return ", ".join(filter(None, (case_label(point["case"]), f"{point['load']:g} Erlangs")))


def _place(row: Row) -> dict[str, Any]:
    return {
        **row["case"],
        "algorithm": curve_name(row["algorithm"], row["case"]),
        "load": row["load"],
    }
