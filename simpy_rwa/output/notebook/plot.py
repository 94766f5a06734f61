"""One of a folder's figures, as a matplotlib figure. Importing this loads matplotlib.

pyplot is never used, since importing it or making a figure with it would choose a backend.
"""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from simpy_rwa.errors import InputError, unknown
from simpy_rwa.output.charts import canvas
from simpy_rwa.output.notebook.files import Shown, as_folder
from simpy_rwa.output.notebook.kernel import notebook_shell

_SCREEN_DPI = 100
_OF_FILES = ("savefig.", "pdf.", "ps.", "svg.", "pgf.")  # the user's own settings, for savefig


class Plot(Figure):
    """A figure that keeps its looks whenever it is drawn, and that a notebook can show."""

    _shown = False

    # matplotlib makes ticks, and finds fonts, only when it draws or measures them.
    def draw(self, renderer: Any) -> None:
        with canvas.styled(apart_from=_OF_FILES):
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **options: Any) -> Any:
        with canvas.styled(apart_from=_OF_FILES):
            return super().get_tightbbox(*args, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """IPython uses this until pyplot or ``%matplotlib`` gives it a way of its own."""
        with canvas.styled():
            self.savefig(png := io.BytesIO(), format="png", dpi=2 * _SCREEN_DPI)
        return png.getvalue(), {"width": round(self.get_figwidth() * _SCREEN_DPI)}

    def _repr_mimebundle_(self, **_: Any) -> None:
        """IPython calls this whenever it shows the figure, in whichever way."""
        self._shown = True


class _Drawn(Exception):
    """Ends the drawing of a folder's figures, once the wanted one is there."""

    def __init__(self, figure: Plot) -> None:
        self.figure = figure


def plot(shown: Shown | None, name: str | None, x: str | None) -> Figure:
    """The figure that a folder would have as ``name``.png. The default is its first, main one."""
    if shown is None:
        raise InputError("these rows have no figures. Plot the results that a run returned.")
    if x is not None and not shown.has_axis:
        raise InputError("x is only for the figures of run and capacity. Leave it out.")
    others: list[str] = []

    @contextmanager
    def unsaved(paths: Sequence[Path], size: tuple[float, float]) -> Iterator[Figure]:
        yield (figure := Plot(figsize=size, layout="constrained"))
        if name in (None, paths[0].stem):
            raise _Drawn(figure)
        others.append(paths[0].stem)

    before = canvas.PAPER.set(unsaved)
    try:
        with as_folder(shown.files) as folder:
            shown.draw(folder, folder, x if x is None else str(x))
    except _Drawn as drawn:
        _show_after_cell(drawn.figure)
        return drawn.figure
    except InputError as error:
        raise InputError(str(error).replace("--x: ", "x: ", 1)) from None
    finally:
        canvas.PAPER.reset(before)
    if name in shown.charts:
        raise InputError(f"these results have no {name} figure. Use one of: {', '.join(others)}.")
    raise InputError(unknown("figure", name, others))


def _show_after_cell(figure: Plot) -> None:
    """As pyplot does, so that a figure made in a loop is seen. But not if the cell shows it."""
    if not (shell := notebook_shell()):
        return
    from IPython.display import display

    def show() -> None:
        shell.events.unregister("post_execute", show)
        if not figure._shown:
            display(figure)

    shell.events.register("post_execute", show)
