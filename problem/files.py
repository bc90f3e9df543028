"""Reading users' files within a size limit, and writing ours atomically."""

import codecs
import os
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from problem.errors import InputError

_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a regular, non-empty file of at most `limit` bytes."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("is not a file", file=path)
        if status.st_size > limit:
            raise InputError(f"is {status.st_size:,} bytes; the limit is {limit:,}", file=path)
        content = path.read_bytes()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", file=path) from None
    if not content.strip():
        raise InputError("is empty", file=path)
    return content


def marked_encoding(content: bytes) -> str:
    """The encoding that a byte-order mark declares, or UTF-8."""
    return next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")


def read_text(path: Path, limit: int) -> str:
    """Text in UTF-8, or in UTF-16 with a byte-order mark, with newlines as `\\n`."""
    content = read_bytes(path, limit)
    try:
        text = content.decode(marked_encoding(content))
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError("is not UTF-8 text; save it as UTF-8", f"line {line}", path) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def require_folder(folder: Path) -> None:
    """Refuse a place that cannot be written to before the long work, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot be written to as a folder: {error.strerror}", file=folder) from None


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """A scratch path to write to, which replaces `path` only if the block completes."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:8]}.part{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=path) from None


def write_atomically(path: Path, content: str | bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
