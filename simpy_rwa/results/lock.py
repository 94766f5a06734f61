"""Locking an output folder, so that only one run writes there at a time."""

import errno
import os
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from simpy_rwa.errors import RwaError, located, quoted
from simpy_rwa.files import remove_partial_files, unwritable


@contextmanager
def claimed(out: Path, notice: Callable[[str], None]) -> Iterator[None]:
    if any(os.path.isfile(part) for part in (out, *out.parents)):
        raise located(out, None, "is a file, or inside one. Give --out a folder.")
    if os.path.isfile(lock := out / ".lock") and lock.stat().st_size:  # locking would empty it
        raise located(lock, None, "would be overwritten. Move it, or choose another --out.")
    with ExitStack() as stack:
        try:
            out.mkdir(parents=True, exist_ok=True)
            if _has_locks(out / ".lock"):
                # The system frees this one if we are killed.
                stack.enter_context(FileLock(out / ".lock", blocking=False))
            else:
                stack.enter_context(_marked(out / ".lock-owner", notice))
        except Timeout:
            raise _taken(out, "") from None
        except OSError as error:
            raise unwritable(out, error) from None
        remove_partial_files(out)
        stack.callback(remove_partial_files, out)
        yield


def _taken(out: Path, more: str) -> RwaError:
    return RwaError(
        f"{out}: another run is writing here. Wait for it to end, or choose another --out.{more}"
    )


def _has_locks(path: Path) -> bool:
    """Many cluster file systems have none, which filelock may take for a lock that is held."""
    if sys.platform == "win32":
        return True
    import fcntl

    with path.open("a") as file:
        try:
            fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno in (errno.EAGAIN, errno.EACCES)
    return True


@contextmanager
def _marked(marker: Path, notice: Callable[[str], None]) -> Iterator[None]:
    """A file that names its owner stands in for a lock."""
    host = socket.gethostname()
    with suppress(FileNotFoundError):
        process, _, machine = marker.read_text(errors="replace").partition(" on ")
        if machine != host or _is_alive(process):
            owner = f"process {quoted(f'{process} on {machine}')}"
            raise _taken(marker.parent, f" If {owner} has ended, delete the stale {marker}.")
        notice(f"removed the stale lock {marker}, which a run that was killed left behind.")
        marker.unlink()
    try:
        with marker.open("x") as file:
            file.write(f"{os.getpid()} on {host}")
    except FileExistsError:
        raise _taken(marker.parent, "") from None
    try:
        yield
    finally:
        marker.unlink(missing_ok=True)


def _is_alive(process: str) -> bool:
    try:
        os.kill(int(process), 0)
    except ProcessLookupError:
        return False
    except (OSError, ValueError, OverflowError):
        pass
    return True
