"""What the terminal and the figures need to know of a question."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from rich.text import Text

from simpy_rwa.results.answer import Outputs
from simpy_rwa.study.status import QuestionProgress, Status
from simpy_rwa.ui.dashboard.remedies import Invocation

P = TypeVar("P", bound=QuestionProgress[Any])


class View(ABC, Generic[P]):
    """How one question is shown: while it runs, when it ends, and in pictures."""

    shows: ClassVar[type]  # the question's kind of progress
    outputs: ClassVar[Outputs]
    main_files: ClassVar[str]  # for the last line of a run

    @abstractmethod
    def live(self, progress: P, status: Status, width: int, height: int) -> list[Text]:
        """The body of the dashboard."""

    @abstractmethod
    def news(self, progress: P, status: Status, told: set[Hashable]) -> Iterable[str]:
        """Plain lines of progress, on whatever is not yet in ``told``. See ``first``."""

    def files(self, progress: P, folder: Path) -> str:
        """Those that the last line of this run names."""
        return self.main_files

    def hint(self, progress: P, status: Status) -> str | None:
        """Advice that is worth giving while the run goes on."""
        return None

    @abstractmethod
    def closing(
        self, progress: P, status: Status, width: int, run: Invocation | None
    ) -> Iterable[Text | str]:
        """What stays on the screen, if anything was finished.

        The report repeats its sentences: ``ui/report/notes.py`` says how it knows them.
        """

    @abstractmethod
    def draw(self, folder: Path, to: Path, x: str | None) -> list[Path]:
        """Draw a folder's figures in ``to``. Import matplotlib only here, since it is slow."""


def first(subject: Hashable, told: set[Hashable]) -> bool:
    """Whether this is the first time that ``subject`` comes up. It is added to ``told``."""
    new = subject not in told
    told.add(subject)
    return new
