"""Opens a file of any kind."""

from pathlib import Path
from typing import TYPE_CHECKING

from ...core.torus import Torus
from ..model.imports import add_torus
from ..model.project_file import ENDING

if TYPE_CHECKING:
    from .main_window import MainWindow


class Opener:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._bench = window, window.bench

    def choose_file(self) -> None:
        if path := self._window.dialogs.to_open("Open", [f"Projects and tori (*{ENDING} *.npz)"]):
            self.open(path)

    def open(self, path: Path) -> None:
        if path.suffix == ENDING:
            self._window.projects.open(path)
        else:
            add_torus(self._bench, Torus.load(path), path.stem)
            self._window.preferences.remember_file(path)
