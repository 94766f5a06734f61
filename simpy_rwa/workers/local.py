"""Running jobs in child processes on this machine.

Everything slow happens in a child, since only a process can be stopped in the middle of a solver
or a compilation. The children are started afresh, and not by multiprocessing, so that a user's
script needs no ``__main__`` guard and a notebook works too.
"""

import json
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from typing import Any

from simpy_rwa.workers.child import END_OF_JOB
from simpy_rwa.workers.tasks import Event, Job

_START = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
_START += "from simpy_rwa.workers.child import main; main()"


class LocalWorkers:
    """Up to ``size`` children, started when there is work for them."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._waiting: deque[Job] = deque()
        self._children: dict[_Child, Job | None] = {}
        self._messages: queue.SimpleQueue[tuple[_Child, Any, Any]] = queue.SimpleQueue()

    def submit(self, job: Job) -> None:
        self._waiting.append(job)
        self._deal()

    def poll(self, timeout: float) -> Event | None:
        try:
            child, kind, value = self._messages.get(timeout=timeout)
        except queue.Empty:
            return None
        job = self._children.get(child)
        if kind == "died":
            del self._children[child]
            child.stop()
        elif kind in ("done", "failed"):
            self._children[child] = None
        self._deal()
        return Event(job, kind, value) if job or kind == "printed" else None

    def close(self) -> None:
        for child in self._children:
            child.process.kill()
        while self._children:
            self._children.popitem()[0].stop()

    def _deal(self) -> None:
        wanted = len(self._waiting) + sum(job is not None for job in self._children.values())
        while len(self._children) < min(wanted, self.size):
            self._children[_Child(self._messages)] = None
        for child, job in self._children.items():
            if job is None and self._waiting:
                self._children[child] = job = self._waiting.popleft()
                child.jobs.put(pickle.dumps(job))


class _Child:
    """A worker process, with threads that keep its pipes from ever blocking the parent."""

    def __init__(self, messages: "queue.SimpleQueue[tuple[_Child, Any, Any]]") -> None:
        self.jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._messages, self._all_printed = messages, threading.Semaphore(0)
        # A fixed hash seed keeps the order of sets, on which a user's policy may depend.
        usual = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=usual | dict(os.environ),
            # Ctrl-C is for the parent, which then ends the children: on POSIX, and on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        for work in (self._send, self._receive, self._relay):
            threading.Thread(target=work, daemon=True).start()

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.jobs.put(b"")

    def _send(self) -> None:
        with suppress(OSError), self.process.stdin as pipe:
            while job := self.jobs.get():
                pipe.write(job)
                pipe.flush()

    def _receive(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout as pipe:
            while True:
                kind, value = pickle.load(pipe)
                if kind != "progress":
                    self._all_printed.acquire(timeout=5)
                self._messages.put((self, kind, value))
        status = self.process.wait()
        self._messages.put(
            (self, "died", f"signal {-status}" if status < 0 else f"status {status}")
        )

    def _relay(self) -> None:
        with self.process.stderr as pipe:
            for line in pipe:
                if text := line.removesuffix(END_OF_JOB):
                    self._messages.put((self, "printed", text.decode(errors="replace").rstrip()))
                if text != line:
                    self._all_printed.release()
