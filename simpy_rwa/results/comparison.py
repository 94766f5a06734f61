"""Every algorithm against a baseline, on the same requests."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from simpy_rwa.errors import InputError, located, unknown
from simpy_rwa.results.finished import Sweep
from simpy_rwa.results.reading import read_record
from simpy_rwa.simulation.paired import difference
from simpy_rwa.simulation.statistics import Bins


@dataclass(frozen=True)
class Binned:
    """What ``bins.json`` holds: when, within each point, its requests were blocked."""

    memory: float
    points: dict[str, dict[float, Bins]]  # by label, then load

    @classmethod
    def of(cls, sweep: Sweep) -> "Binned":
        points: dict[str, dict[float, Bins]] = {}
        for cell, outcome in sweep:
            points.setdefault(cell.algorithm.label, {})[cell.load] = outcome.bins
        return cls(
            min(sweep.scenario.cases[0].holding.memory, 1e300), points
        )  # JSON has no infinity

    @classmethod
    def read(cls, folder: Path) -> "Binned":
        path = folder / "bins.json"
        if not path.is_file():
            raise located(folder, None, "holds no bins.json. Name the folder that a run wrote.")
        try:
            return TypeAdapter(cls).validate_python(read_record(path))
        except ValueError:
            raise located(path, None, "damaged. Run the scenario again to rewrite it.") from None

    def dump(self) -> str:
        return json.dumps({"format": 1, **asdict(self)}, separators=(",", ":"), ensure_ascii=False)

    def against(self, baseline: str | None) -> list[dict[str, Any]]:
        """The rows of ``differences.csv``. The default baseline is the first algorithm."""
        baseline = next(iter(self.points), "") if baseline is None else baseline
        if baseline not in self.points:
            raise InputError(unknown("baseline", baseline, self.points))
        rows = []
        for label, points in self.points.items():
            for load, bins in points.items():
                if label != baseline and load in self.points[baseline]:
                    found = difference(bins, self.points[baseline][load], load, self.memory)
                    rows.append(
                        {
                            "algorithm": label,
                            "baseline": baseline,
                            "load": load,
                            "requests": found.requests,
                            "baseline_blocking": found.baseline,
                            "difference": found.value,
                            "ci_low": found.low,
                            "ci_high": found.high,
                            "verdict": found.verdict,
                        }
                    )
        return rows


def difference_rows(sweep: Sweep) -> list[dict[str, Any]]:
    """Against the scenario's baseline, if it has one with finished points."""
    binned, baseline = Binned.of(sweep), sweep.scenario.cases[0].settings.baseline
    return binned.against(baseline) if baseline in binned.points else []
