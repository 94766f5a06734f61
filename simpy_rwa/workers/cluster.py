"""Running jobs on a dask.distributed cluster, which need share no files with this machine."""

import pickle
import queue
import tempfile
import threading
import time
import uuid
import warnings
import zlib
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from simpy_rwa.cache import product_key, product_versions
from simpy_rwa.errors import InputError, RwaError, quoted
from simpy_rwa.files import replacing
from simpy_rwa.workers.local import LocalWorkers
from simpy_rwa.workers.tasks import Event, Job

try:
    import distributed
except ImportError:
    raise InputError(
        '--scheduler needs dask. Install the extra: pip install ".[cluster]", or make install.'
    ) from None

_CONNECT_SECONDS = 10
_PIECE = 2**20
_thread = threading.local()  # on a worker, each thread keeps its child for the next job


class ClusterWorkers:
    """Jobs as dask tasks. Dask itself starts a task again when its worker dies."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        self._topic = f"simpy-rwa-{uuid.uuid4().hex}"
        self._running: dict[str, tuple[Job, Any]] = {}
        self._messages: queue.SimpleQueue[tuple[str, bytes | None]] = queue.SimpleQueue()
        self._client.subscribe_topic(self._topic, lambda event: self._messages.put(event[1]))
        self._submitted = 0
        self._told_of_waiting = False

    def submit(self, job: Job) -> None:
        self._submitted += 1
        key = f"{self._topic}-{self._submitted}"
        future = self._client.submit(
            _perform,
            pickle.dumps(job),
            product_key(),
            self._topic,
            key=key,
            priority=-self._submitted,
        )
        self._running[key] = job, future
        future.add_done_callback(lambda _: self._messages.put((key, None)))

    def poll(self, timeout: float) -> Event | None:
        if not self._told_of_waiting:
            self._told_of_waiting = True
            if not self._client.nthreads():
                text = f"Waiting for workers. Start some with: dask worker {self._address}"
                return Event(None, "printed", text)
        try:
            key, progress = self._messages.get(timeout=timeout)
        except queue.Empty:
            return None
        if key not in self._running:
            return None  # progress that its result overtook
        if progress is not None:
            event: Event = pickle.loads(progress)
            return replace(event, job=self._running[key][0])
        return self._finish(*self._running.pop(key))

    def close(self) -> None:
        # Closing the client cancels its tasks, and each notices at its next report.
        with suppress(Exception):
            self._client.close(timeout=1)

    def _finish(self, job: Job, future: Any) -> Event:
        event: Event
        try:
            event, files = future.result()
        except distributed.KilledWorker:
            return Event(job, "died", "on the cluster")
        except RwaError as error:
            return Event(job, "failed", error)
        except CancelledError:
            lost = f"lost the scheduler at {self._address}. Finished points are kept: run again."
            return Event(job, "failed", RwaError(lost))
        except Exception as error:
            return Event(job, "failed", RwaError(self._explained(error)))
        for place, pieces in files.items():
            with replacing(job.args[place]) as scratch, scratch.open("wb") as file:
                file.writelines(map(zlib.decompress, pieces))
        return Event(job, event.kind, event.value)

    def _explained(self, error: Exception) -> str:
        # The scheduler unpickles each task too, and Dask has no class for its failure to.
        if "deserialization of the task graph" in str(error):
            cause = error.__cause__
            why = f" ({type(cause).__name__}: {cause})" if cause else ""
            return (
                f"the scheduler at {self._address} cannot read the tasks{why}. It needs simpy-rwa "
                "too: install the same versions of simpy-rwa, dask and Python there as here, and "
                "restart it. Finished points are kept."
            )
        return (
            f"the cluster at {self._address} failed ({type(error).__name__}: {error}). Check that "
            "the scheduler and every worker have this version of simpy-rwa. "
            "Finished points are kept."
        )


def _connect(address: str) -> Any:
    try:
        distributed.comm.get_address_host_port(address)  # a client that fails on this cannot close
    except (ValueError, NotImplementedError) as error:
        raise InputError(
            f"--scheduler {quoted(address)}: {error}. Write it like tcp://HOST:8786."
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # of versions; we check those that matter
            return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, RuntimeError):
        raise RwaError(
            f"--scheduler {quoted(address)}: no answer in {_CONNECT_SECONDS} s. "
            "Start `dask scheduler` there, or correct the address."
        ) from None


def _perform(pickled: bytes, product: str, topic: str) -> tuple[Event, dict[int, list[bytes]]]:
    """On a worker: have a child do a job. Each path among its arguments is a file to send back.

    Dask's own threads draw from the global generators and import modules, so a user's policy
    would not be repeatable beside them.
    """
    worker = distributed.get_worker()
    key = worker.get_current_task()
    if product != product_key():
        raise RwaError(
            f"the worker at {worker.address} has another version of simpy-rwa, Python or NumPy, or "
            f"edited code: it has {product_versions()}. "
            "Install the same ones everywhere, and restart the workers."
        )
    job, reported = pickle.loads(pickled), 0.0
    child = vars(_thread).pop("child", None) or LocalWorkers(1)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as unless_finished:
        unless_finished.callback(child.close)
        files = {i: Path(folder, str(i)) for i, arg in enumerate(job.args) if isinstance(arg, Path)}
        child.submit(Job(job.function, tuple(files.get(i, x) for i, x in enumerate(job.args))))
        while (event := child.poll(0.2)) is None or event.kind in ("progress", "printed"):
            task = worker.state.tasks.get(key)
            if task is None or task.state == "cancelled":
                raise RwaError("cancelled")
            if event and (event.kind == "printed" or time.monotonic() - reported > 0.4):
                reported = time.monotonic()
                worker.log_event(topic, (key, pickle.dumps(replace(event, job=None))))
        unless_finished.pop_all()
        _thread.child = child
        sent = files.items() if event.kind == "done" else ()
        return replace(event, job=None), {place: _compressed(path) for place, path in sent}


def _compressed(path: Path) -> list[bytes]:
    with path.open("rb") as file:
        return [zlib.compress(piece, 1) for piece in iter(lambda: file.read(_PIECE), b"")]
