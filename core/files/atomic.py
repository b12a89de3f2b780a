"""Writing a file so that it is either complete or untouched."""

import errno
import io
import os
import platform
import re
import secrets
import shutil
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError

PathLike = str | os.PathLike[str]
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # seconds; enough for a virus scanner or an indexer
# A scratch file is named for its target, and for the machine and the process that write it.
_SCRATCH = re.compile(r"\..+\.(?:(?P<machine>[0-9a-f]{8})-(?P<pid>\d{1,9})-)?[0-9a-f]{8}\.partial")
_MACHINE = f"{zlib.crc32(os.fsencode(platform.node())):08x}"
_ABANDONED_SECONDS = 3600  # no writer pauses so long
_LONGEST_NAME = 255  # letters, on every common file system


class _WatchedFile(io.FileIO):
    """A library may hide a failed write, or trip over it and raise something else."""

    _failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            self._failure = self._failure or error
            raise

    @contextmanager
    def whole(self) -> Iterator[None]:
        """Raises the error of the first write that failed in the block, however that ends."""
        try:
            yield
        except Exception:
            if self._failure is None:
                raise
        if self._failure is not None:
            raise self._failure


@contextmanager
def atomic_file(path: PathLike, tidy: bool = True) -> Iterator[BinaryIO]:
    """A binary stream that replaces `path` once the block ends without an error.

    To be `tidy`, it first looks through the folder for what killed writers left there.
    """
    target, scratch = _target_and_scratch(path)
    if tidy:
        _remove_abandoned(target.parent)
    try:
        with _WatchedFile(scratch, "xb") as file, file.whole(), io.BufferedWriter(file) as stream:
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


def check_not_input(output: PathLike, inputs: Iterable[PathLike | None]) -> None:
    """Refuse an output that is one of the `inputs`, by any name or link."""
    for path in filter(None, inputs):
        try:
            is_same = Path(path).expanduser().samefile(output)
        except (OSError, RuntimeError, ValueError):  # a missing file cannot be destroyed
            continue
        if is_same:
            raise InputError(f"writing {output} would destroy the input")


def _remove_abandoned(folder: Path) -> None:
    with suppress(OSError):
        for scratch in folder.glob(".*.partial"):
            with suppress(OSError):
                if _is_abandoned(scratch):
                    scratch.unlink()


def _is_abandoned(scratch: Path) -> bool:
    if not (name := _SCRATCH.fullmatch(scratch.name)):
        return False
    import psutil  # seldom needed

    if name["machine"] == _MACHINE and not psutil.pid_exists(int(name["pid"])):
        return True
    return time.time() - scratch.stat().st_mtime > _ABANDONED_SECONDS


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
        # On Windows, and from Python 3.14 on, `exists` does not complain of this.
        if len(target.name) > _LONGEST_NAME:
            raise OSError(errno.ENAMETOOLONG, os.strerror(errno.ENAMETOOLONG))
        taken = target.exists() and not target.is_file()
    except OSError as error:
        raise _cannot_write(path, error) from None
    if taken:
        kind = "a folder" if target.is_dir() else "not a regular file"
        raise InputError(f"cannot write {path}: it is {kind}")
    writer = f"{_MACHINE}-{os.getpid()}-{secrets.token_hex(4)}"
    return target, target.with_name(f".{target.name[:48]}.{writer}.partial")


def _cannot_write(path: PathLike, error: OSError) -> InputError:
    missing = isinstance(error, FileNotFoundError)
    cause = "its folder does not exist or takes no files" if missing else error.strerror or error
    return InputError(f"cannot write {path}: {cause}")
