"""The pictures of a results folder, drawn from its files alone. They are saved in ``to``."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted, listed, located
from simpy_rwa.results.comparison import Change, own_changes, read_bins
from simpy_rwa.results.reading import (
    ESTIMATE,
    Row,
    has_timeline,
    read_record,
    read_rows,
    read_table,
    typed,
)
from simpy_rwa.scenario.case import case_label, short_name
from simpy_rwa.scenario.document import among_parameters, looked_up
from simpy_rwa.scenario.parameters import parameter_label
from simpy_rwa.scenario.values import flow
from simpy_rwa.ui.figures.arrangement import CLASS_AXES
from simpy_rwa.ui.figures.availability import plot_availability
from simpy_rwa.ui.figures.canvas import both_kinds
from simpy_rwa.ui.figures.chart import Bound, Chart, Value, save
from simpy_rwa.ui.figures.network_map import plot_network
from simpy_rwa.ui.figures.risks import draw_risks
from simpy_rwa.ui.figures.spectrum import plot_spectrum
from simpy_rwa.ui.figures.stated_loads import as_stated
from simpy_rwa.ui.figures.subtitles import network_of, subtitle
from simpy_rwa.ui.figures.timeline import plot_timeline

_BLOCKING = "Blocking probability"
_MOST_CLASSES = 12  # that get a curve or a panel each
_CAUTIONS = {"short": "are too short to trust", "cold": "had too little warm-up"}


def plot_fibers(folder: Path, to: Path) -> list[Path]:
    return _fibers(folder, both_kinds(to, "fibers"))


def _fibers(folder: Path, paths: list[Path]) -> list[Path]:
    if not (record := read_record(folder / "dimension.json")):
        return []
    try:
        title = f"{record['title']}\nFibers for {record['design']}"
        plot_network(record["map"], record["fibers"], title, "Fibers", paths, written=True)
    except (LookupError, TypeError, ValueError):
        raise located(
            folder / "dimension.json", None, "damaged. Delete it and run dimension again."
        ) from None
    return paths


def plot_run(folder: Path, to: Path, x: str | None = None) -> list[Path]:
    return [
        *plot_blocking([folder], x, both_kinds(to, "blocking")),
        *_ratios(folder, to, x),
        *_explanations(folder, to),
        *_timeline(folder, to),
        *_of_classes(folder, to, x),
        *_availability(folder, to),
    ]


def plot_overlay(folders: list[Path], x: str | None, paths: list[Path]) -> list[Path]:
    """Several folders in one picture: their blocking, or else their capacity.

    A folder of risks or of a design can only be drawn alone.
    """
    for folder in folders:
        check_axis(folder, x)
        if command := _without_axis(folder):
            if len(folders) > 1:
                problem = f"holds the results of {command}, which cannot be overlaid."
                raise located(folder, None, f"{problem} Plot each folder alone.")
            return draw_risks(folder, paths, []) if command == "risks" else _fibers(folder, paths)
    swept = any((folder / "results.csv").is_file() for folder in folders)
    plot = plot_blocking if swept else plot_capacity
    return plot(folders, x, paths)


def check_axis(folder: Path, x: str | None) -> None:
    """Refuse ``--x`` if none of the folder's figures would change."""
    if x is not None and (command := _without_axis(folder)):
        problem = f"holds the results of {command}, whose figures have no axis to choose."
        raise located(folder, None, f"{problem} Leave out --x {x}.")


def _without_axis(folder: Path) -> str | None:
    """The command that wrote the folder, if it has neither blocking curves nor capacities."""
    if any((folder / table).is_file() for table in ("results.csv", "capacity.csv")):
        return None
    return next((x for x in ("risks", "dimension") if (folder / f"{x}.json").is_file()), None)


