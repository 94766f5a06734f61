"""The steps that every question takes: guard the folder, recall, run, store and write."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from simpy_rwa.errors import RwaError
from simpy_rwa.policies.user.inputs import Inputs, named, one_version
from simpy_rwa.results.answer import (
    REPORT,
    Outputs,
    holds_complete_answer,
    pictures,
    replace_answer,
)
from simpy_rwa.results.finished import Finished
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.lock import claimed
from simpy_rwa.results.record import record_text
from simpy_rwa.results.store import Store, still_holds
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.simulation.point import Point
from simpy_rwa.study.session import Options, Session
from simpy_rwa.study.status import QuestionProgress, Status, Watcher
from simpy_rwa.workers.tasks import Job, Task


class Result(Protocol):
    """What a job returns, to be stored."""

    @property
    def inputs(self) -> Inputs:
        """What a user's policy read."""


F = TypeVar("F", bound=Finished[Any, Any])
R = TypeVar("R", bound=Result)
# Gives what a report needs that only the running command knows. The record keeps it.
Notes = Callable[[QuestionProgress[Any], Status], dict[str, Any]]
# Writes a folder's report. It is told whether the run was stopped.
Report = Callable[[Folder, bool], object]


class Question(ABC, Generic[F]):
    """Something that can be asked of a scenario. An instance is answered once, by a ``Runner``."""

    outputs: ClassVar[Outputs]
    progress: QuestionProgress[F] | None = None  # set by ``compute``, once it knows what it asks

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def details(self, folder: Folder, options: Options) -> Iterable[str]:
        """The names that ``write_details`` may write. Override this if any is a pattern."""
        return self.outputs.details

    def figures(self, folder: Folder) -> Iterable[str]:
        """The figures that may be drawn of the answer."""
        return self.outputs.figures

    @abstractmethod
    def compute(self, runner: "Runner") -> None:
        """Find the answer. ``progress.finished`` must hold as much of it as is known."""

    @abstractmethod
    def texts(self, finished: F, folder: Folder, options: Options) -> dict[str, str]:
        """The text of each file of ``outputs.answer``, and of the record."""

    def write_details(self, finished: F, folder: Folder, options: Options) -> None:
        """Write the files that describe the answer, if it has any."""


class Runner:
    """Answers one question in one folder."""

    session: Session
    folder: Folder

    def __init__(
        self, out: Path, options: Options, watcher: Watcher, notes: Notes | None = None
    ) -> None:
        self._notes = notes
        self._out, self._options, self._watcher = out, options, watcher
        self._stores: dict[type, Store[Any]] = {}
        self._remarks: list[str] = []

    def answer(
        self,
        question: Question[F],
        draw: Callable[[Folder], object] | None = None,
        report: Report | None = None,
    ) -> F:
        """Find the answer, and write it. If stopped midway, write what is finished.

        Whatever goes wrong with the report, the answer is still written.
        """
        scenario, outputs, notice = question.scenario, question.outputs, self._watcher.notice
        with claimed(self._out, notice):
            self.folder = folder = Folder(self._out, notice, input_files(scenario))
            folder.guard([*outputs.answer, outputs.record])
            folder.guard(question.details(folder, self._options))
            folder.guard(pictures(*question.figures(folder)) if draw else ())
            folder.guard([REPORT] if report else ())
            folder.guard_removal(outputs.details)
            self.session = Session(scenario, self._options, self._watcher)
            with self.session:
                try:
                    question.compute(self)
                except BaseException:
                    with suppress(RwaError):  # the first failure is the one to report
                        if self._write(question):
                            self._report(report, stopped=True)
                    raise
                self.session.enter("writing")
                self._write(question)
                if draw:
                    self.session.enter("drawing")
                    draw(folder)
                self._report(report, stopped=False)
        assert question.progress
        return question.progress.finished

    def recall(self, kind: type[R], key: str, point: Point, label: str) -> R | None:
        """A stored result, if it still holds for ``point``. ``label`` names the algorithm."""
        if not (found := self.session.recall(self._store(kind), key)):
            return None
        if not still_holds(point, found.inputs):
            if unknown := named(found.inputs, "unknown"):
                self._remarks.append(f"{label} {unknown[0]}, so nothing is reused.")
            return None
        one_version(self.session.inputs, found.inputs)
        self._remarks += [_REUSED.format(label)] if point.rules.user_rules else []
        return found

    def tell_of_reuse(self) -> None:
        """Say why the results of users' policies were, or were not, recalled."""
        for remark in dict.fromkeys(self._remarks):
            self._watcher.notice(remark)
        self._remarks.clear()

    def task(
        self,
        name: str,
        job: Job,
        key: str,
        progress: Callable[[Any], None],
        done: Callable[[R], None],
    ) -> Task:
        """A task whose result is stored under ``key`` before ``done`` gets it."""

        def store(result: R) -> None:
            one_version(self.session.inputs, result.inputs)
            self._store(type(result)).put(key, result)
            done(result)

        return Task(name, job, progress, store)

    def _store(self, kind: type[R]) -> Store[R]:
        if kind not in self._stores:
            self._stores[kind] = Store(self._out / "points", kind)
        return self._stores[kind]

    def _write(self, question: Question[F]) -> bool:
        """Write what is finished, and say whether anything was written."""
        if not (question.progress and (finished := question.progress.finished).answers):
            return False
        folder, outputs = self.folder, question.outputs
        if not finished.complete and holds_complete_answer(folder, outputs):
            folder.notice(
                f"{folder.path / outputs.table} still holds the complete answer of an earlier "
                "run, since this run did not finish."
            )
            return False
        # Which files a user's policy reads is known only once it has run.
        folder.reading += map(Path, named(self.session.inputs, "file", "database"))
        texts = question.texts(finished, folder, self._options)
        if self._notes:
            with self._only_a_notice("the report will lack the closing sentences"):
                notes = {"report": self._notes(question.progress, self.session.status)}
                texts[outputs.record] = record_text(json.loads(texts[outputs.record]) | notes)
        replace_answer(folder, outputs, texts)
        question.write_details(finished, folder, self._options)
        return True

    def _report(self, report: Report | None, stopped: bool) -> None:
        if report:
            with self._only_a_notice(f"{self._out / REPORT} could not be made"):
                report(self.folder, stopped)

    @contextmanager
    def _only_a_notice(self, effect: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            reason = error if isinstance(error, RwaError | OSError) else repr(error)
            self._watcher.notice(f"{effect}, but no result is lost. The reason: {reason}")


def input_files(scenario: Scenario) -> Iterator[Path]:
    """The scenario's own file, and those that it names."""
    document = scenario.document
    yield from [document.source[0]] if document.source else []
    yield from (path for path, _ in document.files.values())
    yield from document.copies.values()
    for case in scenario.cases:
        if name := case.settings.traffic.replay:  # which may be too large to be among the files
            yield case.document.path(("traffic", "replay"), name)


_REUSED = (
    "{} is reused, since its code and what it read through Python are unchanged. "
    "If it depends on anything else, such as a library's own file reader, use --fresh."
)
