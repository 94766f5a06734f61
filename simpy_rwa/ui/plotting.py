"""Putting figures and reports into results folders. Importing this loads matplotlib."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from simpy_rwa.results.answer import REPORT
from simpy_rwa.results.earlier import PAGE, PICTURE
from simpy_rwa.results.folder import Folder, NamedFile
from simpy_rwa.ui.figures.canvas import both_kinds
from simpy_rwa.ui.figures.folder import check_axis, plot_overlay
from simpy_rwa.ui.report.page import page
from simpy_rwa.ui.terminal import note
from simpy_rwa.ui.views import VIEWS
from simpy_rwa.ui.views.view import View


def draw(folder: Folder, views: Iterable[View[Any]], x: str | None = None) -> list[Path]:
    return folder.receive(lambda to: [y for view in views for y in view.draw(folder.path, to, x)])


def plot_folder(folder: Path, x: str | None = None) -> list[Path]:
    """Draw the figures of every answer in a folder. ``x`` is the key along their axis."""
    check_axis(folder, x)
    answered = [
        view
        for view in VIEWS
        if all((folder / name).is_file() for name in (view.outputs.table, view.outputs.record))
    ]
    # With no record, a sweep's table alone will do; if that is missing too, its view says so.
    paths = draw(own := Folder(folder, note), answered or VIEWS[:1], x)
    if not (folder / REPORT).exists():
        return paths
    if answered and own.is_free(REPORT):
        return [*paths, write_report(own)]
    note(f"{folder / REPORT} is left as it is, without the new figures.")
    return paths


def plot_together(folders: list[Path], x: str | None, out: Path | None) -> list[Path]:
    """Draw several folders in one picture: in ``out``, or else in the first folder."""
    if out:
        NamedFile(out, "--out", PICTURE, note, ()).draw(lambda to: plot_overlay(folders, x, [to]))
        return [out]
    first = Folder(folders[0], note)
    return first.receive(lambda to: plot_overlay(folders, x, both_kinds(to, "overlay")))


def write_report(folder: Folder, draw: bool = True) -> Path:
    """Write the report of every answer in a folder. ``draw`` makes the figures that it lacks."""
    folder.guard([REPORT])
    folder.write(REPORT, page([folder.path], folder.notice, draw))
    return folder.path / REPORT


def report(folders: list[Path], out: Path | None) -> Path:
    """Write one folder's report, or several folders' side by side."""
    if len(folders) == 1 and not out:
        return write_report(Folder(folders[0], note))
    file = NamedFile(out or Path("comparison.html"), "--out", PAGE, note, ())
    file.draw(lambda to: to.write_bytes(page(folders, note).encode()))
    return file.path
