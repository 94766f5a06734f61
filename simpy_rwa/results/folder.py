"""A results folder, which knows which files are its own. Every command writes through it.

A file is the folder's own if its name and the digest of its content are in the folder's list.
Any other file is the user's, and is never replaced or removed. Nor is a file that is being read.
"""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath

from simpy_rwa.cache import cache_folder, digest, file_digest
from simpy_rwa.errors import located
from simpy_rwa.files import remove, replacing, unwritable
from simpy_rwa.results.earlier import earlier_files, looks_like

LIST = ".simpy-rwa-files"
_UNLISTED = "previous"  # the subfolder for files that were only recognised by their content


class Folder:
    """Files are named by their paths within it. ``reading`` is the command's input files.

    The list has a line ``written DIGEST NAME`` or ``recognised DIGEST NAME`` for each version of a
    file. A line is added before its file appears, so a run that is killed disowns nothing.
    """

    def __init__(
        self,
        path: Path,
        notice: Callable[[str], None],
        reading: Iterable[Path] = (),
        listed_in: Path | None = None,
    ) -> None:
        self.path, self.notice, self.reading = path, notice, list(reading)
        self._list = listed_in or path / LIST
        self._versions: dict[str, dict[str, str]] = {}  # how each is known, by name and digest
        self._unsaved: list[str] = []
        self._set_aside = 0
        with suppress(OSError):
            for line in self._list.read_text("utf-8", "surrogateescape").split("\n"):
                with suppress(ValueError):  # a line may have been cut short
                    how, content, name = line.split(" ", 2)
                    self._versions.setdefault(name, {})[content] = how
        for name in [] if listed_in else list(earlier_files(path, set(self._versions))):
            self._enter("recognised", file_digest(str(path / name)), name)

    def is_read(self, name: str) -> bool:
        path = self.path / name
        return path.exists() and any(x.exists() and path.samefile(x) for x in self.reading)

    def is_free(self, name: str) -> bool:
        """Whether that name may be written: it holds nothing, or our own file and no input."""
        return not os.path.lexists(self.path / name) or (
            not self.is_read(name) and self._known_as(name) is not None
        )

    def guard(self, names: Iterable[str], flag: str = "--out") -> None:
        """Refuse to go on unless all of those names may be written."""
        for name in (name for name in names if not self.is_free(name)):
            if self.is_read(name):
                problem = "is an input, and the command would replace this file. Use a copy of it"
            elif name in self._versions:
                problem = "would be overwritten, and has changed since simpy-rwa wrote it. Move it"
            elif ".previous" in name:
                problem = "would be overwritten, and may be an answer that was kept. Move it"
            else:
                problem = "would be overwritten, and simpy-rwa did not write it. Move it"
            raise located(self.path / name, None, f"{problem}, or choose another {flag}.")

    def guard_removal(self, patterns: Iterable[str]) -> None:
        """Refuse to go on if ``remove_own`` would have to leave one of our files, as an input."""
        self.guard(x for x in self._matching(patterns) if self.is_read(x) and self._known_as(x))

    @contextmanager
    def replacing(self, name: str) -> Iterator[Path]:
        """Yield a scratch path, which becomes that file once the block has ended well."""
        with replacing(self.path / name) as scratch:
            yield scratch
            self.guard([name])
            content = file_digest(str(scratch))
            if self._known_as(name) == "recognised" and content != self._content(name):
                self._put_aside(name)
            self._enter("written", content, name)
            self._save()

    def write(self, name: str, text: str | Iterable[str]) -> None:
        with self.replacing(name) as scratch, scratch.open("w", encoding="utf-8", newline="") as to:
            to.writelines([text] if isinstance(text, str) else text)

    def receive(self, make: Callable[[Path], Iterable[Path]]) -> list[Path]:
        """Let ``make`` write files in an empty folder, and then take all of them or none."""
        with tempfile.TemporaryDirectory(prefix="simpy-rwa-") as empty:
            made = list(make(Path(empty)))
            self.guard(path.name for path in made)
            for path in made:
                with self.replacing(path.name) as scratch:
                    shutil.copyfile(path, scratch)
        return [self.path / path.name for path in made]

    def remove_own(self, patterns: Iterable[str]) -> None:
        """Remove those of our own files that match, unless they are being read."""
        for name in self._matching(patterns):
            if self.is_free(name):
                if self._known_as(name) == "recognised":
                    self._put_aside(name)
                remove(self.path / name)

    def keep(self, names: Sequence[str]) -> list[str]:
        """Copy files to new names, such as ``results.previous-2.csv``, and return those.

        They get the same number. The copies are not listed, so no command touches them again.
        """
        names = [name for name in names if (self.path / name).is_file()]
        marks = (".previous" + f"-{number}" * (number > 1) for number in count(1))
        choices = ([_marked(name, mark) for name in names] for mark in marks)
        kept = next(x for x in choices if not any(os.path.lexists(self.path / y) for y in x))
        for name, copy in zip(names, kept, strict=True):
            with replacing(self.path / copy) as scratch:
                shutil.copyfile(self.path / name, scratch)
            self._enter("written", self._content(name), name)  # it needs no second copy
        return kept

    def _matching(self, patterns: Iterable[str]) -> list[str]:
        paths = (path for pattern in patterns for path in self.path.glob(pattern))
        return [path.relative_to(self.path).as_posix() for path in paths]

    def _content(self, name: str) -> str:
        path = self.path / name
        return file_digest(str(path)) if path.is_file() and not path.is_symlink() else ""

    def _known_as(self, name: str) -> str | None:
        return self._versions[name].get(self._content(name)) if name in self._versions else None

    def _put_aside(self, name: str) -> None:
        marks = (f"-{number}" * (number > 1) for number in count(1))
        places = (self.path / _UNLISTED / _marked(name, mark) for mark in marks)
        place = next(x for x in places if not os.path.lexists(x))
        try:
            place.parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).rename(place)
        except OSError as error:
            raise unwritable(place, error) from None
        self._set_aside += 1
        if self._set_aside == 1:
            self.notice(
                f"some files in {self.path} look like ours but are not in its list, as after an "
                f"earlier release. Those that are replaced are kept in {self.path / _UNLISTED}."
            )

    def _enter(self, how: str, content: str, name: str) -> None:
        if content and self._versions.setdefault(name, {}).get(content) != how:
            self._versions[name][content] = how
            self._unsaved.append(f"\n{how} {content} {name}")

    def _save(self) -> None:
        self._list.parent.mkdir(parents=True, exist_ok=True)
        with self._list.open("a", encoding="utf-8", errors="surrogateescape") as file:
            file.write("".join(self._unsaved))
        self._unsaved.clear()


