"""A results folder's answers, charts and report, made from its files."""

import json
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from simpy_rwa.cache import digest, file_digest
from simpy_rwa.errors import InputError, listed, located
from simpy_rwa.output.answer import Answer, Column, Picture, Statement, Table
from simpy_rwa.output.html.page import Image, Section, page
from simpy_rwa.output.html.paths import without_any_folder
from simpy_rwa.questions import NAMES
from simpy_rwa.questions.question import Question, Stored, questions
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.outputs import ANSWERS, REPORT, pictures
from simpy_rwa.results.reading import read_record, reading

Kind = type[Question[Any]]
_MOST_BYTES = 1_800_000  # of all the charts of a page, which is a third more in the page
_SMALL_SVG = 300_000  # bytes; a larger one gives way to its PNG, if that is smaller


def answered(folder: Path) -> list[Kind]:
    """The questions whose answers a folder holds."""
    files = ((kind, (kind.outputs.table, kind.outputs.record)) for kind in questions())
    return [kind for kind, names in files if all((folder / name).is_file() for name in names)]


def keep_answer(stored: Stored, answer: Answer) -> None:
    """Put an answer into ``answer.json``, beside those of the folder's other questions."""
    others = [x for x in _kept(stored.folder) if x.get("question") != answer.question]
    record = {"format": 1, "answers": [*others, answer.plain() | {"files": _digest(stored)}]}
    stored.folder.write(ANSWERS, json.dumps(record, indent=1, ensure_ascii=False) + "\n")


def answer_of(kind: Kind, stored: Stored) -> Answer:
    """The answer that was kept, if it is still that of the files. Else what the files say."""
    for each in _kept(stored.folder):
        if each.get("files") == _digest(stored):
            return Answer.read(each)
    earlier = stored.record.get("report", {})  # where one release kept these
    notices = map(without_any_folder, earlier.get("notices", stored.record["notices"]))
    columns = Column(""), Column("")
    return kind.answer(stored).adding(
        [
            Table("inputs", "The inputs", columns, earlier.get("facts", ()), detail=True),
            *(Statement("notice", "caution", text, detail=True) for text in notices),
        ]
    )


def _kept(folder: Folder) -> list[dict[str, Any]]:
    own = folder.is_free(ANSWERS)
    return list(read_record(folder.path / ANSWERS).get("answers", ())) if own else []


def _digest(stored: Stored) -> str:
    names = stored.outputs.table, stored.outputs.record
    return digest([file_digest(str(stored.folder.path / name)) for name in names])


def draw(folder: Folder, kinds: Iterable[Kind], x: str | None = None) -> list[Path]:
    return folder.receive(lambda to: [y for kind in kinds for y in kind.draw(folder.path, to, x)])


def plot_folder(path: Path, x: str | None, notice: Callable[[str], None]) -> list[Path]:
    """Draw the charts of every answer in a folder. ``x`` is the key along their axis."""
    paths = draw(folder := Folder(path, notice), _drawable(path, x), x)
    if not (path / REPORT).exists():
        return paths
    if answered(path) and folder.is_free(REPORT):
        return [*paths, write_report(folder)]
    notice(f"{path / REPORT} is left as it is, without the new figures.")
    return paths


def _drawable(path: Path, x: str | None) -> list[Kind]:
    # With no record, the first question's table alone will do. If that is missing, it says so.
    kinds = answered(path) or questions()[:1]
    if x is not None and not any(kind.has_axis for kind in kinds):
        problem = f"holds the results of {kinds[0].name()}, whose figures have no axis to choose."
        raise located(path, None, f"{problem} Leave out --x {x}.")
    return kinds


def plot_together(folders: list[Path], x: str | None, paths: list[Path]) -> list[Path]:
    """Draw the main chart of one folder or of several, in ``paths``."""
    kinds = [_drawable(folder, x)[0] for folder in folders]
    for folder, kind in zip(folders, kinds, strict=True):
        if not kind.has_axis and len(folders) > 1:
            problem = f"holds the results of {kind.name()}, which cannot be overlaid."
            raise located(folder, None, f"{problem} Plot each folder alone.")
    return min(kinds, key=questions().index).main_chart(folders, x, paths)


def write_report(folder: Folder, draw: bool = True) -> Path:
    """Write the report of every answer in a folder. ``draw`` makes the charts that it lacks."""
    folder.guard([REPORT])
    folder.write(REPORT, report_of([folder.path], folder.notice, draw))
    return folder.path / REPORT


