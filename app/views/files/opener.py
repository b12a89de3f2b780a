"""Opens a file of any kind. Only `load_map`, which the user must ask for by name, runs code."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QInputDialog, QWidget

from ....core.errors import InputError
from ....core.tori.torus import Torus
from ....systems.mission.catalogues.catalogue import Catalogue
from ....systems.user.coils_file import Machine, register_machine
from ...model.families import FamilyBrowser
from ...model.imports import add_flown, add_map, add_torus, load_map
from ...model.workbench import Workbench
from ...operations.file_kinds import FileKind, file_kind, is_ephemeris
from ...operations.recipes import file_recipe, spacecraft_recipe
from ...operations.remedies import CHOOSE_SPACECRAFT
from ...project.project_file import ENDING
from ...workers import file_jobs, fleet_jobs, mission_jobs
from ..preferences import Preferences
from ..survey.panel import SurveyPanel
from ..widgets.controls import sentence, tooltip
from ..widgets.file_dialogs import FileDialogs
from .project_commands import ProjectCommands
from .trajectory_dialog import TrajectoryDialog

_FILTERS = [
    f"Projects, tori and data (*{ENDING} *.npz *.npy *.mat *.json *.csv *.tsv *.txt *.dat "
    "*.tfs *.oem *.e *.xml *.bsp *.flight *.fleet coils.* *.coils)",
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
            load_map(self.bench, path)

    def open(self, path: Path) -> None:
        bench = self.bench
        match file_kind(path):
            case FileKind.PROJECT:
                self.projects.open(path)
            case FileKind.TORUS:
                add_torus(bench, Torus.load(path), path, path.stem)
                self.show_dock("Search")
            case FileKind.CATALOGUE:
                bench.run_job("Reading the catalogue", file_jobs.catalogue, (path,), self._list)
            case FileKind.FLIGHT:
                recipe = file_recipe(str(path.absolute()), "Flight", "flight")
                show = partial(add_flown, bench, path.stem, recipe=recipe)
                bench.run_job("Reading the flight", mission_jobs.read_flight, (path,), show)
            case FileKind.FLEET:
                recipe = file_recipe(str(path.absolute()), "Fleet", "fleet")
                show = partial(add_flown, bench, path.stem, recipe=recipe)
                bench.run_job("Reading the fleet", fleet_jobs.read_fleet, (path,), show)
            case FileKind.TRAJECTORY if is_ephemeris(path):
                self._open_spacecraft(path)
            case FileKind.TRAJECTORY:
                self._open_samples(path)
            case FileKind.SURVEY:
                self.survey_panel.open(path)
                self.show_dock("Survey")
            case FileKind.COILS:
                bench.run_job("Reading the coils", file_jobs.coils, (path,), self._add_coils)
            case FileKind.MAP:
                raise InputError(
                    f"{path.name} is a program, and has not been run. "
                    "If you trust it, load it with File > Load map"
                )
        self.preferences.remember_file(path)

    def _open_samples(self, path: Path) -> None:
        TrajectoryDialog(self.parent, self.bench, path).open()
        self.show_dock("Search")

    def _open_spacecraft(self, path: Path, spacecraft: str | None = None) -> None:
        """Any ephemeris can be searched as plain samples, even one that cannot be identified."""
        bench = self.bench
        offers = {"Search it as samples…": partial(self._open_samples, path)}

        def show(flown: mission_jobs.Flown) -> None:
            add_flown(bench, path.stem, flown, recipe=spacecraft_recipe(path, spacecraft))
            bench.set_task("family")
            bench.offer(f"{path.name}: {flown.note}", offers)

        def refuse(message: str) -> None:
            choice = {CHOOSE_SPACECRAFT: partial(self._choose_spacecraft, path, message)}
            has_several = spacecraft is not None or CHOOSE_SPACECRAFT in message
            bench.offer(message, choice if has_several else offers)

        arguments = path, spacecraft
        bench.run_job(
            "Identifying the orbit", mission_jobs.read_spacecraft, arguments, show, refuse
        )

    def _choose_spacecraft(self, path: Path, refusal: str) -> None:
        """The `refusal` lists those in the file, before its remedy."""
        listing = sentence(refusal.rpartition("; choose")[0] or refusal)
        question = tooltip(f"{listing} Type the name or the number of one:")
        name, is_given = QInputDialog.getText(self.parent, "Choose a spacecraft", question)
        if is_given and name.strip():
            self._open_spacecraft(path, name.strip())

    def _add_coils(self, machine: Machine) -> None:
        add_map(self.bench, register_machine(machine))

    def _list(self, result: tuple[Catalogue, bool]) -> None:
        self.families.open_catalogue(*result)
        self.show_dock("Families")
