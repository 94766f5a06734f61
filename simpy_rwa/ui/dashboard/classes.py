"""Blocking or dropping by class at one load: a row for each algorithm, a column for each class."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from rich.cells import cell_len
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.network.classes import Classes
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.simulation.findings import ByClass
from simpy_rwa.simulation.point import Progress
from simpy_rwa.ui.dashboard.blocking import marks_of, window
from simpy_rwa.ui.dashboard.labels import colour, fitted, letter
from simpy_rwa.ui.words import blocking_text, load_text, scientific

_BARE, _WITH_INTERVAL, _WIDEST = 11, 14, 20  # a column's width, with the space before it


class Group(NamedTuple):
    """The classes of one column."""

    name: str
    members: list[int]


def grouped(classes: Classes, most: int) -> list[Group]:
    """Each class alone, or else ``most`` groups: by bit rate, or else in the scenario's order."""
    names, rates = classes.names, [each.gbps or 0 for each in classes.members]
    if len(names) <= most:
        return [Group(name, [i]) for i, name in enumerate(names)]
    if all(rates) and len(distinct := sorted(set(rates))) >= most:
        return [
            Group(
                "–".join(dict.fromkeys(f"{x:g}" for x in part[[0, -1]])) + " Gb/s",
                [i for i, rate in enumerate(rates) if part[0] <= rate <= part[-1]],
            )
            for part in np.array_split(distinct, most)
        ]
    return [
        Group("–".join(dict.fromkeys(names[i] for i in part[[0, -1]])), part.tolist())
        for part in np.array_split(np.arange(len(names)), most)
    ]


def class_lines(
    sweep: Sweep,
    running: Mapping[Cell, Progress],
    at: Cell,
    width: int,
    height: int,
    title: str = "By class",
    dropping: bool = False,
) -> list[Text]:
    """For the case and load of ``at``: as many algorithms as fit, with its own among them."""
    case, classes = at.case, at.case.network.classes
    cells = [cell for cell in sweep.asked if (cell.case, cell.load) == (case, at.load)]
    room = height - 1 - bool(case.values or len(cells) >= height)
    if len(classes) < 2 or room < 1:
        return []
    rows = window(cells.index(at), room, len(cells))
    notes = [f"With {case.label}:"] * bool(case.values)
    if len(rows) < len(cells):  # first, since a long label may be cut
        notes.insert(0, f"Showing {len(rows)} of {len(cells)} algorithms; classes.csv has all.")
    lines = [Text(printable(" ".join(notes)))] if notes else []
    names = [f"{letter(row)} {cell.algorithm.label}" for row, cell in enumerate(cells)]
    head = f"{title}, {load_text(at.load)} Erlangs"
    left = max(len(head), min(width // 4, max(map(cell_len, names))))
    groups = grouped(classes, max(1, (width - left) // _BARE))
    if len(groups) < len(classes):  # the name of a group needs room
        groups = grouped(classes, max(1, (width - left) // _WITH_INTERVAL))
    column = max(_BARE, min(_WIDEST, (width - left) // len(groups)))
    heads = (_right(group.name, column) for group in groups)
    lines.append(Text.assemble(fitted(head, left), *heads, style="bold"))
    for row in rows:
        texts, style = ["·"] * len(groups), "dim"
        if (outcome := sweep.answers.get(cells[row])) and outcome.by_class:
            found, marks = outcome.by_class, marks_of(outcome)
            texts = [_figure(found, group, column, dropping) + marks for group in groups]
            style = ""
        elif (latest := running.get(cells[row])) and latest.by_class:
            texts = ["~" + _figure(latest.by_class, x, column, dropping) for x in groups]
            style = "italic bold"
        figures = ((f" {text:>{column - 1}}", style) for text in texts)
        lines.append(Text.assemble(fitted(names[row], left, colour(row)), *figures))
    return lines


def _figure(found: ByClass, group: Group, column: int, dropping: bool) -> str:
    """A group has no interval, since only those of single classes are measured."""
    first, *others = group.members
    estimate = None if others else (found.dropping if dropping else found.blocking)[first]
    if estimate and (column >= _WITH_INTERVAL or estimate.few):
        return blocking_text(estimate, False).replace(" ±", "±")
    requests = sum(found.requests[i] for i in group.members)
    blocked = sum(found.blocked[i] for i in group.members)
    lost, among = blocked, requests
    if dropping:
        lost, among = sum(found.dropped[i] for i in group.members), requests - blocked
    return scientific(lost / among) if among else "no data"


def _right(name: str, width: int) -> Text:
    text = Text(printable(name).replace("\n", " "))
    text.truncate(width - 1, overflow="ellipsis")
    text.align("right", width)
    return text
