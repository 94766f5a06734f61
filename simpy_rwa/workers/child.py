"""The child's side of ``workers``: take jobs from standard input until the parent goes away."""

import gc
import os
import pickle
import queue
import sys
import threading
import traceback
from typing import Any, BinaryIO

from simpy_rwa.errors import RwaError

# Imports and SimPy make many objects and few cycles, so the usual 700 wastes time on collecting.
GC_THRESHOLD = 50_000
END_OF_JOB = b"\0end of job\n"  # among what is printed, so that the parent loses no line of it


def main() -> None:
    # The pipes are ours alone: whatever a solver or a user's policy prints goes to stderr.
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout, printed = sys.stderr, os.dup(2)

    def send(kind: str, value: object) -> None:
        reply = pickle.dumps((kind, value))
        if kind != "progress":
            sys.stderr.flush()
            os.write(printed, END_OF_JOB)
        replies.write(reply)
        replies.flush()

    gc.set_threshold(GC_THRESHOLD)
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, jobs), daemon=True).start()
    while True:
        job = jobs.get()
        try:
            send("done", job.function(*job.args, report=lambda value: send("progress", value)))
        except Exception as error:
            send("failed", _explained(error))


def _explained(error: Exception) -> Exception:
    """An error that the parent can raise. A fault of our own keeps its traceback."""
    if isinstance(error, RwaError):
        return error
    if isinstance(error, MemoryError):
        return RwaError("a worker ran out of memory. Use fewer --jobs, or a smaller network.")
    return RuntimeError("in a worker:\n" + "".join(traceback.format_exception(error)))


def _listen(orders: BinaryIO, jobs: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            jobs.put(pickle.load(orders))
    except (EOFError, pickle.UnpicklingError):
        pass  # the parent is gone, perhaps killed, and nobody wants the result
    except Exception:
        traceback.print_exc()
    os._exit(1)
