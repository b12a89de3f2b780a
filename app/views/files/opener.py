"""Opens a file of any kind. Only `load_map`, which the user must ask for by name, runs code."""

from pathlib import Path
from typing import TYPE_CHECKING

from ....core.errors import InputError
from ....core.torus import Torus
from ....systems.three_body.mission.catalogue import Catalogue
from ....systems.user.map_file import register_map
from ...file_kinds import FileKind, file_kind
from ...model.imports import add_map, add_torus
from ...model.project.project_file import ENDING
from ...workers import file_jobs
from .trajectory_dialog import TrajectoryDialog

if TYPE_CHECKING:
    from ..main_window import MainWindow

_FILTERS = [
    f"Projects, tori and data (*{ENDING} *.npz *.npy *.mat *.json *.csv *.tsv *.txt *.dat)",
    f"Projects (*{ENDING})",
    "All files (*)",
]


class Opener:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._bench = window, window.bench

    def choose_file(self) -> None:
        if path := self._window.dialogs.to_open("Open", _FILTERS):
            self.open(path)

    def load_map(self) -> None:
        title = "Load a map (this runs the file)"
        if path := self._window.dialogs.to_open(title, ["Python file (*.py)"]):
            add_map(self._bench, register_map(path))

    def open(self, path: Path) -> None:
        window, bench = self._window, self._bench
        match file_kind(path):
            case FileKind.PROJECT:
                window.projects.open(path)
            case FileKind.TORUS:
                add_torus(bench, Torus.load(path), path.stem)
                window.show_dock("Search")
            case FileKind.CATALOGUE:
                bench.run_errand("Reading the catalogue", file_jobs.catalogue, (path,), self._list)
            case FileKind.TRAJECTORY:
                TrajectoryDialog(window, bench, path).open()
                window.show_dock("Search")
            case FileKind.SURVEY:
                window.survey_panel.open(path)
                window.show_dock("Survey")
            case FileKind.MAP:
                raise InputError(
                    f"{path.name} is a program, and has not been run. "
                    "If you trust it, load it with File > Load map"
                )
        window.preferences.remember_file(path)

    def _list(self, result: tuple[Catalogue, bool]) -> None:
        self._window.catalogue_panel.show_catalogue(*result)
        self._window.show_dock("Catalogue")