def blocking_chart(rows: list[Row], bounds: list[Row]) -> Chart:
    return Chart(
        [Value(_place(row), row["blocking"], row["ci_low"], row["ci_high"]) for row in rows],
        _BLOCKING,
        [Bound(x["case"] | {"load": x["load"]}, x["blocking"], x.get("cut", "")) for x in bounds],
        of_blocking=True,
    )


def dropping_chart(rows: list[Row]) -> Chart | None:
    values = _values([x for x in rows if not x.get("unavailability")], "dropping", "dropping")
    return Chart(values, "Share of lightpaths dropped") if any(x.high for x in values) else None


def unavailability_chart(rows: list[Row]) -> Chart | None:
    values = _unavailability(rows)
    return Chart(values, "Unavailability") if any(x.high for x in values) else None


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
    return Chart(values, _BLOCKING, of_blocking=True)


def _values(rows: list[Row], column: str, interval: str) -> list[Value]:
    """A column with its interval. It is empty, and left out, where there was nothing to count."""
    values = []
    for row in rows:
        with suppress(ValueError):
            share = float(row.get(column) or "")
            low, high = (float(row.get(f"{interval}_{end}") or share) for end in ("low", "high"))
            values.append(Value(_place(row), share, low, high))
    return values


def ratio_chart(changes: list[Change]) -> Chart:
    """Blocking as a multiple of the baseline's, for curves that lie too close to tell apart."""
    values: dict[tuple[Any, ...], tuple[int, Value]] = {}
    for change in changes:
        if ratio := change.found.ratio:
            for place, name, figures in (
                (change.place, change.algorithm, ratio),
                (change.baseline_place, change.baseline, (1, 1, 1)),
            ):
                at = {
                    **change.values,
                    "algorithm": _curve(name, change.values),
                    "load": change.load,
                }
                values[tuple(at.values())] = place, Value(at, *figures)
    ordered = [value for _, value in sorted(values.values(), key=lambda item: item[0])]
    names = {change.baseline for change in changes}
    of = min(names) if len(names) == 1 else "the baseline"
    return Chart(ordered, f"Blocking, as a multiple of that of {of}", logarithmic=False)


def plot_blocking(folders: list[Path], x: str | None, paths: list[Path]) -> list[Path]:
    records = [read_record(folder / "run.json") for folder in folders]
    rows = _joined(folders, records, x, list(map(read_rows, folders)))
    bounds = [read_table(folder / "bound.csv", (), ("load", "blocking")) for folder in folders]
    chart = blocking_chart(rows, _joined(folders, records, x, bounds))
    beside = dropping_chart(rows) or unavailability_chart(rows)
    beside = as_stated(beside, rows) if beside else None
    chart = as_stated(_on_grid(chart, records), rows)
    save(chart, paths, *_words(folders, records, rows), x, beside)
    return paths


def plot_capacity(folders: list[Path], x: str | None, paths: list[Path]) -> list[Path]:
    records = [read_record(folder / "capacity.json") for folder in folders]
    tables = [read_table(each / "capacity.csv", ("algorithm",), ESTIMATE) for each in folders]
    for folder in (folder for folder, table in zip(folders, tables, strict=True) if not table):
        raise located(folder, None, "holds no results.csv or capacity.csv. Name a run's folder.")
    rows = _joined(folders, records, x, tables)
    if len({row["blocking"] for row in rows}) > 1:
        raise InputError("the folders' capacities are at different blocking. Plot them apart.")
    places = [row["case"] | {"algorithm": _curve(row["algorithm"], row["case"])} for row in rows]
    chart = Chart(
        [
            Value(at, x["load"], x["ci_low"], x["ci_high"])
            for at, x in zip(places, rows, strict=True)
        ],
        f"Erlangs offered at a blocking of {rows[0]['blocking']:g}",
        [
            Bound(x["case"], float(x["bound"]), x.get("cut", ""))
            for x in rows
            if x["bound"] not in ("inf", "")
        ],
        logarithmic=False,
    )
    save(_on_grid(chart, records), paths, *_words(folders, records, rows), x)
    return paths


