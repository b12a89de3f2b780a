"""Opens the window."""

import ctypes
import os
import signal
import sys
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from .display import NO_DISPLAY_ADVICE, window_obstacle
from .workers.pool import Pool

if TYPE_CHECKING:
    from PySide6.QtCore import QCoreApplication

_CANNOT_START = 2


def open_window(path: str | None = None) -> int:
    """Show the window, with the file `path` if given, and return the exit status."""
    if obstacle := window_obstacle():
        return _refuse(obstacle)
    try:
        application = _start_qt()
    except ImportError as error:
        return _refuse(f"Qt cannot be loaded: {error}")
    # Or a worker would begin by importing from the current folder, which may be a stranger's.
    os.environ["PYTHONSAFEPATH"] = "1"
    pool = Pool()
    try:
        return _run(application, pool, Path(path) if path else None)
    finally:
        pool.close()


def _refuse(message: str) -> int:
    print(f"torusscope: {message}", file=sys.stderr, flush=True)
    if sys.platform == "win32" and sys.__stderr__ is None:  # started from the menu
        ctypes.windll.user32.MessageBoxW(None, message, "Torusscope cannot start", 0)
    return _CANNOT_START


def _start_qt() -> "QCoreApplication":
    from PySide6.QtCore import QtMsgType, qInstallMessageHandler
    from PySide6.QtWidgets import QApplication

    warnings: list[str] = []

    def intercept(kind: QtMsgType, _: object, message: str) -> None:
        warnings.append(" ".join(message.split()).rstrip("."))
        if kind == QtMsgType.QtFatalMsg:  # Qt aborts as soon as this returns
            os._exit(_refuse(f"Qt cannot open a window: {warnings[0]}. {NO_DISPLAY_ADVICE}"))

    qInstallMessageHandler(intercept)
    application = QApplication.instance() or QApplication(["torusscope"])
    qInstallMessageHandler(None)  # type: ignore[arg-type]
    return application


def _run(application: "QCoreApplication", pool: Pool, path: Path | None) -> int:
    from pyqtgraph.util.garbage_collector import GarbageCollector

    from .views.main_window import MainWindow
    from .views.preferences import default_home
    from .views.shell.open_requests import OpenRequests

    _introduce(application)
    requests = OpenRequests()
    if sys.platform == "darwin":
        application.installEventFilter(requests)
    # A collection in a worker's listening thread could destroy Qt's objects there, and deadlock.
    _collector = GarbageCollector()
    window = MainWindow(pool, default_home())

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        sys.__excepthook__(kind, error, trace)
        window.banner.say(f"Something unexpected went wrong ({kind.__name__}: {error})")

    sys.excepthook = report
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: window.close_soon())
    window.show()
    application.processEvents()  # paint first: the workers' start would compete for the processor
    window.begin(path)
    requests.answer_with(window.open_path)
    window.bench.compile_ahead()
    return application.exec()


def _introduce(application: "QCoreApplication") -> None:
    """Let the desktop match the window with its entry in the menu, and so with its icon."""
    from PySide6.QtGui import QGuiApplication

    from .desktop import entry, linux

    application.setApplicationName(entry.NAME)
    if sys.platform == "win32":
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(entry.IDENTIFIER)
    elif linux.location().is_file():  # Qt warns of a name that has no file
        QGuiApplication.setDesktopFileName(linux.FILE_STEM)
