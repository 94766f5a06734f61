"""The scenarios that come with the package."""

from pathlib import Path

from simpy_rwa.cache import PACKAGE
from simpy_rwa.errors import InputError, unknown

# Inside the package in a wheel, and beside it in a checkout.
FOLDER = next(f for f in (PACKAGE / "scenarios", PACKAGE.parent / "scenarios") if f.is_dir())
SCHEMA = FOLDER / "scenario.schema.json"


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
