"""Loads as the scenario stated them: per wavelength, channel, pair or node."""

from dataclasses import replace

from simpy_rwa.output.charts.arrangement import Place, case_of
from simpy_rwa.output.charts.chart import Chart
from simpy_rwa.results.reading import Row

_COLUMN = "load_per_"


def as_stated(chart: Chart, rows: list[Row]) -> Chart:
    """The chart with the loads of ``rows`` in their stated unit, if they all have the same one."""
    columns = {column for row in rows for column in row if str(column).startswith(_COLUMN)}
    if len(columns) != 1:
        return chart
    (column,) = columns
    try:
        stated = {(case_of(x["case"]), f"{x['load']:.9g}"): float(x[column]) for x in rows}
    except (KeyError, TypeError, ValueError):
        return chart

    def load(place: Place) -> float | None:
        return stated.get((case_of(place), f"{place['load']:.9g}"))

    if any(load(value.place) is None for value in chart.values):
        return chart
    return replace(
        chart,
        values=[x._replace(place=x.place | {"load": load(x.place)}) for x in chart.values],
        bounds=[
            x._replace(place=x.place | {"load": load(x.place)})
            for x in chart.bounds
            if load(x.place)
        ],
        unit=f"Erlangs per {column.removeprefix(_COLUMN)}",
    )