def _ratios(folder: Path, to: Path, x: str | None) -> Iterator[Path]:
    changes = own_changes(read_bins(folder)) if (folder / "bins.json").is_file() else []
    chart = ratio_chart(changes)
    if chart.values:
        records = [read_record(folder / "run.json")]
        title, details = _words([folder], records, [])
        yield from (paths := both_kinds(to, "ratios"))
        details += ", paired on the same requests"
        if missing := sum(not change.found.ratio for change in changes):
            details += f"\nNo ratio can be given at {counted(missing, 'point')}: see blocking.png"
        save(as_stated(_on_grid(chart, records), read_rows(folder)), paths, title, details, x)


def _explanations(folder: Path, to: Path) -> Iterator[Path]:
    """Where the featured point's traffic is, and how blocking rises with distance there."""
    if not (point := read_record(folder / "map.json")):
        return
    rows = read_table(folder / "hops.csv", ("algorithm",), (*ESTIMATE, "hops"))
    title, details = _words([folder], [read_record(folder / "run.json")], rows)
    with _reading(folder / "map.json"):
        where = _where(point)
        heading = f"{title}\n{point['algorithm']}, {where}"
        yield from (paths := both_kinds(to, "utilisation"))
        plot_network(point["map"], point["utilisation"], heading, "Utilisation", paths, most=1)
    featured = case_label(point["case"]), flow(point["load"])
    values = [
        Value({"algorithm": x["algorithm"], "hops": int(x["hops"])}, *(x[k] for k in ESTIMATE[1:]))
        for x in rows
        if (case_label(x["case"]), flow(x["load"])) == featured
    ]
    if values:
        yield from (paths := both_kinds(to, "hops"))
        save(Chart(values, _BLOCKING, of_blocking=True), paths, title, f"{where}; {details}")


def _availability(folder: Path, to: Path) -> Iterator[Path]:
    """At the featured point's case and load, or else at the last whose lightpaths wait."""
    waiting = [row for row in read_rows(folder) if _unavailability([row])]
    if not waiting:
        return
    with _reading(folder / "map.json"):
        places = [_where(x) for x in (read_record(folder / "map.json"), waiting[-1]) if x]
    where = next(place for place in places if any(_where(row) == place for row in waiting))
    rows = [row for row in waiting if _where(row) == where]
    whole = dict(zip((row["algorithm"] for row in rows), _unavailability(rows), strict=True))
    if not any(value.high for value in whole.values()):
        return
    record = read_record(folder / "run.json")
    title, details = _words([folder], [record], rows)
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
        plot_timeline(rows, paths, *_words([folder], [record], [], "one run, with no intervals"))


def _of_classes(folder: Path, to: Path, x: str | None) -> Iterator[Path]:
    """Only if the record says that the run had classes: else such files are the user's own."""
    record = read_record(folder / "run.json")
    if "classes" not in record:
        return
    rows = read_rows(folder)
    by_class = _class_rows(folder)
    with _reading(folder / "run.json"):
        gbps = {name: float(rate) for name, rate in record["classes"]["gbps"].items()}
    bandwidth = _values(rows, "bandwidth_blocking", "bandwidth_blocking")
    title, details = _words([folder], [record], rows)
    for name, chart in (
        ("bandwidth", Chart(bandwidth, "Share of bandwidth blocked", of_blocking=True)),
        ("classes", class_chart(by_class, gbps)),
    ):
        if chart.values:
            axis_is_taken = chart.values[0].place.keys() & CLASS_AXES
            yield from (paths := both_kinds(to, name))
            stated = as_stated(_on_grid(chart, [record]), rows)
            save(stated, paths, title, details, None if axis_is_taken else x)
    if point := read_record(folder / "spectrum.json"):
        unit = "Slot" if _is_flexible(record) else "Wavelength"
        busy = "busy includes guards and backups"
        with _reading(folder / "spectrum.json"):
            where = f"{point['algorithm']}, {_where(point)}, after the last request"
            details = "; ".join(filter(None, (network_of(record), where, busy)))
            yield from (paths := both_kinds(to, "spectrum"))
            plot_spectrum(point, paths, title, details, unit)


