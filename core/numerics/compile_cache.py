"""numba's disk cache, made to follow a kernel's imports and never to stop a command."""

import hashlib
import inspect
import os
import re
import stat
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, config

# Parsing every file would add a tenth of a second to each start.
_RELATIVE_IMPORT = re.compile(r"^ *from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def cache_for(function: Any) -> Any:
    """In numba's usual places, or else among the temporary files, or else nowhere."""
    with suppress(RuntimeError, OSError):
        return _Cache(function)
    settings: Any = config
    usual = settings.CACHE_DIR
    try:
        settings.CACHE_DIR = str(_private_folder())
        return _Cache(function)
    except (RuntimeError, OSError):
        return caching.NullCache()
    finally:
        settings.CACHE_DIR = usual


def digest_of_sources(path: Path) -> str:
    texts = (_source(file)[0] for file in sorted(source_files(path)))
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:16]


def source_files(path: Path) -> set[Path]:
    """The file, and all that it reaches by relative imports."""
    found = set()
    waiting = {path}
    while waiting:
        found |= waiting
        waiting = {imported for file in waiting for imported in _source(file)[1]} - found
    return found


@cache
def _source(path: Path) -> tuple[bytes, list[Path]]:
    """The file's text, and the files that it imports."""
    text = path.read_bytes()
    modules = []
    for dots, name, names in _RELATIVE_IMPORT.findall(text.decode(errors="replace")):
        module = path.parents[len(dots) - 1].joinpath(*name.split("."))
        modules += [module, *(module / each for each in re.findall(r"\w+", names))]
    files = [file for m in modules for file in (m.with_suffix(".py"), m / "__init__.py")]
    return text, [file for file in files if file.is_file()]


def _private_folder() -> Path:
    """Cached code is run, so nobody else may be able to write there."""
    user = os.getuid() if hasattr(os, "getuid") else None  # on Windows each has their own TEMP
    folder = Path(tempfile.gettempdir(), f"torusscope-{user or 0}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if user is not None and (found.st_uid, found.st_mode & ~0o2700) != (user, stat.S_IFDIR):
        raise PermissionError(folder)
    return folder


class _Entries(caching.CompileResultCacheImpl):
    """The files' names hold a digest of the sources, so other sources never find them."""

    def __init__(self, function: Any) -> None:
        self._digest = digest_of_sources(Path(inspect.getfile(function)))
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{super().get_filename_base(fullname, abiflags)}.{self._digest}"

    def remove_outdated(self) -> None:
        name = self.filename_base.partition("-")[0]
        for file in Path(self.locator.get_cache_path()).glob(f"{name}-*.nb[ic]"):
            if self._digest not in file.name:
                file.unlink()


class _Cache(caching.FunctionCache):
    _impl_class = _Entries
    _impl: Any

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().load_overload(*arguments, **options)
        except Exception:  # a damaged file, which compiling will replace
            with suppress(Exception):
                self.flush()
            return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        with suppress(Exception):  # such as a full disk, which costs only the next compilation
            super().save_overload(*arguments, **options)
            self._impl.remove_outdated()
