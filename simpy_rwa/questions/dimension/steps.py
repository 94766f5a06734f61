"""Designs that build on each other: where each goes, and what it may have forgotten."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from simpy_rwa.errors import InputError
from simpy_rwa.questions.dimension.designs import OUTPUTS
from simpy_rwa.questions.dimension.goal import Goal
from simpy_rwa.questions.opening import Asking
from simpy_rwa.results.reading import read_record
from simpy_rwa.scenario.idle_keys import unused_overrides


def follow_earlier_designs(asking: Asking, goal: Goal) -> None:
    """Choose the folder of a design on the command line, and give notices about its flags."""
    unused = ("precision", *(() if goal.keep else ("fibers", "link_fibers")))
    notices = unused_overrides(asking.document, unused, "`dimension`")
    record, source = asking.record, asking.document.source
    if goal.keep and record and (held := record.with_name("dimensioned.yaml")).exists():
        notices.append(
            f"--keep keeps the fibers of the scenario in {record}. To keep its design, name {held}."
        )
    before = source[0] if source and source[0].name in OUTPUTS.answer else None
    asking.out = asking.out or _next_step(before, asking.usual_folder, goal.load)
    for folder in dict.fromkeys(
        filter(None, [asking.out, Path(asking.source), before and before.parent])
    ):
        notices += _forgotten_flags(folder, goal)
    for notice in notices:
        asking.tell(notice)


def _forgotten_flags(folder: Path, goal: Goal) -> list[str]:
    """A notice if the design that is replaced, or built on, was made for more than this goal."""
    held: Any = None
    with suppress(InputError, OSError):
        held = read_record(folder / OUTPUTS.record).get("goal")
    if not isinstance(held, dict):
        return []
    flags = ["--survive"] if held.get("survive") and not goal.survive else []
    if held.get("pair_blocking") and not goal.pair_blocking:
        flags.append(f"--pair-blocking {held['pair_blocking']}")
    text = f"the design in {folder} was made with {' '.join(flags)}, and this one is not."
    return [f"{text} To ask the same of it, add that to the command."] if flags else []


def _next_step(before: Path | None, usual: Path, load: float) -> Path:
    """The default folder of a design: the ``usual`` one, unless that holds an earlier step.

    Every ``dimensioned.yaml`` has the same usual folder. So one that lies there, or in a later
    step's folder, gets a new folder, named after its own and the load.
    """
    if not before:
        return usual
    home = before.resolve().parent
    a_step = home.parent == usual.parent.resolve() and f"{home.name}-".startswith(f"{usual.name}-")
    return usual.with_name(f"{home.name}-{load:.10g}") if a_step else usual
