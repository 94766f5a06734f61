"""What a report needs that only a running command knows. It is kept in the command's record."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from rich.text import Text

from simpy_rwa.network.network import Network
from simpy_rwa.study.runner import input_files
from simpy_rwa.study.status import QuestionProgress, Status
from simpy_rwa.ui.dashboard.remedies import Invocation
from simpy_rwa.ui.facts import fact_lines
from simpy_rwa.ui.report.paths import without_folders
from simpy_rwa.ui.views import view_of

_UNWRAPPED = 5000  # columns, so that each sentence is one line
_IN_THE_FOLDER = Invocation((".",), Path())
_MOST_LINKS = 100
# Remarks that belong to the terminal's tables. The report has tables and headlines of its own.
_OF_THE_SCREEN = re.compile(
    r".*\.csv has all\.|Risks on one line .*|[\d,]+ points are .*|The \w+ blocking seen is .*"
    r"|That must also hold .*"
)
_KINDS = {"bold": "answer", "yellow": "caution"}


def notes_of(progress: QuestionProgress[Any], status: Status) -> dict[str, Any]:
    """The closing sentences, what ``check`` says, and the first case's links."""
    scenario = status.scenario
    closing = view_of(progress).closing(progress, status, _UNWRAPPED, _IN_THE_FOLDER)
    folders = [str(path.parent) for path in input_files(scenario) if path.is_absolute()]
    _, *facts = fact_lines(scenario)
    notices = dict.fromkeys([*scenario.notices, *status.warnings])
    return {
        "sentences": list(sentences(closing)),
        "facts": [_named(line) for line in facts],
        "notices": [without_folders(text, folders) for text in notices],
        "network": _network(scenario.cases[0].network) | {"case": scenario.cases[0].label},
    }


def sentences(closing: Iterable[Text | str]) -> Iterator[dict[str, str]]:
    """The prose among a view's closing lines, without its tables.

    A sentence has one style, which gives its kind. It ends with a full stop, or with a colon if a
    command follows. A table's row has several styles, and its head has padded columns.
    """
    lines = [Text(line) if isinstance(line, str) else line for line in closing]
    for line, following in pairwise([*lines, Text()]):
        text, kind = line.plain, _KINDS.get(str(line.style), "finding")
        if line.spans or "   " in text or _OF_THE_SCREEN.fullmatch(text):
            continue
        if following.plain.lstrip().startswith("simpy-rwa ") and text.endswith(":"):
            yield {"kind": kind, "text": text, "command": following.plain.strip()}
        elif text.endswith("."):
            yield {"kind": kind, "text": text}


def _named(line: str) -> list[str]:
    """A line of ``check`` as its name and its text. A line that goes on has no name."""
    name, *text = re.split(r" {2,}", line, maxsplit=1)
    return [name, *text] if text else ["", name]


def _network(network: Network) -> dict[str, Any]:
    km, fibers = network.by_span(network.km).tolist(), network.by_span(network.fibers).tolist()
    links = [
        [network.span_label(i), None if math.isnan(km[i]) else km[i], fibers[i]]
        for i in range(min(len(km), _MOST_LINKS))
    ]
    return {"name": network.topology.name, "links": links, "more": len(km) - len(links)}
