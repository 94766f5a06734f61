"""Where compiled code and plans are kept, and the digests that they are kept under."""

import atexit
import functools
import hashlib
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from simpy_rwa import __version__

PACKAGE = Path(__file__).parent


def _chosen() -> str:
    name = os.environ.get("SIMPY_RWA_CACHE", "")
    return name and os.path.abspath(os.path.expanduser(name))


def cache_notice() -> str | None:
    if not _chosen() or cache_folder() == Path(_chosen()):
        return None
    return (
        f"SIMPY_RWA_CACHE is {_chosen()}, which is not a folder that you own and can write to. "
        f"{cache_folder()} is used instead."
    )


@functools.cache
def cache_folder() -> Path:
    """The user's cache folder, or a private one for temporary files if that is read-only."""
    wanted = _chosen() or platformdirs.user_cache_dir("simpy-rwa")
    user = os.getuid() if hasattr(os, "getuid") else 0
    for folder in (Path(wanted), Path(tempfile.gettempdir(), f"simpy-rwa-{user}")):
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Code is loaded from here, so it must be nobody else's folder.
            if folder.stat().st_uid == user:
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    scratch = tempfile.mkdtemp(prefix="simpy-rwa-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return Path(scratch)


def digest(*parts: object) -> str:
    """A short, stable name for JSON values and arrays."""

    def plain(array: np.ndarray) -> object:
        return [array.shape, hashlib.sha256(array.astype("<f8").tobytes()).hexdigest()]

    text = json.dumps(parts, sort_keys=True, default=plain)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@functools.cache
def code_digest(*parts: str) -> str:
    """A digest of the named files and folders of this package, so that edits are never missed."""
    files: Iterable[Path] = (
        file
        for path in (PACKAGE / part for part in parts)
        for file in (sorted(path.rglob("*.py")) if path.is_dir() else [path])
    )
    return digest([file.read_text(encoding="utf-8") for file in files])


def product_versions() -> str:
    """The versions that results depend on. Pickled functions need the same Python 3.x to load."""
    python = ".".join(map(str, sys.version_info[:2]))
    return f"simpy-rwa {__version__}, Python {python} and NumPy {np.__version__}"


def product_key() -> str:
    """A digest of those versions and of the code that a simulation runs."""
    model = ("jit", "network", "planning", "policies", "simulation", "statistics")
    return digest(product_versions(), code_digest(*model, "packed.py", "readers/requests"))


def file_digest(path: str) -> str:
    """A digest of a file's content; empty if it cannot be read."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
