"""What is remembered between runs: the layout, the theme and the recent files."""

import os
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths
from PySide6.QtWidgets import QMainWindow

_RECENT_FILES = 10
_LAYOUT_VERSION = 3


def default_home() -> Path:
    """The folder for preferences and autosaves."""
    if chosen := os.environ.get("TORUSSCOPE_HOME"):
        return Path(chosen)
    location = QStandardPaths.StandardLocation.GenericDataLocation
    return Path(QStandardPaths.writableLocation(location)) / "torusscope"


class Preferences:
    def __init__(self, home: Path) -> None:
        self.home = home
        self._store = QSettings(str(home / "window.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        return str(self._store.value(key, default))

    def set(self, key: str, value: object) -> None:
        self._store.setValue(key, value)
        self._store.sync()

    @property
    def recent_files(self) -> list[Path]:
        stored = self._store.value("recent") or []
        return [Path(str(entry)) for entry in (stored if isinstance(stored, list) else [stored])]

    def remember_file(self, path: Path) -> None:
        path = path.absolute()
        paths = [path, *(other for other in self.recent_files if other != path)]
        self.set("recent", [str(each) for each in paths[:_RECENT_FILES]])
        self.set("folder", str(path.parent))

    def save_layout(self, window: QMainWindow) -> None:
        self.set("geometry", window.saveGeometry())
        self.set("layout", window.saveState(_LAYOUT_VERSION))

    def restore_layout(self, window: QMainWindow) -> None:
        geometry = self._store.value("geometry")
        layout = self._store.value("layout")
        if isinstance(geometry, QByteArray) and isinstance(layout, QByteArray):
            window.restoreGeometry(geometry)
            window.restoreState(layout, _LAYOUT_VERSION)
