"""The finished part of a stability map, kept in the user's cache so that the map can be resumed."""

import inspect
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..arrays import Integers
from ..dynamics.maps import SymplecticMap, digest
from ..errors import InputError
from ..files.user_cache import CacheEntry
from ..numerics.compile_cache import digest_of_sources
from .job import StabilityJob
from .regimes import Stabilities

_PACKAGE = __name__.partition(".")[0]
_FIELDS = ("regimes", "chaos", "iterates", "days")
_WORK_A_SAVE = 20  # times as long as the save took, so that saving costs at most 5%


class PartialMap:
    """What has been `found` for the starts of a job that are `done`, by this run or an earlier."""

    def __init__(self, job: StabilityJob) -> None:
        system = job.system
        self._entry = CacheEntry(
            __file__,
            _code_of(system),
            system.name,
            system.fingerprint,
            sorted(system.parameters.items()),
            digest(job.starts.tobytes()),
            job.length,
            job.days,
        )
        self.found = Stabilities.unknown(len(job.starts))
        self.done = np.zeros(len(job.starts), dtype=bool)
        if stored := self._entry.load():
            self.found = Stabilities(*(stored[name] for name in _FIELDS))
            self.done = stored["done"]
        self._kept = int(self.done.sum())
        self._next_save = 0.0

    def add(self, rows: Integers, found: Stabilities) -> None:
        self.found.put(rows, found)
        self.done[rows] = True  # last, since an interrupt may come at any line

    def agrees(self, rows: Integers, found: Stabilities) -> bool:
        pairs = zip(self.found.arrays, found.arrays, strict=True)
        return all(np.array_equal(own[rows], other, equal_nan=True) for own, other in pairs)

    def forget(self) -> None:
        self._entry.discard()
        self.done[:] = False
        self._kept = 0

    def save_if_due(self) -> None:
        if time.monotonic() >= self._next_save:
            self._save()

    @contextmanager
    def kept_until_finished(self) -> Iterator[None]:
        """If the block is interrupted, or fails with every start done, a note says how to go on."""
        try:
            yield
        except (KeyboardInterrupt, InputError) as error:
            self._save()
            if isinstance(error, KeyboardInterrupt) or self.done.all():
                error.add_note(self._advice())
            raise
        self._entry.discard()

    def _save(self) -> None:
        if (count := int(self.done.sum())) == self._kept:
            return
        began = time.monotonic()
        arrays = dict(zip(_FIELDS, self.found.arrays, strict=True))
        if self._entry.save(arrays | {"done": self.done}):
            self._kept = count
        self._next_save = began + _WORK_A_SAVE * (time.monotonic() - began)

    def _advice(self) -> str:
        if self._kept:
            share = f"{self._kept} of {len(self.done)} starts"
            return f"{share} are kept, so run the same command to resume"
        if self.done.any():
            return f"nothing is kept, because {self._entry.path.parent} is full or takes no files"
        return "no start was finished yet"


def _code_of(system: SymplecticMap) -> list[str]:
    """Digests of our own code behind it, which no import leads to from here."""
    kinds = (kind for kind in type(system).__mro__ if kind.__module__.startswith(f"{_PACKAGE}."))
    return [digest_of_sources(Path(inspect.getfile(kind))) for kind in kinds]
