"""Opens a file of any kind. Only `load_map`, which the user must ask for by name, runs code."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ....core.errors import InputError
from ....core.torus import Torus
from ....systems.magnetic.coils_file import Machine, register_machine
from ....systems.three_body.mission.catalogue import Catalogue
from ....systems.user.map_file import register_map
from ...file_kinds import FileKind, file_kind
from ...model.families import FamilyBrowser
from ...model.imports import add_map, add_torus
from ...model.project.project_file import ENDING
from ...model.workbench import Workbench
from ...workers import file_jobs
from ..shell.preferences import Preferences
from ..survey.panel import SurveyPanel
from .file_dialogs import FileDialogs
from .project_commands import ProjectCommands
from .trajectory_dialog import TrajectoryDialog

_FILTERS = [
    f"Projects, tori and data (*{ENDING} *.npz *.npy *.mat *.json *.csv *.tsv *.txt *.dat "
    "*.tfs *.oem *.e coils.* *.coils)",
    f"Projects (*{ENDING})",
    "All files (*)",
]


@dataclass(frozen=True)
class Opener:
    parent: QWidget
    bench: Workbench
    preferences: Preferences
    dialogs: FileDialogs
    projects: ProjectCommands
    families: FamilyBrowser
    survey_panel: SurveyPanel
    show_dock: Callable[[str], None]

    def choose_file(self) -> None:
        if path := self.dialogs.to_open("Open", _FILTERS):
            self.open(path)

    def load_map(self) -> None:
        title = "Load a map or a flow (this runs the file)"
        if path := self.dialogs.to_open(title, ["Python file (*.py)"]):
            add_map(self.bench, register_map(path))

    def open(self, path: Path) -> None:
        bench = self.bench
        match file_kind(path):
            case FileKind.PROJECT:
                self.projects.open(path)
            case FileKind.TORUS:
                add_torus(bench, Torus.load(path), path, path.stem)
                self.show_dock("Search")
            case FileKind.CATALOGUE:
                bench.run_errand("Reading the catalogue", file_jobs.catalogue, (path,), self._list)
            case FileKind.TRAJECTORY:
                TrajectoryDialog(self.parent, bench, path).open()
                self.show_dock("Search")
            case FileKind.SURVEY:
                self.survey_panel.open(path)
                self.show_dock("Survey")
            case FileKind.COILS:
                bench.run_errand("Reading the coils", file_jobs.coils, (path,), self._add_coils)
            case FileKind.MAP:
                raise InputError(
                    f"{path.name} is a program, and has not been run. "
                    "If you trust it, load it with File > Load map"
                )
        self.preferences.remember_file(path)

    def _add_coils(self, machine: Machine) -> None:
        add_map(self.bench, register_machine(machine))

    def _list(self, result: tuple[Catalogue, bool]) -> None:
        self.families.open_catalogue(*result)
        self.show_dock("Families")