def _class_rows(folder: Path) -> list[Row]:
    return read_table(folder / "classes.csv", ("algorithm", "class"), ("load",))


def _is_flexible(record: dict[str, Any]) -> bool:
    return bool(looked_up(record, "classes.flexible"))


def _on_grid(chart: Chart, records: list[dict[str, Any]]) -> Chart:
    return replace(chart, flexible=any(map(_is_flexible, records)))


def _where(point: dict[str, Any]) -> str:
    return ", ".join(filter(None, (case_label(point["case"]), f"{point['load']:g} Erlangs")))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Report a record whose content is not as a run wrote it."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise located(path, None, "damaged. Delete it and run the scenario again.") from None


def _place(row: Row) -> dict[str, Any]:
    return {**row["case"], "algorithm": _curve(row["algorithm"], row["case"]), "load": row["load"]}


def _curve(label: str, case: dict[str, Any]) -> str:
    """A label less the parameters that are varied, so that their values lie on one curve."""
    for key, value in case.items():
        if among_parameters([key]):
            label = f"{label} ".replace(f" {parameter_label(short_name(key), value)} ", " ")[:-1]
    return label


def _joined(
    folders: list[Path], records: list[dict[str, Any]], x: str | None, tables: list[list[Row]]
) -> list[Row]:
    """The folders' rows, each with a value for every key that any varies, or that ``x`` names."""
    if len(folders) == 1:
        return tables[0]
    keys = [key for record in records for key in record.get("varied", [])]
    keys += [x] if x not in (None, "load", "algorithm", "folder") else []
    names = [folder.resolve().name for folder in folders]
    names = names if len(set(names)) == len(names) else list(map(str, folders))
    settings = [{key: _setting(record, key) for key in keys} for record in records]
    if (
        x in keys
        and not any(x in r.get("varied", []) for r in records)
        and not any(s[x] for s in settings)
    ):
        raise InputError(f"--x: no folder sets {x}. Name a key that their scenarios differ in.")
    # Folders that the key tells apart are points of one curve.
    told_apart = x in keys and len({s[x] for s in settings}) == len(folders)
    return [
        row | {"case": own | row["case"] | ({} if told_apart else {"folder": name})}
        for name, own, table in zip(names, settings, tables, strict=True)
        for row in table
    ]


def _setting(record: dict[str, Any], key: str) -> Any:
    value = looked_up(record.get("scenario"), key)
    return value if isinstance(value, int | float) else typed(flow(value))


def _words(
    folders: list[Path],
    records: list[dict[str, Any]],
    rows: list[Row],
    bars: str = "whiskers are 95% intervals",
) -> tuple[str, str]:
    """The title, and the small print: what all the folders have in common."""
    titles = [
        x.get("title") or x.get("scenario", {}).get("description") or x.get("name", folder.name)
        for folder, x in zip(folders, records, strict=True)
    ]
    first, *others = (subtitle(record).split(", ") for record in records)
    common = [x for x in first if all(x in parts for parts in others) and not x.endswith("cases")]
    if rows and all(row.get("ci_low") == row.get("ci_high") for row in rows):
        bars = "one run, with no steady state and no intervals"
    details = "; ".join(filter(None, (", ".join(common), bars)))
    marked = {name for row in rows for name in (row.get("caution") or "").split()}
    if faults := [words for name, words in _CAUTIONS.items() if name in marked]:
        details += f"\nSome runs {', and some '.join(faults)}: see the table's caution column"
    return "; ".join(dict.fromkeys(map(str, titles))), details
