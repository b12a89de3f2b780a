"""Writing a file so that it is either complete or untouched."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError

PathLike = str | os.PathLike[str]
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # seconds; enough for a virus scanner or an indexer


@contextmanager
def atomic_file(path: PathLike) -> Iterator[BinaryIO]:
    """A binary stream that replaces `path` once the block ends without an error."""
    target, scratch = _target_and_scratch(path)
    try:
        with scratch.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        _replace(scratch, target)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def check_writable(path: PathLike) -> None:
    """Refuse an unwritable path now, before the work whose result it is to hold."""
    _, scratch = _target_and_scratch(path)
    try:
        scratch.touch(exist_ok=False)
        scratch.unlink()
    except OSError as error:
        raise _cannot_write(path, error) from None


def _replace(scratch: Path, target: Path) -> None:
    """Windows refuses while another program has either file open, which is often for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            scratch.replace(target)
            return
        time.sleep(pause)
    scratch.replace(target)


def _target_and_scratch(path: PathLike) -> tuple[Path, Path]:
    try:
        target = Path(os.path.realpath(path))
        taken = target.exists() and not target.is_file()
    except OSError as error:
        raise _cannot_write(path, error) from None
    if taken:
        kind = "a folder" if target.is_dir() else "not a regular file"
        raise InputError(f"cannot write {path}: it is {kind}")
    return target, target.with_name(f".{target.name[:64]}.{secrets.token_hex(4)}.partial")


def _cannot_write(path: PathLike, error: OSError) -> InputError:
    missing = isinstance(error, FileNotFoundError)
    cause = "its folder does not exist or takes no files" if missing else error.strerror or error
    return InputError(f"cannot write {path}: {cause}")
