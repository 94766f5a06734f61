"""The lists that the Python interface returns. What shows them is imported only when needed."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from yaml.representer import Representer, SafeRepresenter

from simpy_rwa.results.reading import Row
from simpy_rwa.ui.notebook.files import Files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from simpy_rwa.ui.notebook.table import Table


class Rows(list[Row]):
    """A list of dicts, which IPython and notebooks show as a table."""

    # The defaults are here for pickles of earlier releases, which lack these.
    _varied: Sequence[str] = ()
    _measured = "blocking"

    def __init__(
        self, rows: Iterable[Row] = (), varied: Sequence[str] = (), measured: str = "blocking"
    ) -> None:
        super().__init__(rows)
        self._varied, self._measured = varied, measured

    def _table(self) -> "Table | None":
        """None if there are no rows, or if the user has put something else in their place."""
        from simpy_rwa.ui.notebook.table import Table

        with suppress(AttributeError, TypeError, ValueError):
            return Table(self, self._measured, self._varied) if self else None
        return None

    def _repr_html_(self) -> str | None:
        return table.html() if (table := self._table()) else None

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(table.text() if (table := self._table()) else repr(self))


class PlottedRows(Rows):
    """A list of dicts that shows as a table, and whose figures ``plot`` draws."""

    _files: Files | None = None

    def __init__(self, *args: Any, files: Files | None = None, **more: Any) -> None:
        super().__init__(*args, **more)
        self._files = files

    def plot(
        self, figure: str | None = None, *, x: str | None = None, title: bool = True
    ) -> "Figure":
        """A matplotlib figure of the whole run, even if you have changed the rows since.

        ``figure`` is the name of a picture in a results folder, such as ``"utilisation"``. The
        default is the main one. ``x`` is the key along the x axis, as with ``simpy-rwa plot --x``.
        ``title=False`` leaves out the title and the small print, for a paper.
        """
        from simpy_rwa.ui.figures.canvas import titles
        from simpy_rwa.ui.notebook.plot import plot

        with titles(title):
            return plot(self._files or {}, figure, x)


# PyYAML would refuse a subclass of list, or write it as a Python object.
for _writer in (SafeRepresenter, Representer):
    _writer.add_multi_representer(Rows, SafeRepresenter.represent_list)
