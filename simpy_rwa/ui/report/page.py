"""The page of one folder's answers, or of several folders' side by side."""

import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from simpy_rwa.errors import InputError, located, printable
from simpy_rwa.results.folder import Folder
from simpy_rwa.ui.report.answers import Answer
from simpy_rwa.ui.report.capacity import CapacityAnswer
from simpy_rwa.ui.report.dimension import DimensionAnswer
from simpy_rwa.ui.report.paths import folders_named, without_folders
from simpy_rwa.ui.report.pictures import MOST_BYTES, Picture, overlay, pictures_of
from simpy_rwa.ui.report.risks import RisksAnswer
from simpy_rwa.ui.report.scenarios import differences, scenario_text
from simpy_rwa.ui.report.sweep import SweepAnswer
from simpy_rwa.ui.report.tables import Column, Table

KINDS: tuple[type[Answer], ...] = (SweepAnswer, CapacityAnswer, DimensionAnswer, RisksAnswer)
_FOLDER = Column("Folder", "report.folder")
# What starts a caution in the terminal. Our tables use words instead.
_MARK = re.compile(r"^(< marks an upper limit(:|, because) |[<!+?] )")
_ADVICE = re.compile(r"For (about )?±")
_UNDRAWN = "The figures of `{}` are not drawn yet. `simpy-rwa report .` adds them."


@dataclass(frozen=True)
class Part:
    """An answer with all that the page shows of it, read while damage can still be reported."""

    answer: Answer
    title: str
    question: str
    lead: list[str]
    findings: list[dict[str, str]]
    cautions: list[str]
    advice: list[str]  # on precision
    tables: list[Table]
    network: dict[str, Any]
    inputs: dict[str, Any]
    scenario: tuple[str, bool]
    command: str
    versions: str

    @property
    def label(self) -> str:
        place, command = self.answer.place, self.answer.command
        return f"{place} ({command})" if place else command


