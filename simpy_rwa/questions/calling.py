"""Asking a question from Python."""

import functools
import logging
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from simpy_rwa.errors import InputError
from simpy_rwa.output.live import Live, Watcher
from simpy_rwa.output.notebook.files import Shown, kept_files
from simpy_rwa.output.notebook.kernel import notebook_shell
from simpy_rwa.policies.user.inputs import named
from simpy_rwa.policies.user.pickle_rules import loaded_twice, packed
from simpy_rwa.questions.opening import Asking
from simpy_rwa.questions.question import F, Question
from simpy_rwa.questions.runner import Runner
from simpy_rwa.questions.session import Options
from simpy_rwa.scenario.algorithms import Algorithm
from simpy_rwa.scenario.case import Scenario

log = logging.getLogger("simpy_rwa")


class Logging:
    """Shows no progress, and logs the notices."""

    def update(self, live: Callable[[], Live]) -> None:
        pass

    def news(self, text: str) -> None:
        pass

    def notice(self, text: str) -> None:
        log.warning(text)

    printed = notice


def call(
    kind: type[Question[F]],
    scenario: Scenario,
    out: str | Path | None,
    options: Options,
    **arguments: Any,
) -> tuple[F, Shown]:
    """Answer a question in ``out``, or else in a temporary folder."""
    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"jobs is {options.jobs}. Use 1 or more.")
    asking = Asking(scenario.name, scenario.document.copy(), [], log.warning, known=scenario)
    question = kind(asking, **arguments)
    question.scenario = _for_workers(question.scenario)
    with ExitStack() as stack:
        folder = Path(out or stack.enter_context(tempfile.TemporaryDirectory()))
        runner = Runner(folder, options, stack.enter_context(_watching(scenario)))
        finished = runner.ask(question, draw=False, report=bool(out))
        files = kept_files(runner.folder, question.outputs)
    warn_of_copies(scenario, named(runner.session.inputs, "file"))
    return finished, Shown(runner.answer, files, kind.draw, kind.has_axis, kind.outputs.figures)


def _watching(scenario: Scenario) -> AbstractContextManager[Watcher]:
    """Progress is shown only in a notebook. Notices are logged there too."""
    if not notebook_shell():
        return nullcontext(Logging())
    from simpy_rwa.output.notebook.progress import CellProgress

    return CellProgress(scenario.name, log.warning)


def _for_workers(scenario: Scenario) -> Scenario:
    pack = functools.cache(lambda own: packed(own, log.warning))

    def sendable(algorithm: Algorithm) -> Algorithm:
        own, assignment = (
            pack(x) if x and x.given is not None else x
            for x in (algorithm.rules.own, algorithm.rules.own_assignment)
        )
        return replace(
            algorithm, rules=replace(algorithm.rules, own=own, own_assignment=assignment)
        )

    cases = (replace(x, algorithms=tuple(map(sendable, x.algorithms))) for x in scenario.cases)
    return replace(scenario, cases=tuple(cases))


def warn_of_copies(scenario: Scenario, files: list[str]) -> None:
    files += [
        own.file for case in scenario.cases for x in case.algorithms for own in x.rules.user_rules
    ]
    if notice := loaded_twice(files):
        log.warning(notice)
