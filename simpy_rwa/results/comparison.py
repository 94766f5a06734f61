"""Every algorithm against a baseline, on the same requests."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import TypeAdapter

from simpy_rwa.errors import InputError, located, unknown
from simpy_rwa.results.finished import Sweep
from simpy_rwa.results.reading import Row, labeller, read_record
from simpy_rwa.results.rows import measure_column, with_case
from simpy_rwa.scenario.case import Case
from simpy_rwa.statistics.intervals import Bins, Estimate
from simpy_rwa.statistics.paired import Difference, difference, ratio


@dataclass(frozen=True)
class Change:
    values: dict[str, int | float | str]  # of the varied keys
    algorithm: str
    place: int  # among its case's algorithms
    baseline: str
    baseline_place: int
    load: float
    found: Difference
    ratio: Estimate
    measure: str = "requests"

    def row(self) -> Row:
        row = {
            "algorithm": self.algorithm,
            "baseline": self.baseline,
            "load": self.load,
            "requests": self.found.requests,
            "baseline_blocking": self.found.baseline,
            "difference": self.found.value,
            "ci_low": self.found.low,
            "ci_high": self.found.high,
            "verdict": self.found.verdict,
        }
        return with_case(row, self.values) | measure_column(self.measure)


@dataclass(frozen=True)
class Binned:
    """What ``bins.json`` holds of one case: when, within each point, its requests were blocked."""

    memory: float
    points: dict[str, dict[float, Bins]]  # by label, then load
    values: dict[str, int | float | str] = field(default_factory=dict)
    baseline: str | None = None  # the scenario's
    measure: str = "requests"

    def against(self, baseline: str | None) -> Iterator[Change]:
        theirs = self.points.get(baseline or "", {})
        for place, (label, points) in enumerate(self.points.items()):
            for load, bins in points.items():
                if baseline and label != baseline and load in theirs and bins.steady:
                    found = difference(bins, theirs[load], load, self.memory)
                    times = ratio({load: bins}, {load: theirs[load]}, self.memory)
                    other = list(self.points).index(baseline)
                    yield Change(
                        self.values, label, place, baseline, other, load, found, times, self.measure
                    )


def binned(sweep: Sweep) -> dict[Case, Binned]:
    cases: dict[Case, Binned] = {}
    for cell, outcome in sweep:
        if (case := cell.case) not in cases:
            memory = min(case.memory, 1e300)  # JSON has no infinity
            points: dict[str, dict[float, Bins]] = {each.label: {} for each in case.algorithms}
            cases[case] = Binned(
                memory, points, dict(case.values), case.settings.baseline, sweep.scenario.measure
            )
        cases[case].points[cell.algorithm.label][cell.load] = outcome.other_bins or outcome.bins
    return cases


def changes(cases: list[Binned], baseline: str | None) -> list[Change]:
    """In each case that has that baseline. The default is its first algorithm."""
    labels = dict.fromkeys(label for case in cases for label in case.points)
    if baseline is not None and baseline not in labels:
        raise InputError(unknown("baseline", baseline, labels))
    return [x for case in cases for x in case.against(baseline or next(iter(case.points), None))]


def own_changes(cases: list[Binned]) -> list[Change]:
    """From the scenario's own baseline, if it has one."""
    return [change for case in cases for change in case.against(case.baseline)]


_CASES = TypeAdapter(list[Binned])


def dump_bins(cases: list[Binned]) -> str:
    plain = _CASES.dump_python(cases, mode="json", exclude_defaults=True)
    record = {"format": 2, "cases": plain} if cases[0].values else {"format": 1, **plain[0]}
    return json.dumps(record, separators=(",", ":"), ensure_ascii=False)


def read_bins(folder: Path) -> list[Binned]:
    path = folder / "bins.json"
    if not path.is_file():
        raise located(folder, None, "holds no bins.json. Name the folder that a run wrote.")
    record = read_record(path)
    try:
        cases = _CASES.validate_python(record.get("cases", [record]))
    except ValueError:
        raise located(path, None, "damaged. Delete it and run the scenario again.") from None
    label = labeller(folder / "run.json")
    return [replace(case, values=label(case.values)) for case in cases]
