"""Putting figures into results folders. Importing this loads matplotlib."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from simpy_rwa.results.earlier import PICTURE
from simpy_rwa.results.folder import Folder, NamedFile
from simpy_rwa.ui.figures.canvas import both_kinds
from simpy_rwa.ui.figures.folder import check_axis, plot_overlay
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
    return draw(Folder(folder, note), answered or VIEWS[:1], x)


def plot_together(folders: list[Path], x: str | None, out: Path | None) -> list[Path]:
    """Draw several folders in one picture: in ``out``, or else in the first folder."""
    if out:
        NamedFile(out, "--out", PICTURE, note, ()).draw(lambda to: plot_overlay(folders, x, [to]))
        return [out]
    first = Folder(folders[0], note)
    return first.receive(lambda to: plot_overlay(folders, x, both_kinds(to, "overlay")))
