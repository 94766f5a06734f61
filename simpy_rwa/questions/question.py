"""What every question is, and its answer as a folder holds it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from simpy_rwa.output.answer import Answer, Part, Statement
from simpy_rwa.output.cautions import caution_statements
from simpy_rwa.questions import NAMES, part_of
from simpy_rwa.questions.measures import MEASURES, Measure
from simpy_rwa.questions.opening import Asking
from simpy_rwa.questions.status import QuestionProgress
from simpy_rwa.results.finished import Finished
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.outputs import Outputs
from simpy_rwa.results.reading import Row, read_record, read_table, subtitle
from simpy_rwa.scenario.case import Scenario

if TYPE_CHECKING:
    from simpy_rwa.questions.runner import Runner

F = TypeVar("F", bound=Finished[Any, Any])


class Stored:
    """One question's files in a folder."""

    def __init__(self, folder: Folder, outputs: Outputs) -> None:
        self.folder, self.outputs = folder, outputs
        self.record = read_record(folder.path / outputs.record)

    @cached_property
    def rows(self) -> list[Row]:
        """Those of the main table."""
        return read_table(self.folder.path / self.outputs.table, (), (), self.outputs.record)

    def details(self, file: str) -> list[Row]:
        """The rows of another table. A user's own file of that name is not read."""
        path = self.folder.path / file
        return read_table(path, (), (), self.outputs.record) if self.folder.is_free(file) else []

    @property
    def measure(self) -> Measure:
        return MEASURES[self.record.get("measure", "requests")]

    def answer(self, asked: str, parts: Iterable[Part], *flags: str) -> Answer:
        """``flags`` are those that ask the same question again."""
        record, name = self.record, Path(self.outputs.record).stem
        title = record.get("title") or record["scenario"].get("description") or record["name"]
        if title == record["name"]:
            title = f"Network study “{record['name']}”"
        answer = Answer(name, asked, str(title), subtitle(record), flags)
        return answer.adding([*self._doubts(), *parts, *caution_statements(self.rows)])

    def _doubts(self) -> Iterator[Statement]:
        if not self.record["complete"]:
            text = "The run did not finish. This is the part that was done."
            yield Statement("unfinished", "caution", text)
        if not self.folder.is_free(self.outputs.table):
            text = (
                f"{self.outputs.table} was edited after the run, and this rests on the edited file."
            )
            yield Statement("edited", "caution", text)


class Question(ABC, Generic[F]):
    """Something that can be asked of a scenario. An instance is answered once, by a ``Runner``.

    Its answer and its charts are made from the files that it wrote. So they can be made again
    later, also for the folders of earlier releases.
    """

    outputs: ClassVar[Outputs]
    has_axis: ClassVar[bool] = False  # its main chart has an x axis, and can hold several folders
    unused: ClassVar[tuple[str, ...]] = ("loads", "requests")  # of the facts that ``check`` gives
    progress: QuestionProgress[F] | None = None  # set by ``compute``, once it knows what it asks

    scenario: Scenario

    @abstractmethod
    def __init__(self, asking: Asking) -> None:
        """Check the scenario, and the further arguments that the question's flags name."""

    def details(self, folder: Folder) -> Iterable[str]:
        """The names that ``write_details`` may write. Override this if any is a pattern."""
        return self.outputs.details

    def figures(self, folder: Folder) -> Iterable[str]:
        """The charts that may be drawn of the answer."""
        return self.outputs.figures

    @abstractmethod
    def compute(self, runner: "Runner") -> None:
        """Find the answer. ``progress.finished`` must hold as much of it as is known."""

    @abstractmethod
    def texts(self, finished: F, folder: Folder) -> dict[str, str]:
        """The text of each file of ``outputs.answer``, and of the record."""

    def write_details(self, finished: F, folder: Folder) -> None:
        """Write the files that describe the answer, if it has any."""

    @staticmethod
    @abstractmethod
    def answer(stored: Stored) -> Answer:
        """What the files say."""

    def remarks(self, finished: F, workers: int) -> Iterable[Part]:
        """What only the running question knows. It is added to the answer."""
        return ()

    @classmethod
    def name(cls) -> str:
        return Path(cls.outputs.record).stem

    @classmethod
    def draw(cls, folder: Path, to: Path, x: str | None) -> list[Path]:
        """Draw a folder's charts in ``to``. Their module is loaded late, as it is slow."""
        return list(part_of(cls.name(), "figures").draw(folder, to, x))

    @classmethod
    def main_chart(cls, folders: list[Path], x: str | None, paths: list[Path]) -> list[Path]:
        """Draw just that chart, in ``paths``. Unless it ``has_axis``, there is one folder."""
        part_of(cls.name(), "figures").main_chart(folders, x, paths)
        return paths


def questions() -> list[type[Question[Any]]]:
    return [part_of(name, "question").QUESTION for name in NAMES]
