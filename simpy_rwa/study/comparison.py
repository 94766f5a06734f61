"""Every algorithm against a baseline, on the same requests."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from simpy_rwa.errors import InputError, located, unknown
from simpy_rwa.simulation.paired import difference
from simpy_rwa.simulation.statistics import Bins
from simpy_rwa.study.saved import read_record
from simpy_rwa.study.status import Status

DIFFERENCE_COLUMNS = (
    *("algorithm", "baseline", "load", "requests", "baseline_blocking"),
    *("difference", "ci_low", "ci_high", "verdict"),
)


@dataclass(frozen=True)
class Binned:
    """What ``bins.json`` holds: when, within each point, its requests were blocked."""

    memory: float
    points: dict[str, dict[float, Bins]]  # by label, then load

    @classmethod
    def of(cls, status: Status) -> "Binned":
        points: dict[str, dict[float, Bins]] = {}
        for cell in status.cells:
            if cell.outcome:
                points.setdefault(cell.algorithm.label, {})[cell.load] = cell.outcome.bins
        return cls(min(status.scenario.holding.memory, 1e300), points)  # JSON has no infinity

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
                    values = (label, baseline, load, found.requests, found.baseline)
                    figures = (found.value, found.low, found.high, found.verdict)
                    rows.append(dict(zip(DIFFERENCE_COLUMNS, (*values, *figures), strict=True)))
        return rows