def report_of(paths: Sequence[Path], notice: Callable[[str], None], draw: bool = True) -> str:
    """The page of some folders. An answer that cannot be read is left out, if there is another."""
    found: dict[Kind, list[tuple[Stored, Section]]] = {kind: [] for kind in questions()}
    omitted: list[str] = []
    for path, place in zip(paths, _places(paths), strict=True):
        errors, kinds = {}, answered(path)
        for kind in kinds:
            try:
                with reading(path / kind.outputs.table, kind.outputs.record):
                    stored = Stored(Folder(path, notice), kind.outputs)
                    found[kind].append(
                        (stored, Section.of(answer_of(kind, stored), stored.record, place))
                    )
            except InputError as error:
                errors[kind.outputs.table] = error
        if len(errors) == len(kinds):
            problem = f"holds no results. Name a folder that one of these wrote: {listed(NAMES)}."
            raise next(iter(errors.values()), located(path, None, problem))
        for table, reason in errors.items():
            notice(f"the report leaves out {table}. {reason}")
            omitted.append(
                f"The answer in {Path(place, table)} could not be read, and is left out."
            )
    for kind, own in found.items():
        if len(own) > 1 and (both := _overlay(kind, [stored for stored, _ in own], own[0][1])):
            own[-1][1].images.append(both)
            continue
        for stored, section in own:
            images = _images(kind, stored, section.answer, draw)
            section.images.extend(images[:1] if paths[1:] else images)
            if not (section.images or draw):
                omitted.append("The charts are not drawn yet. `simpy-rwa report .` adds them.")
    sections = [section for own in found.values() for _, section in own]
    return page(sections, [*omitted, *_fit_images(sections)])


def _places(folders: Sequence[Path]) -> list[str]:
    """The shortest ends of the folders' paths that tell them apart. One folder needs no name."""
    paths = [folder.resolve().parts for folder in folders]
    for length in range(1, max(map(len, paths)) + 1):
        if len(set(names := ["/".join(x[-length:]) for x in paths])) == len(paths):
            return names if len(names) > 1 else [""]
    raise InputError("a folder is named twice. Name each folder once.")


def _images(kind: Kind, stored: Stored, answer: Answer, draw: bool) -> list[Image]:
    """The folder's own charts. If it has none, or some were edited, ``draw`` makes them anew."""
    folder, files = stored.folder, pictures(*(chart.name for chart in answer.charts))
    if any((folder.path / x).is_file() for x in files) and all(map(folder.is_free, files)):
        return list(_read(folder.path, answer.charts))
    with tempfile.TemporaryDirectory(prefix="simpy-rwa-") as empty:
        if draw:
            kind.draw(folder.path, Path(empty), None)
        return list(_read(Path(empty), answer.charts))


def _overlay(kind: Kind, each: list[Stored], first: Section) -> Image | None:
    """Several folders' answers to one question in one chart, if they fit in one."""
    axes = {(tuple(x.record.get("varied", ())), x.measure) for x in each}
    if not kind.has_axis or len(axes) > 1:
        return None
    main = first.answer.charts[0]
    with tempfile.TemporaryDirectory(prefix="simpy-rwa-") as empty, suppress(InputError):
        paths = [Path(empty, name) for name in pictures(main.name)]
        kind.main_chart([x.folder.path for x in each], None, paths)
        return next(_read(Path(empty), [main]))
    return None  # such as capacities at different blocking


def _read(folder: Path, charts: Iterable[Picture]) -> Iterator[Image]:
    for chart in charts:
        if (path := folder / f"{chart.name}.svg").is_file():
            kind, size, png = "image/svg+xml", path.stat().st_size, path.with_suffix(".png")
            if size > _SMALL_SVG and png.is_file() and png.stat().st_size < size:
                kind, path = "image/png", png
            yield Image(chart, kind, path.read_bytes())


def _fit_images(sections: list[Section]) -> Iterator[str]:
    """Take out the charts that make the page too large, main ones last, and say so."""
    room, every = _MOST_BYTES, [(i > 0, x, y) for x in sections for i, y in enumerate(x.images)]
    for _, section, image in sorted(every, key=lambda each: each[0]):
        if len(image.content) <= room:
            room -= len(image.content)
        else:
            section.images.remove(image)
            file = Path(section.place, f"{image.chart.name}.png")
            yield f"One chart is too large for this page. `simpy-rwa plot` draws {file}."
