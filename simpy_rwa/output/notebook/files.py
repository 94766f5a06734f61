"""An answer's files, kept in memory.

Figures are drawn from a folder's files. By the time one is asked for, the folder may be gone, or
may hold a later run.
"""

import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from simpy_rwa.output.answer import Answer
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.outputs import Outputs

Files = dict[str, bytes]  # compressed, by name


class Shown(NamedTuple):
    """What a question's rows need to show its answer, and to draw its charts."""

    answer: Answer | None
    files: Files
    draw: Callable[[Path, Path, str | None], object]
    has_axis: bool
    charts: tuple[str, ...]


def kept_files(folder: Folder, outputs: Outputs) -> Files:
    """Without the traces, which are large and are not drawn, and without any file of the user's."""
    names = (outputs.record, *outputs.answer, *outputs.details)
    own = (name for name in names if (folder.path / name).is_file() and folder.is_free(name))
    return {name: zlib.compress((folder.path / name).read_bytes(), 1) for name in own}


@contextmanager
def as_folder(files: Files) -> Iterator[Path]:
    """A temporary folder that holds those files."""
    with tempfile.TemporaryDirectory(prefix="simpy-rwa-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(zlib.decompress(content))
        yield Path(folder)
