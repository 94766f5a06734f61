"""The report's figures. Each is an image within the page, so its text can never be markup."""

import base64
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from simpy_rwa.errors import InputError
from simpy_rwa.ui.report.answers import Answer

MOST_BYTES = 1_800_000  # of all figures, which is a third more in the page
_SMALL_SVG = 300_000  # bytes; a larger one gives way to its PNG, if that is smaller


class Picture(NamedTuple):
    name: str
    caption: str
    kind: str  # its media type
    content: bytes

    @property
    def address(self) -> str:
        return f"data:{self.kind};base64,{base64.b64encode(self.content).decode()}"


def pictures_of(answer: Answer, draw: bool) -> list[Picture]:
    """The folder's own figures. If it has none, or some were edited, ``draw`` makes them anew."""
    folder = answer.folder
    names = answer.figures()
    files = [f"{name}.{ending}" for name in names for ending in ("svg", "png")]
    if (folder.path / files[0]).is_file() and all(map(folder.is_free, files)):
        return list(_read(folder.path, names, answer))
    if not draw:
        return []
    with tempfile.TemporaryDirectory(prefix="simpy-rwa-") as empty:
        answer.view.draw(folder.path, Path(empty), None)
        return list(_read(Path(empty), names, answer))


def overlay(answers: list[Answer]) -> Picture | None:
    """Several folders' answers to one question in one figure, if they fit in one."""
    from simpy_rwa.ui.figures.canvas import both_kinds
    from simpy_rwa.ui.figures.folder import plot_blocking, plot_capacity

    axes = {tuple(each.record.get("varied", ())) for each in answers}
    if len(answers) < 2 or len(axes) > 1 or not answers[0].overlaid:
        return None
    name = next(iter(answers[0].captions))
    plot = plot_blocking if name == "blocking" else plot_capacity
    with tempfile.TemporaryDirectory(prefix="simpy-rwa-") as empty:
        try:
            plot([each.folder.path for each in answers], None, both_kinds(Path(empty), name))
        except InputError:  # such as capacities at different blocking
            return None
        return next(_read(Path(empty), [name], answers[0]))


def _read(folder: Path, names: list[str], answer: Answer) -> Iterator[Picture]:
    for name in names:
        if (path := folder / f"{name}.svg").is_file():
            kind, size, png = "image/svg+xml", path.stat().st_size, folder / f"{name}.png"
            if size > _SMALL_SVG and png.is_file() and png.stat().st_size < size:
                kind, path = "image/png", png
            yield Picture(name, answer.caption(name), kind, path.read_bytes())