def page(folders: Sequence[Path], notice: Callable[[str], None], draw: bool = True) -> str:
    """An answer that cannot be read is left out, with a notice, if there is another."""
    parts: list[Part] = []
    omitted: list[str] = []
    for path, place in zip(folders, _places(folders), strict=True):
        parts += _parts(Folder(path, notice), place, omitted)
    hidden = {x for part in parts for x in folders_named(part.answer.scenario)}
    groups = [x for kind in KINDS if (x := [p for p in parts if isinstance(p.answer, kind)])]
    pictures = list(_pictures(groups, len(folders) > 1, draw, omitted))
    firsts = list({part.answer.place: part.answer for part in parts[::-1]}.values())[::-1]

    def shown(value: Any) -> Any:
        return (
            value if isinstance(value, Markup) else printable(without_folders(str(value), hidden))
        )

    templates = Environment(
        loader=PackageLoader("simpy_rwa.ui.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("report.html").render(
        title=parts[0].title if len(folders) == 1 else f"{len(folders)} studies side by side",
        places=[x.place for x in firsts if x.place],
        differences=differences(firsts),
        parts=parts,
        groups=groups,
        pictures=pictures,
        omitted=omitted,
        tables=[table for group in groups for table in _joined(group)],
        **{name: _distinct(parts, name) for name in ("network", "inputs", "scenario", "versions")},
    )


def _places(folders: Sequence[Path]) -> list[str]:
    """The shortest ends of the folders' paths that tell them apart. One folder needs no name."""
    paths = [folder.resolve().parts for folder in folders]
    for length in range(1, max(map(len, paths)) + 1):
        if len(set(names := ["/".join(x[-length:]) for x in paths])) == len(paths):
            return names if len(names) > 1 else [""]
    raise InputError("a folder is named twice. Name each folder once.")


def _parts(folder: Folder, place: str, omitted: list[str]) -> list[Part]:
    parts, errors = [], {}
    for kind in KINDS:
        outputs = kind.view.outputs
        if all((folder.path / name).is_file() for name in (outputs.table, outputs.record)):
            try:
                with _reading(folder.path / outputs.table, outputs.record):
                    parts.append(_part(kind(folder, place)))
            except InputError as error:
                errors[outputs.table] = error
    if not parts:
        problem = "holds no results. Name a folder that run, capacity, dimension or risks wrote."
        raise next(iter(errors.values()), located(folder.path, None, problem))
    for table, problem_there in errors.items():
        folder.notice(f"the report leaves out {table}. {problem_there}")
        omitted.append(f"The answer in {Path(place, table)} could not be read, and is left out.")
    return parts


@contextmanager
def _reading(table: Path, record: str) -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        problem = f"this file or {record} is damaged. Delete both, and run the command again."
        raise located(table, None, problem) from None


def _part(answer: Answer) -> Part:
    remarks = [_MARK.sub("", x["text"]) for x in answer.sentences("caution")]
    return Part(
        answer,
        answer.title,
        answer.question(),
        [*answer.headlines(), " ".join(x["text"] for x in answer.sentences("answer"))],
        [{"text": x["text"], "command": x.get("command", "")} for x in answer.sentences("finding")],
        [x[0].upper() + x[1:] for x in remarks if not _ADVICE.match(x)],
        [x for x in remarks if _ADVICE.match(x)],
        [table for table in answer.tables() if table.shown],
        answer.network(),
        {"facts": answer.facts(), "notices": answer.notices()},
        scenario_text(answer),
        shlex.join(["simpy-rwa", answer.command, ".", *answer.flags(), "--out", "again"]),
        ", ".join(f"{name} {version}" for name, version in answer.record["versions"].items()),
    )


def _pictures(
    groups: list[list[Part]], several: bool, draw: bool, omitted: list[str]
) -> Iterator[tuple[str, Picture]]:
    """Each figure with its folder's name, as far as there is room. Main figures come first."""
    found: list[tuple[int, str, Picture]] = []
    for group in groups:
        if both := overlay([part.answer for part in group]):
            found.append((0, "", both))
            continue
        for answer in (part.answer for part in group):
            own = pictures_of(answer, draw)[: 1 if several else None]
            if not (own or draw):
                omitted.append(_UNDRAWN.format(answer.command))
            found += [(min(i, 1), answer.place, x) for i, x in enumerate(own)]
    room = MOST_BYTES
    for _, place, picture in sorted(found, key=lambda x: x[0]):
        if len(picture.content) <= room:
            room -= len(picture.content)
            yield place, picture
        else:
            file = Path(place, f"{picture.name}.png")
            omitted.append(f"One figure is too large for this page. `simpy-rwa plot` draws {file}.")


def _joined(group: list[Part]) -> Iterator[Table]:
    """The tables of one question. Those of several folders become one, with a column for that."""
    if len(group) == 1 and not group[0].answer.place:
        yield from group[0].tables
        return
    joined: dict[str, Table] = {}
    for part in group:
        for table in part.tables:
            rows = [row | {_FOLDER.key: part.answer.place} for row in table.rows]
            so_far = joined.get(table.title, replace(table, columns=[_FOLDER], rows=[], total=0))
            columns = _merged(so_far.columns, table.columns)
            joined[table.title] = replace(
                so_far, columns=columns, rows=so_far.rows + rows, total=so_far.total + table.total
            )
    yield from joined.values()


def _merged(first: Iterable[Column], second: Iterable[Column]) -> list[Column]:
    """A new column goes after the one that it follows in its own table."""
    columns, place = list(first), 0
    for column in second:
        if column not in columns:
            columns.insert(place + 1, column)
        place = columns.index(column)
    return columns


def _distinct(parts: list[Part], name: str) -> list[tuple[str, Any]]:
    """Each different value of a field, with the answers that have it if not all do."""
    values = [getattr(part, name) for part in parts]
    kinds = [x for i, x in enumerate(values) if x not in values[:i]]
    labels = ([p.label for p, x in zip(parts, values, strict=True) if x == k] for k in kinds)
    return [(", ".join(x) * (len(kinds) > 1), kind) for x, kind in zip(labels, kinds, strict=True)]
