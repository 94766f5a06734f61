"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import errno
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import RwaError, located

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def unreadable(path: Path, error: Exception) -> RwaError:
    why = getattr(error, "strerror", None) or str(error)
    return located(path, None, f"cannot be read ({why}). Name a readable file.")


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    """The content of a user's file, or an InputError that says why not."""
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if len(data) > most:
        raise located(path, None, f"larger than the limit of {most >> 20} MB. Use a smaller file.")
    return data


def read_text(path: Path, notices: list[str], most: int = limits.FILE_BYTES) -> str:
    """A user's file as text with ``\\n`` line ends. A guessed encoding adds a notice."""
    return decode(path, read_bytes(path, most), notices)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, by a byte-order mark or UTF-16's zeros."""
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if encoding is None and start[:200].count(0) > len(start[:200]) // 4:
        return "utf-16-be" if start[:200:2].count(0) > start[1:200:2].count(0) else "utf-16-le"
    return encoding


def decode(path: Path, data: bytes, notices: list[str]) -> str:
    """As ``read_text``, for bytes that are read already."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        declared = re.match(rb"""<\?xml[^>]*encoding=["'](?!utf)([-\w]+)""", data, re.IGNORECASE)
        if not (encoding or declared or data.decode("utf-8", "ignore").isascii()):
            problem = f"byte {data[error.start]:#x} is not UTF-8, though other text here is"
            raise located(path, line, f"{problem}. Save the whole file as UTF-8.") from None
        text = "\0"
        if encoding is None:
            with suppress(UnicodeError, LookupError):
                text = data.decode(declared[1].decode() if declared else "cp1252")
        if not declared:
            notices.append(
                f"{path}:{line}: not UTF-8, so read as Windows-1252. "
                "If names look wrong, save it as UTF-8."
            )
    if "\0" in text:
        raise located(path, None, "not text in a known encoding. Save it as plain UTF-8 text.")
    return re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def unwritable(path: Path, error: OSError) -> RwaError:
    remedies = {
        **dict.fromkeys((errno.ENOSPC, errno.EDQUOT), "Free some space"),
        **dict.fromkeys(
            (errno.EACCES, errno.EPERM, errno.EBUSY),
            "Close it if another program, such as Excel, has it open. Check its permissions",
        ),
        errno.EFBIG: "Raise the limit on the size of files",
    }
    remedy = remedies.get(error.errno or 0, "Check the path")
    return RwaError(
        f"{path}: cannot be written ({error.strerror or error}). "
        f"{remedy} or choose another place, and run again; finished work is kept."
    )


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of ``path`` once the block has ended well."""
    scratch = path.parent / f".{uuid.uuid4().hex}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as file:
            _sync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):  # it has no such call
            raise


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def remove_partial_files(folder: Path) -> None:
    """Clear away the scratch files of writers that were killed."""
    pattern = "." + "[0-9a-f]" * 32 + ".partial"
    for scratch in [*folder.glob(pattern), *folder.glob(f"points/{pattern}")]:
        with suppress(OSError):
            scratch.unlink()
