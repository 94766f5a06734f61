"""Replacing the answer that a folder holds, without losing the one before it."""

import csv
import json
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from simpy_rwa.errors import counted, listed
from simpy_rwa.results.folder import Folder

REPORT, ANSWERS = "report.html", "answer.json"  # each of all the answers in a folder


@dataclass(frozen=True)
class Outputs:
    """The files of one question."""

    record: str
    # The files of the answer itself, main table first, with the columns that identify a row.
    # With no columns, any change in the text makes it a different answer.
    answer: Mapping[str, tuple[str, ...]]
    details: tuple[str, ...] = ()  # patterns of the files that only describe the answer
    figures: tuple[str, ...] = ()  # the same for pictures, without their endings

    @property
    def table(self) -> str:
        return next(iter(self.answer))


def pictures(*figures: str) -> list[str]:
    """The file names of some figures."""
    return [f"{name}.{ending}" for name in figures for ending in ("png", "svg")]


def holds_complete_answer(folder: Folder, outputs: Outputs) -> bool:
    with suppress(OSError, ValueError, LookupError, TypeError):
        complete = json.loads((folder.path / outputs.record).read_bytes())["complete"]
        return bool(complete) and (folder.path / outputs.table).is_file()
    return False


def replace_answer(folder: Folder, outputs: Outputs, texts: Mapping[str, str]) -> None:
    """Write the answer and its record, and remove whatever described the one before."""
    folder.guard(texts)
    lost = {name: _lost(folder, name, texts[name], by) for name, by in outputs.answer.items()}
    if any(lost.values()):
        kept = folder.keep([*outputs.answer, outputs.record])
        what = f"the answer that {folder.path}"
        if outputs.answer[outputs.table]:
            what = f"{counted(lost[outputs.table], 'row')} that {folder.path / outputs.table}"
        folder.notice(
            f"replaced {what} held; the old answer is now in {listed(kept)}. "
            "To keep several answers apart, give each its own --out."
        )
    folder.remove_own([REPORT, *outputs.details, *pictures(*outputs.figures)])
    for name, text in texts.items():
        folder.write(name, text)


def _lost(folder: Folder, name: str, new: str, identity: tuple[str, ...]) -> int:
    """How many of a file's rows the new text lacks. With no ``identity``, the file is one row."""

    def rows(text: str) -> Counter[tuple[str | None, ...]]:
        return Counter(tuple(map(row.get, identity)) for row in csv.DictReader(text.split("\n")))

    if not (folder.path / name).exists():
        return 0
    old = (folder.path / name).read_bytes().decode(errors="replace")
    with suppress(csv.Error):
        if identity:
            return (rows(old) - rows(new)).total()
    return int(old != new)
