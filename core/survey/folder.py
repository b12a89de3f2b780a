"""Writing a survey folder so that a run may stop at any instant and be resumed.

A torus is on disk before its row, and a row counts once its newline is.
"""

import json
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..errors import InputError, shortened
from ..files.atomic import PathLike, atomic_file
from ..formats.fingerprints import is_fingerprint_of
from ..formats.tables.cells import as_text_cell
from ..formats.tables.csv_file import csv_line
from ..results.settings import Settings
from ..version import VERSION
from . import layout
from .jobs import Finding
from .layout import FAILED, LOCK, MANIFEST, RESULTS, TORI
from .plan import SurveyPlan
from .results import read_survey, stored_rows

_MAX_MESSAGE = 600  # letters, so that a row stays well within the longest line that is read
_SAME_ORBIT = 1e-8  # well above the rounding in a member's state and period
_DIFFERENCES = {
    "system": "system",
    "varied": "varied parameter",
    "values": "range of the varied parameter",
    "seeds": "set of seeds",
}


class SurveyFolder:
    """An open folder, held by this run alone. `counts` are of the rows in it, by status."""

    def __init__(self, path: Path, plan: SurveyPlan, results: BinaryIO) -> None:
        self.counts: Counter[str] = Counter()
        self._path = path
        self._plan = plan
        self._results = results
        manifest = layout.read_manifest(path)  # an earlier release may have had fewer columns
        self._header = layout.columns(manifest)
        self._result_columns = layout.result_columns(manifest)
        # Where each row ends in the file; 0 until it is written.
        self._ends = np.zeros(plan.total, dtype=np.int64)
        for row in stored_rows(path, manifest):
            self._ends[row.index] = row.end
            self.counts[row.status] += 1
        results.truncate(int(self._ends.max()))
        if not self.counts:
            self._append(csv_line(self._header))
        self.notes = _release_notes(path) if self.counts else ()

    def missing(self) -> Iterator[int]:
        return (index for index in range(len(self._ends)) if not self._ends[index])

    def add(self, index: int, finding: Finding) -> None:
        torus_path = layout.torus_path(self._path, index)
        if finding.torus_file is None:
            torus_path.unlink(missing_ok=True)
        else:
            with atomic_file(torus_path, tidy=False) as stream:  # the folder was tidied on opening
                stream.write(finding.torus_file)
        row_id, inputs = self._plan.inputs(index)
        cells = finding.cells | {
            "index": index,
            "id": row_id,
            "orbit_period": self._plan.job(index).settings.orbit_period,
        }
        message = as_text_cell(cells["message"])[:_MAX_MESSAGE]
        line = csv_line([*map(cells.get, self._result_columns), *inputs, message])
        self._ends[index] = self._append(line)
        self.counts[cells["status"]] += 1

    def sort(self) -> None:
        """Put a finished survey's rows in the order of their index. No row can be added after."""
        self._results.close()
        if np.all(np.diff(self._ends) > 0):
            return
        with atomic_file(self._path / RESULTS) as target, (self._path / RESULTS).open("rb") as rows:
            target.write(rows.readline())
            bounds = np.append(rows.tell(), np.sort(self._ends))
            for end in map(int, self._ends):
                begin = rows.seek(bounds[np.searchsorted(bounds, end) - 1])
                target.write(rows.read(end - begin))

    def _append(self, line: bytes) -> int:
        begin = self._results.seek(0, os.SEEK_END)
        try:
            written = 0
            while written < len(line):
                written += self._results.write(line[written:])
        except OSError:
            with suppress(OSError):
                self._results.truncate(begin)
            raise
        return begin + len(line)