def _marked(name: str, mark: str) -> str:
    path = PurePosixPath(name)
    return str(path.with_name(f"{path.stem}{mark}{path.suffix}"))


class NamedFile:
    """One file that the user named with ``flag``, which is refused at once if it is not free.

    ``kind`` is a pattern of ``earlier.py``: only a file of the same kind is replaced. Outside a
    results folder the list is in the cache, so that none is left among the user's files.
    """

    def __init__(
        self,
        path: Path,
        flag: str,
        kind: bytes,
        notice: Callable[[str], None],
        reading: Iterable[Path],
    ) -> None:
        self.path, parent = path, path.parent
        root = next((x for x in (parent, parent.parent) if (x / LIST).is_file()), None)
        cached = None if root else cache_folder() / "written" / digest(str(parent.resolve()))
        self._folder = folder = Folder(root or parent, notice, reading, cached)
        self._name = name = path.relative_to(folder.path).as_posix()
        if not looks_like(path, kind):
            if folder._known_as(name) and not folder.is_read(name):
                raise located(path, None, f"holds other results. Choose another {flag}.")
        elif name not in folder._versions:
            folder._enter("recognised", folder._content(name), name)
        folder.guard([name], flag)

    def write(self, text: str) -> None:
        """Write an answer. A different one that was there is kept."""
        with self._folder.replacing(self._name) as scratch:
            scratch.write_text(text, encoding="utf-8", newline="")
            self._keep_if_unlike(scratch)

    def draw(self, make: Callable[[Path], object]) -> None:
        """Let ``make`` draw the picture, at the path that it is given."""
        with tempfile.TemporaryDirectory(prefix="simpy-rwa-") as empty:
            make(made := Path(empty, self.path.name))
            with self._folder.replacing(self._name) as scratch:
                shutil.copyfile(made, scratch)
                if self._folder._known_as(self._name) == "recognised":
                    self._keep_if_unlike(scratch)

    def _keep_if_unlike(self, new: Path) -> None:
        folder, name = self._folder, self._name
        folder.guard([name])
        if folder._content(name) not in ("", file_digest(str(new))):
            (kept,) = folder.keep([name])
            folder.notice(f"replaced {self.path}; the old file is now {folder.path / kept}.")
