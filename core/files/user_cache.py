"""Arrays that are slow to compute, kept in the user's cache folder between runs.

An entry's name is a digest of all that its numbers depend on, so a stale one is never found. The
archive's checksums expose a damaged one, which is then computed again.
"""

import hashlib
import os
import platform
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np
import scipy
from platformdirs import user_cache_path

from ..arrays import Arrays
from ..errors import InputError
from ..numerics.compile_cache import digest_of_sources
from .archive import read_archive
from .atomic import atomic_file

MAX_ENTRIES = 64
_MAX_BYTES = 64 << 20


class CacheEntry:
    """For what the code in the file `source` computes from `inputs`, which are plain values."""

    def __init__(self, source: str, *inputs: object) -> None:
        key = repr((digest_of_sources(Path(source)), _arithmetic(), inputs))
        self._key = hashlib.sha256(key.encode()).hexdigest()
        folder = os.environ.get("TORUSSCOPE_CACHE") or user_cache_path("torusscope", False)
        self.path = Path(folder, "computed", f"{self._key}.npz")

    def load(self) -> Arrays | None:
        try:
            arrays = read_archive(self.path, "a cache entry", _MAX_BYTES)
        except (InputError, OSError):
            return None
        # The key shows a file that was copied over another, and the names a part that is lost.
        contents = arrays.pop("contents", np.empty(0)).tolist()
        return arrays if contents == [self._key, *sorted(arrays)] else None

    def save(self, arrays: Mapping[str, Any]) -> bool:
        """Whether it is kept. A full or read-only disk costs only the next computation."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_file(self.path) as stream:
                np.savez(stream, contents=[self._key, *sorted(arrays)], **arrays)
        except (InputError, OSError):
            return False
        with suppress(OSError):  # another process may be removing the same
            by_age = sorted(self.path.parent.glob("*.npz"), key=lambda path: path.stat().st_mtime)
            for oldest in by_age[:-MAX_ENTRIES]:
                oldest.unlink()
        return True

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()


@cache
def _arithmetic() -> tuple[str, ...]:
    """What decides the last bit of a result; machines of a cluster may share a home folder."""
    versions = np.__version__, scipy.__version__, numba.__version__
    return *versions, platform.machine(), llvmlite.binding.get_host_cpu_name()
