"""Jobs, what becomes of them, and seeing a batch of them through."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from simpy_rwa.errors import RwaError, listed


@dataclass(frozen=True, eq=False)
class Job:
    """``function(*args, report=...)``, where ``report`` passes progress back."""

    function: Callable[..., Any]
    args: tuple[Any, ...]


@dataclass(frozen=True)
class Event:
    job: Job | None
    kind: Literal["progress", "done", "failed", "died", "printed"]
    value: Any


class Workers(Protocol):
    def submit(self, job: Job) -> None: ...

    def poll(self, timeout: float) -> Event | None:
        """The next thing that happened, if anything does within ``timeout`` seconds."""

    def close(self) -> None:
        """Stop all work at once."""


@dataclass
class Task:
    name: str  # for messages
    job: Job
    on_progress: Callable[[Any], None]
    on_done: Callable[[Any], None]
    retried: bool = False


class Listener(Protocol):
    def notice(self, text: str) -> None:
        """Something that the user should know."""

    def printed(self, text: str) -> None:
        """A line that a worker printed."""


def perform(
    workers: Workers, tasks: list[Task], listener: Listener, tick: Callable[[], None]
) -> None:
    """Do every task. One whose worker dies starts again, once. ``tick`` is called often."""
    pending = {task.job: task for task in tasks}
    for job in pending:
        workers.submit(job)
    lost = []
    while pending:
        tick()
        event = workers.poll(0.1)
        if event is None:
            continue
        if event.job is None or event.kind == "printed":
            listener.printed(event.value)
        elif event.kind == "progress":
            pending[event.job].on_progress(event.value)
        elif event.kind == "done":
            pending.pop(event.job).on_done(event.value)
        elif event.kind == "failed":
            raise event.value
        elif pending[event.job].retried:
            lost.append(f"{pending.pop(event.job).name} ({event.value})")
        else:
            task = pending[event.job]
            task.retried = True
            listener.notice(f"A worker died ({event.value}); {task.name} starts again.")
            workers.submit(task.job)
    tick()
    if lost:
        raise RwaError(
            f"workers kept dying on {listed(lost, 3)}. Finished points are kept. "
            "If memory ran out, run again with fewer --jobs."
        )
