"""The scenarios that come with the package."""

import os
import re
from pathlib import Path

from simpy_rwa.cache import PACKAGE
from simpy_rwa.errors import InputError, unknown

# Inside the package in a wheel, and beside it in a checkout.
FOLDER = next(f for f in (PACKAGE / "scenarios", PACKAGE.parent / "scenarios") if f.is_dir())
SCHEMA = FOLDER / "scenario.schema.json"
# Each case of the paper's figures has a name of its own too.
PANELS = {
    3: ("w4_f4", "w16_f4", "w4_f32", "w48_f4", "w48_f48"),
    4: ("w16_f4",),
    5: ("w16_f4", "one_heavy", "two_heavy", "w48_f48"),
    6: ("w8_f8", "w8_f32", "w8_f64", "w64_f8", "w48_f48"),
    7: ("w48_f4", "w64_f8"),
    8: ("w16", "w48"),
    9: ("w8_f8", "w32_f8", "w8_f32", "w48_f48"),
}


def shipped() -> dict[str, Path]:
    paths = sorted(FOLDER.rglob("*.yaml"), key=lambda path: (len(path.parts), path))
    return {path.relative_to(FOLDER).with_suffix("").as_posix(): path for path in paths}


def find_scenario(name: str | Path) -> Path:
    """The file that SCENARIO means: a path, with or without its ending, or a shipped name."""
    for folder in (Path(), Path("scenarios"), FOLDER):
        for ending in ("", ".yaml", ".yml"):
            path = folder / f"{name}{ending}"
            try:
                if path.exists() and not path.is_dir():
                    return path
            except OSError:
                continue
    beside = [str(path) for path in sorted(Path(name).parent.glob("*.y*ml"))]
    raise InputError(unknown("scenario", name, [*beside, *shipped()]))


def former_panel(name: str | Path) -> tuple[Path, int] | None:
    """The scenario and the case that a name such as ``paper/fig3_w4_f4`` means."""
    if any(os.path.isfile(f"{name}{ending}") for ending in ("", ".yaml", ".yml")):
        return None
    named = re.fullmatch(r"(scenarios/)?paper/fig(\d)_(\w+)(\.yaml)?", Path(name).as_posix())
    if named and named[3] in (panels := PANELS.get(int(named[2]), ())):
        return FOLDER / "paper" / f"fig{named[2]}.yaml", panels.index(named[3])
    return None
