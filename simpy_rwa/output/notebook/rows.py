"""The lists that the Python interface returns. What shows them is imported only when needed."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from yaml.representer import Representer, SafeRepresenter

from simpy_rwa.output.notebook.files import Shown
from simpy_rwa.results.reading import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from simpy_rwa.output.notebook.table import RowTable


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

    def _table(self) -> "RowTable | None":
        """None if there are no rows, or if the user has put something else in their place."""
        from simpy_rwa.output.notebook.table import RowTable

        with suppress(AttributeError, TypeError, ValueError):
            return RowTable(self, self._measured, self._varied) if self else None
        return None

    def _repr_html_(self) -> str | None:
        return table.html() if (table := self._table()) else None

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(table.text() if (table := self._table()) else repr(self))


class PlottedRows(Rows):
    """A list of dicts that shows as a table, and whose figures ``plot`` draws."""

    _shown: Shown | None = None

    def __init__(self, *args: Any, shown: Shown | None = None, **more: Any) -> None:
        super().__init__(*args, **more)
        self._shown = shown

    @property
    def answer(self) -> dict[str, Any]:
        """What was found, in sentences and tables, as ``answer.json`` holds it."""
        return self._shown.answer.plain() if self._shown and self._shown.answer else {}

    def _repr_html_(self) -> str | None:
        from simpy_rwa.output.html.page import fragment

        rows = super()._repr_html_()
        if not (rows and self._shown and self._shown.answer):
            return rows
        return f"{fragment(self._shown.answer)}<details><summary>The rows</summary>{rows}</details>"

    def plot(
        self, figure: str | None = None, *, x: str | None = None, title: bool = True
    ) -> "Figure":
        """A matplotlib figure of the whole run, even if you have changed the rows since.

        ``figure`` is the name of a picture in a results folder, such as ``"utilisation"``. The
        default is the main one. ``x`` is the key along the x axis, as with ``simpy-rwa plot --x``.
        ``title=False`` leaves out the title and the small print, for a paper.
        """
        from simpy_rwa.output.charts.canvas import titles
        from simpy_rwa.output.notebook.plot import plot

        with titles(title):
            return plot(self._shown, figure, x)


# PyYAML would refuse a subclass of list, or write it as a Python object.
for _writer in (SafeRepresenter, Representer):
    _writer.add_multi_representer(Rows, SafeRepresenter.represent_list)
