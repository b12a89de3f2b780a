"""Keeps unsaved work on disk, and finds what a window that was killed left there."""

import secrets
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from ....core.arrays import Arrays
from ...project.project_file import ENDING, project_arrays, write_project
from ...project.session import Session

_INTERVAL_MS = 3000


class Autosave(QObject):
    """Each window has a file and a lock. A file whose lock can be taken has been abandoned."""

    def __init__(
        self, parent: QObject, session: Session, folder: Path, on_failure: Callable[[str], None]
    ) -> None:
        super().__init__(parent)
        self._session = session
        self._folder = folder
        self._on_failure = on_failure
        self.path = folder / f"{secrets.token_hex(6)}{ENDING}"
        with suppress(OSError):  # reported when there is something to save
            folder.mkdir(parents=True, exist_ok=True)
        self._locks: dict[Path, QLockFile] = {}
        self._lock(self.path)
        self._writer = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None
        self._written: int | None = None
        self._has_failed = False
        self.timer = QTimer(self, interval=_INTERVAL_MS)
        self.timer.timeout.connect(self._keep_up)
        self.timer.start()

    def abandoned(self) -> Path | None:
        """The newest abandoned file, which no other window is then offered."""
        others = [path for path in self._folder.glob(f"*{ENDING}") if path not in self._locks]
        with suppress(OSError):
            others.sort(key=lambda path: path.stat().st_mtime, reverse=True)
        return next((path for path in others if self._lock(path)), None)

    def take_over(self, abandoned: Path) -> None:
        """Make a recovered file this window's own, so that the work is never without a copy."""
        self._writer.submit(abandoned.replace, self.path).exception()
        self._locks.pop(abandoned).unlock()

    def discard(self, path: Path) -> None:
        with suppress(OSError):
            path.unlink()
        self._locks.pop(path).unlock()

    def close(self, keep: bool = False) -> None:
        """With `keep`, unsaved work stays on disk to be recovered."""
        self.timer.stop()
        if keep and self._session.is_modified:
            self._writer.submit(self._write, self._arrays())
        else:
            self._writer.submit(self._write, None)
        self._writer.shutdown()
        while self._locks:
            self._locks.popitem()[1].unlock()

    def _lock(self, path: Path) -> bool:
        lock = QLockFile(str(path.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # stale only when its process is gone, however old it is
        if lock.tryLock(0):
            self._locks[path] = lock
        return path in self._locks

    def _keep_up(self) -> None:
        if self._writing is not None:
            if not self._writing.done():
                return
            error = self._writing.exception()
            self._writing = None
            if error and not self._has_failed:
                self._on_failure(f"Autosave is not working, so save your work: {error}")
            self._has_failed = error is not None
        session = self._session
        wanted = session.revision if session.is_modified else None
        if wanted != self._written or (self._has_failed and wanted is not None):
            arrays = self._arrays() if session.is_modified else None
            self._writing = self._writer.submit(self._write, arrays)
            self._written = wanted

    def _arrays(self) -> Arrays:
        return project_arrays(self._session.project(), self._session.path)

    def _write(self, arrays: Arrays | None) -> None:
        if arrays is None:
            self.path.unlink(missing_ok=True)
        else:
            write_project(arrays, self.path)
