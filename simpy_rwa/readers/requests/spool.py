"""Convert a file of requests to a binary file in the cache, called a spool.

The requests are checked once, and every point then streams them from the spool.
"""

import bisect
import json
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simpy_rwa import limits
from simpy_rwa.cache import cache_folder, code_digest, digest, file_digest
from simpy_rwa.errors import located
from simpy_rwa.files import replacing
from simpy_rwa.readers.requests.log import REQUEST, WITH_KIND, RequestLog

_KEPT_SECONDS = 7 * 86400
_STEPS, _OCTAVES = 8, 64  # of the histogram of holding times: in an octave, and each way from 1


def read_spool(path: str, start: int, count: int, with_kind: bool) -> NDArray[Any]:
    record = WITH_KIND if with_kind else REQUEST
    return np.fromfile(path, record, count, offset=start * record.itemsize)


class Kind(NamedTuple):
    """A class or a bit rate that some requests of a file have."""

    value: str | float  # the name, or the Gb/s
    line: int  # of the first of them
    offered: float  # Σ their holding times


@dataclass(frozen=True)
class Spool:
    path: str
    key: str  # changes with the file's content
    count: int
    uncounted: int | None  # the requests of its warm-up, if it is a trace
    remarks: list[str]
    most_tied: int  # requests at one time
    offered: NDArray[np.float64]  # Σ holding times, by source and destination; 0 only if none came
    holdings: NDArray[np.float64]  # their count, sum and sum of squares, by size
    kinds: list[Kind]  # by their numbers in the spool; empty if it has none
    unread: str  # the name of a column of classes or bit rates that was not wanted

    def time_of(self, request: int) -> float:
        return float(read_spool(self.path, request, 1, bool(self.kinds))["time"][0])

    def first_from(self, moment: float) -> int:
        return bisect.bisect_left(range(self.count), moment, key=self.time_of)


def spooled(path: Path, nodes: Sequence[str], wanted: Sequence[str] = ()) -> Spool:
    """The key covers the readers' code, so a spool of another version is never read."""
    log = RequestLog(path, nodes, wanted)
    log.check_first_line()
    key = digest(file_digest(str(path)), nodes, wanted, code_digest("readers"))
    data = cache_folder() / "replays" / f"{key}.requests"
    with suppress(Exception):  # what is missing or damaged is made again
        return _held(data, key)
    _clear_old(data.parent)
    offered, holdings = np.zeros((len(nodes), len(nodes))), np.zeros((3, 2 * _STEPS * _OCTAVES + 1))
    most_tied = tied = 0
    latest, by_kind = -1.0, np.zeros(limits.CLASSES)
    with replacing(data) as scratch, scratch.open("wb") as file:
        for chunk in log.chunks():
            file.write(chunk.tobytes())
            times, runs = np.unique(chunk["time"], return_counts=True)
            runs[0] += tied * (times[0] == latest)
            most_tied, tied, latest = max(most_tied, int(runs.max())), runs[-1], times[-1]
            held = np.maximum(chunk["holding"], 1e-100)
            np.add.at(offered, (chunk["source"], chunk["destination"]), held)
            if log.kinds:
                by_kind += np.bincount(chunk["kind"], held, limits.CLASSES)
            sizes = (_STEPS * (np.log2(held).clip(-_OCTAVES, _OCTAVES) + _OCTAVES)).astype(np.int64)
            holdings += [np.bincount(sizes, held**power, holdings.shape[1]) for power in range(3)]
            if holdings[0].sum() > limits.REQUESTS:
                raise located(path, None, f"more than {limits.REQUESTS:,} requests. Split it.")
    found = log.kinds.first_lines.items() if log.kinds else ()
    kinds = [Kind(value, line, by_kind[i]) for i, (value, line) in enumerate(found)]
    about = json.dumps(
        [log.uncounted, log.remarks, most_tied, kinds, log.unread, file_digest(str(data))]
    )
    with replacing(data.with_suffix(".npz")) as scratch, scratch.open("wb") as file:
        np.savez_compressed(file, about=about, offered=offered, holdings=holdings)
    return _held(data, key)


def _held(data: Path, key: str) -> Spool:
    with np.load(data.with_suffix(".npz")) as arrays:
        uncounted, remarks, most_tied, kinds, unread, checksum = json.loads(arrays["about"].item())
        if file_digest(str(data)) != checksum:
            raise OSError(f"{data} is damaged. Delete it.")
        for path in (data, data.with_suffix(".npz")):
            os.utime(path)
        count, sums = int(arrays["holdings"][0].sum()), (arrays["offered"], arrays["holdings"])
        kinds = [Kind(*kind) for kind in kinds]
        return Spool(str(data), key, count, uncounted, remarks, most_tied, *sums, kinds, unread)


def _clear_old(folder: Path) -> None:
    """They take 20 or 22 bytes a request."""
    for path in folder.glob("*"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - _KEPT_SECONDS:
                path.unlink()
