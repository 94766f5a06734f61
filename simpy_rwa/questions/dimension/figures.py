"""The map of ``dimension``."""

from pathlib import Path

from simpy_rwa.output.charts.canvas import both_kinds
from simpy_rwa.output.charts.network_map import plot_network
from simpy_rwa.output.numbers import given, share
from simpy_rwa.results.reading import read_record, read_table, reading


def draw(folder: Path, to: Path, x: str | None) -> list[Path]:
    main_chart([folder], x, paths := both_kinds(to, "fibers"))
    return paths


def main_chart(folders: list[Path], x: str | None, paths: list[Path]) -> None:
    record = read_record(path := folders[0] / "dimension.json")
    rows = read_table(path.with_name("fibers.csv"), (), ("fibers", "added"), path.name)
    with reading(path, "fibers.csv"):
        goal = record["goal"]
        fibers = [int(row["added" if goal["keep"] else "fibers"]) for row in rows]
        meaning, sign = ("Fibers to add", "+") if goal["keep"] else ("Fibers", "")
        target = f"{given(goal['load'])} Erlangs and at most {share(goal['blocking'])} blocked"
        target += ", even after any one cut" if goal.get("survive") else ""
        target += "" if record["complete"] else " (the search did not finish)"
        written = {link: f"{sign}{count}" for link, count in enumerate(fibers) if count}
        title = f"{record['title']}\n{meaning} for {target}"
        plot_network(record["map"], fibers, title, meaning, paths, written=written)