@contextmanager
def open_folder(folder: PathLike, plan: SurveyPlan) -> Iterator[SurveyFolder]:
    """Create the folder, or take it up again if it holds this same survey."""
    path = Path(folder)
    try:
        if path.exists() and not path.is_dir():
            raise InputError(f"cannot write a survey to {path}: it is a file, not a folder")
        path.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            _lock(stack.enter_context((path / LOCK).open("ab")), path)
            _claim(path, plan)
            (path / TORI).mkdir(exist_ok=True)
            for pattern in (f".{RESULTS}.*", f".{MANIFEST}.*", f"{TORI}/.*.npz.*"):
                for scratch in path.glob(pattern + ".partial"):
                    scratch.unlink()
            _drop_failures(path)
            results = stack.enter_context((path / RESULTS).open("ab", buffering=0))
            yield SurveyFolder(path, plan, results)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _lock(stream: BinaryIO, path: Path) -> None:
    """The system drops the lock when its process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(f"{path} is in use by another survey; let it finish or stop it") from None
    except OSError:
        pass  # Some network file systems have no locks, which should not bar them.


def _claim(path: Path, plan: SurveyPlan) -> None:
    if (path / MANIFEST).exists():
        stored = layout.read_manifest(path)
        seeds = plan.manifest()["seeds"]
        if stored.get("seeds") != seeds and _has_same_orbits(path, stored, plan):
            stored["seeds"] = seeds
        if difference := _difference(stored, plan):
            raise InputError(
                f"{path} holds a survey with different settings ({difference}); "
                "give those settings to resume it, or choose another folder"
            )
    elif (path / RESULTS).exists() or (path / TORI).exists():
        raise InputError(f"{path} holds results but no {MANIFEST}; choose another folder")
    else:
        with atomic_file(path / MANIFEST) as stream:
            stream.write(json.dumps(plan.manifest(), indent=1).encode() + b"\n")


def _has_same_orbits(path: Path, stored: dict[str, Any], plan: SurveyPlan) -> bool:
    """A family's members are computed, so their last digits vary with the machine and release."""
    if plan.periods is None or stored["total"] != plan.total:
        return False
    done = read_survey(path)
    if done.periods is None or done.starts.shape[1:] != plan.starts.shape[1:]:
        return False
    wanted = np.column_stack([plan.starts, plan.periods])[done.index % len(plan.starts)]
    return np.allclose(np.column_stack([done.starts, done.periods]), wanted, 0, _SAME_ORBIT)


def _drop_failures(path: Path) -> None:
    """Take out the failed rows, to do them again: the fault may have been the machine's."""
    failed = (row for row in stored_rows(path, layout.read_manifest(path)) if row.status == FAILED)
    if ends := {row.end for row in failed}:
        with atomic_file(path / RESULTS) as target, (path / RESULTS).open("rb") as rows:
            target.writelines(line for line in rows if rows.tell() not in ends)


def _release_notes(path: Path) -> tuple[str, ...]:
    if (first := layout.read_manifest(path).get("version")) == VERSION:
        return ()
    return (
        f"This survey was begun by release {shortened(first)} of Torusscope, and this is "
        f"{VERSION}. Its earlier rows are kept, though their verdicts might now differ.",
    )


def _difference(stored: dict[str, Any], plan: SurveyPlan) -> str:
    wanted = plan.manifest()
    system = plan.systems[0]
    if stored["system"] == system.name and not is_fingerprint_of(stored["fingerprint"], system):
        return "another map file"
    for key, phrase in _DIFFERENCES.items():
        if stored.get(key) != wanted[key]:
            return f"another {phrase}"
    if stored.get("assessment") != wanted.get("assessment"):
        return "other options for its flights"
    # A setting newer than the folder had its default then.
    before = Settings().to_dict() | stored["settings"], stored["parameters"]
    for old, new in zip(before, (wanted["settings"], wanted["parameters"]), strict=True):
        for name in [*new, *old]:
            if old.get(name) != new.get(name):
                return f"{name} was {shortened(old.get(name))}, not {shortened(new.get(name))}"
    return "" if stored["total"] == wanted["total"] else "another number of rows"
