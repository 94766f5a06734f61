"""The steps that every question takes: guard the folder, recall, run, store and write."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Protocol, TypeVar

from simpy_rwa.errors import RwaError
from simpy_rwa.output.answer import Answer
from simpy_rwa.output.live import Watcher
from simpy_rwa.policies.user.inputs import Inputs, named, one_version
from simpy_rwa.questions import folders
from simpy_rwa.questions.facts import described, input_files
from simpy_rwa.questions.question import F, Question, Stored
from simpy_rwa.questions.session import Options, Session
from simpy_rwa.results.folder import Folder
from simpy_rwa.results.lock import claimed
from simpy_rwa.results.outputs import (
    ANSWERS,
    REPORT,
    holds_complete_answer,
    pictures,
    replace_answer,
)
from simpy_rwa.results.store import Store, still_holds
from simpy_rwa.simulation.point import Point
from simpy_rwa.workers.tasks import Job, Task


class Result(Protocol):
    """What a job returns, to be stored."""

    @property
    def inputs(self) -> Inputs:
        """What a user's policy read."""


R = TypeVar("R", bound=Result)


class Runner:
    """Answers one question in one folder."""

    session: Session
    folder: Folder

    def __init__(self, out: Path, options: Options, watcher: Watcher) -> None:
        self._out, self._options, self._watcher = out, options, watcher
        self._stores: dict[type, Store[Any]] = {}
        self._remarks: list[str] = []
        self.answer: Answer | None = None  # once something is written

    def ask(self, question: Question[F], *, draw: bool, report: bool) -> F:
        """Find the answer, and write it. If stopped midway, write what is finished.

        Whatever goes wrong with the report, the tables are still written.
        """
        scenario, outputs, notice = question.scenario, question.outputs, self._watcher.notice
        with claimed(self._out, notice):
            self.folder = folder = Folder(self._out, notice, input_files(scenario))
            folder.guard([*outputs.answer, outputs.record])
            folder.guard(question.details(folder))
            if draw:
                folder.guard([*pictures(*question.figures(folder)), REPORT])
            folder.guard_removal(outputs.details)
            self.session = Session(scenario, self._options, self._watcher)
            with self.session:
                try:
                    question.compute(self)
                except BaseException:
                    with suppress(RwaError):  # the first failure is the one to report
                        if self._write(question) and report:
                            # It must end at once, and charts take seconds to draw.
                            with only_a_notice(folder, REPORT):
                                folders.write_report(folder, draw=False)
                    raise
                self.session.enter("Writing the results")
                self._write(question)
                if draw:
                    self.session.enter("Drawing the charts")
                    folders.draw(folder, [type(question)])
                if report:
                    with only_a_notice(folder, REPORT):
                        folders.write_report(folder)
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
        replace_answer(folder, outputs, question.texts(finished, folder))
        question.write_details(finished, folder)
        status, stored = self.session.status, Stored(folder, outputs)
        with only_a_notice(folder, ANSWERS):
            remarks = question.remarks(finished, status.workers)
            inputs = described(question.scenario, question.unused, status.warnings)
            self.answer = question.answer(stored).adding([*remarks, *inputs])
            folders.keep_answer(stored, self.answer)
        return True


_REUSED = (
    "{} is reused, since its code and what it read through Python are unchanged. "
    "If it depends on anything else, such as a library's own file reader, use --fresh."
)


@contextmanager
def only_a_notice(folder: Folder, name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        reason = error if isinstance(error, RwaError | OSError) else repr(error)
        folder.notice(
            f"{folder.path / name} could not be made, but no result is lost. The reason: {reason}"
        )
