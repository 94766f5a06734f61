"""`make validate`: exits with 1 on any disagreement. ARGS=--docs also updates the docs."""

import sys
from concurrent.futures import ProcessPoolExecutor
from operator import methodcaller

from tests.measurements.pages import publish, table
from tests.measurements.validation import availability
from tests.measurements.validation.cases import CASES, ON_SIMPY
from tests.measurements.validation.coverage import TRIALS
from tests.measurements.validation.rankings import CONTESTS
from tests.measurements.validation.rankings import HEADER as RANKING_HEADER
from tests.measurements.validation.sharpness import HEADER, SHARPENINGS, Sharpening
from tests.measurements.validation.slot_cases import SLOT_CASES


def word(passed):
    return "yes" if passed else "**NO**"


def values(pool):
    return compared(pool, "values", CASES + ON_SIMPY + SLOT_CASES, ".5f")


def unavailability(pool):
    rows = compared(pool, "unavailability", availability.AVAILABILITY_CASES, ".4g")
    found = pool.map(methodcaller("row"), availability.OUTAGES)
    covered = [[*row, word(passed)] for row, passed in found]
    publish(
        "evidence/validation.md", "outages", table([*availability.HEADER, "as promised"], covered)
    )
    return rows + covered


def compared(pool, name, cases, digits):
    rows = []
    for case, found in zip(cases, pool.map(methodcaller("measure"), cases), strict=True):
        spread = f" ± {case.half_width:.5f}" if case.half_width else ""
        spread += f" (sd {case.deviation:.4f})" if case.deviation else ""
        measured = f"{found.value:{digits}} [{found.low:{digits}}, {found.high:{digits}}]"
        rows.append(
            [
                case.name,
                case.source,
                f"{case.expected:{digits}}{spread}",
                measured,
                word(case.agrees(found)),
            ]
        )
    publish(
        "evidence/validation.md",
        name,
        table(["case", "source", "expected", "measured", "agrees"], rows),
    )
    return rows


def coverage(pool):
    rows = []
    for trial, (covered, short) in zip(TRIALS, pool.map(methodcaller("run"), TRIALS), strict=True):
        shares = f"{covered:.1%}", f"{short:.0%}", word(trial.passes(covered, short))
        rows.append([trial.name, f"{trial.exact:.3g}", trial.seeds, *shares])
    header = ["case", "exact", "seeds", "covered", "marked short", "as promised"]
    publish("evidence/validation.md", "coverage", table(header, rows))
    return rows


def sharpness(pool):
    rows = [[*row, word(passed)] for row, passed in pool.map(Sharpening.row, SHARPENINGS)]
    publish("evidence/validation.md", "sharpness", table(HEADER, rows))
    return rows


def rankings(pool):
    rows = [[*row, word(passed)] for row, passed in pool.map(methodcaller("row"), CONTESTS)]
    publish("evidence/validation.md", "rankings", table(RANKING_HEADER, rows))
    return rows


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (values, coverage, unavailability, sharpness, rankings)
    }
    chosen = [part for name, part in parts.items() if name in sys.argv] or parts.values()
    with ProcessPoolExecutor() as pool:
        failures = [row[0] for part in chosen for row in part(pool) if row[-1] != word(True)]
    sys.exit(f"Disagreement: {'; '.join(failures)}" if failures else 0)
