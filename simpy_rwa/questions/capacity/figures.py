"""The chart of ``capacity``."""

from pathlib import Path

from simpy_rwa.errors import InputError, located
from simpy_rwa.output.charts.canvas import both_kinds
from simpy_rwa.output.charts.chart import Bound, Chart, Value, save
from simpy_rwa.output.charts.records import curve_name, joined_rows, on_grid, small_print
from simpy_rwa.output.numbers import share
from simpy_rwa.results.reading import ESTIMATE, read_record, read_table


def draw(folder: Path, to: Path, x: str | None) -> list[Path]:
    main_chart([folder], None if x == "load" else x, paths := both_kinds(to, "capacity"))
    return paths


def main_chart(folders: list[Path], x: str | None, paths: list[Path]) -> None:
    records = [read_record(folder / "capacity.json") for folder in folders]
    tables = [
        read_table(each / "capacity.csv", ("algorithm",), ESTIMATE, "capacity.json")
        for each in folders
    ]
    for folder in (folder for folder, table in zip(folders, tables, strict=True) if not table):
        raise located(folder, None, "holds no results.csv or capacity.csv. Name a run's folder.")
    rows = joined_rows(folders, records, x, tables)
    if len({(row["blocking"], row.get("measure")) for row in rows}) > 1:
        raise InputError("the folders' capacities are at different blocking. Plot them apart.")
    places = [
        row["case"] | {"algorithm": curve_name(row["algorithm"], row["case"])} for row in rows
    ]
    chart = Chart(
        [
            Value(at, x["load"], x["ci_low"], x["ci_high"])
            for at, x in zip(places, rows, strict=True)
        ],
        f"Load at which {share(rows[0]['blocking'])} is blocked (Erlangs)",
        [Bound(x["case"], float(x["bound"])) for x in rows if x["bound"] not in ("inf", "")],
        logarithmic=False,
        of_shares=False,
    )
    save(on_grid(chart, records), paths, *small_print(folders, records, rows), x)
