"""The window: its panels, their arrangement, and its lifetime."""

from functools import partial
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QTabWidget, QWidget

from ... import resources as data
from ...core.formats.csv_file import write_csv
from ..model.project.session import EVERYTHING, Change
from ..model.workbench import Workbench
from ..workers.pool import Pool
from .catalogue.panel import CataloguePanel
from .files.export_dialog import ExportDialog
from .files.figures import FIGURE_FILTERS, save_figure
from .files.file_dialogs import FileDialogs, file_stem
from .files.opener import Opener
from .files.project_commands import ProjectCommands
from .mission.panel import MissionPanel
from .orbits.table import OrbitTable
from .search.panel import SearchPanel
from .section.area import SectionArea
from .setup.seed_panel import SeedPanel
from .setup.system_panel import SystemPanel
from .shell.commands import Commands
from .shell.menus import Menus
from .shell.preferences import Preferences
from .shell.status_bar import StatusBar
from .survey.panel import SurveyPanel
from .torus.view import TorusView
from .widgets.banner import Banner
from .widgets.controls import column, holding, scrolling
from .widgets.theme import apply_theme

_TICK_MS = 10
_PREFERRED_SIZE = QSize(1600, 960)
Area = Qt.DockWidgetArea


class MainWindow(QMainWindow):
    """The pool is the caller's to close. `home` holds the preferences and the autosaves."""

    def __init__(self, pool: Pool, home: Path) -> None:
        super().__init__()
        self.preferences = Preferences(home)
        apply_theme(self.preferences.text("theme", "system"))
        self.bench = bench = Workbench(pool)
        self.session = bench.session
        self.banner, self.status = Banner(), StatusBar(bench)
        bench.notify = self.banner.say
        self.dialogs = FileDialogs(self, self.preferences)
        self.projects = ProjectCommands(self, bench, self.preferences)

        self.section, self.table = SectionArea(bench), OrbitTable(bench)
        self.system_panel, self.seed_panel = SystemPanel(bench), SeedPanel(bench)
        self.search_panel, self.torus_view = SearchPanel(bench), TorusView(bench)
        self.mission_panel, self.catalogue_panel = MissionPanel(bench), CataloguePanel(bench)
        self.survey_panel = SurveyPanel(bench, self.dialogs)
        readers = (self.projects, self.catalogue_panel, self.survey_panel)
        self.opener = Opener(self, bench, self.preferences, self.dialogs, *readers, self.show_dock)
        middle = column(self.projects.recovery, self.banner, self.section, spacing=1)
        middle.setStretch(2, 1)
        self.setCentralWidget(holding(middle))
        setup = column(self.system_panel, self.seed_panel, None, margin=8, spacing=8)
        panels = {
            "Setup": scrolling(holding(setup)),
            "Search": scrolling(self.search_panel),
            "Mission": scrolling(self.mission_panel),
            "Survey": self.survey_panel,
            "Catalogue": self.catalogue_panel,
            "Orbits": self.table,
            "Torus": self.torus_view,
        }
        self.docks = {name: self._dock(name, panel) for name, panel in panels.items()}
        self.docks["Mission"].visibilityChanged.connect(self.mission_panel.set_showing)
        self.setStatusBar(self.status)
        self.menus = Menus(self.menuBar(), bench, self.preferences, self._commands())
        self.addToolBar(self.menus.toolbar)
        self.table.addActions(self.menus.for_table)
        for view in self.section.views:
            view.hover_described.connect(self.status.describe_pointer)
        self.survey_panel.map.hover_described.connect(self.status.describe_pointer)

        self.setWindowIcon(QIcon(str(resources.files(data) / "icon.svg")))
        self.setAcceptDrops(True)
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)
        self.resize(_PREFERRED_SIZE.boundedTo(self.screen().availableSize() - QSize(0, 30)))
        self.arrange_docks()
        self.preferences.restore_layout(self)
        self.session.listen(Change.FILE, self._show_title)
        self._show_title()
        self._is_forced_to_close = False
        self._ticker = QTimer(self, interval=_TICK_MS)
        self._ticker.timeout.connect(self._tick)
        self._ticker.start()

    def begin(self, path: Path | None = None) -> None:
        """Show `path`, or else the first preset, and offer any work that was left unsaved."""
        self.section.views[0].plot.setFocus()
        if path is None or not self.open_path(path):
            self.projects.new()
        elif not self.session.orbits:
            self.bench.backdrop.fill()
        self.projects.offer_recovery()

    def open_path(self, path: Path) -> bool:
        return self.bench.attempt(self.opener.open, path)

    def show_dock(self, name: str) -> None:
        self.docks[name].show()
        self.docks[name].raise_()

    def export(self) -> None:
        dialog = ExportDialog(self, self.bench, self.dialogs, self.preferences)
        dialog.exported.connect(self.status.confirm)
        dialog.open()

    def export_points(self) -> None:
        orbit = self.session.selection[-1]
        if path := self.dialogs.to_save(
            "Export the orbit", file_stem(orbit.name), {"CSV (*.csv)": ".csv"}
        ):
            space = orbit.space
            comments = [f"system: {space.name}", f"parameters: {space.parameters_json}"]
            write_csv(path, space.coordinates, orbit.states, comments)
            self.status.confirm(f"Wrote {path}")

    def run_survey(self) -> None:
        self.show_dock("Survey")
        self.survey_panel.run()

    def open_survey(self) -> None:
        if folder := self.dialogs.folder("Open a survey"):
            self.opener.open(folder)

    def figure_parts(self) -> dict[str, list[QWidget]]:
        plots = self.search_panel.plots
        return {
            "Section": [*(view.plot for view in self.section.views), self.section.legend],
            "Torus": [self.torus_view.canvas],
            "Search plots": [
                *(part for plot in plots.residuals.values() for part in (plot, plot.title)),
                plots.spectrum,
                plots.decay,
            ],
            "Survey plots": [
                self.survey_panel.colour_bar,
                self.survey_panel.map,
                self.survey_panel.histogram,
            ],
        }

    def save_figure(self, name: str) -> None:
        if path := self.dialogs.to_save("Save the figure", file_stem(name.lower()), FIGURE_FILTERS):
            save_figure(self.figure_parts()[name], path)
            self.status.confirm(f"Wrote {path}")

    def set_theme(self, name: str) -> None:
        self.preferences.set("theme", name)
        apply_theme(name)
        for banner in (self.banner, self.projects.recovery):
            banner.apply_theme()
        self.session.announce(EVERYTHING)

    def arrange_docks(self) -> None:
        """The default layout."""
        docks = self.docks
        for dock in docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        self.setTabPosition(Area.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        for name, area in (
            ("Setup", Area.LeftDockWidgetArea),
            ("Search", Area.RightDockWidgetArea),
            ("Orbits", Area.BottomDockWidgetArea),
            ("Torus", Area.BottomDockWidgetArea),
        ):
            self.addDockWidget(area, docks[name])
            docks[name].show()
        for name, under in (("Mission", "Search"), ("Survey", "Search"), ("Catalogue", "Orbits")):
            self.addDockWidget(self.dockWidgetArea(docks[under]), docks[name])
            self.tabifyDockWidget(docks[under], docks[name])
            docks[name].setVisible(
                name != "Catalogue" or self.catalogue_panel.catalogue is not None
            )
            docks[under].raise_()
        em = self.fontMetrics().height()
        widths = {"Setup": 16 * em, "Search": 26 * em}
        below = self.width() - widths["Search"]
        widths |= {"Orbits": int(0.63 * below), "Torus": int(0.37 * below)}
        self.resizeDocks(
            [docks[n] for n in widths], list(widths.values()), Qt.Orientation.Horizontal
        )
        self.resizeDocks([docks["Orbits"]], [int(0.32 * self.height())], Qt.Orientation.Vertical)

    def force_close(self) -> None:
        """Close without asking. Unsaved work is kept, to be recovered."""
        self._is_forced_to_close = True
        self.close()

    def close_soon(self) -> None:
        """For a signal handler, which may interrupt anything."""
        QTimer.singleShot(0, self, lambda: (self.force_close(), QApplication.exit(0)))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._ticker.isActive():
            return
        if not (self._is_forced_to_close or self.projects.may_discard()):
            event.ignore()
            return
        self._ticker.stop()
        self.preferences.save_layout(self)
        self.bench.close()
        self.survey_panel.surveyor.close()
        self.projects.autosave.close(keep=self._is_forced_to_close)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # Opening may ask a question, and the dragging program must not wait for the answer.
        QTimer.singleShot(0, self, lambda: all(map(self.open_path, paths)))

    def _commands(self) -> Commands:
        return Commands(
            new_project=self.projects.new,
            choose_file=self.opener.choose_file,
            open_path=self.open_path,
            open_survey=self.open_survey,
            load_map=self.opener.load_map,
            save=self.projects.save,
            save_as=self.projects.save_as,
            export=self.export,
            export_points=self.export_points,
            save_figure={name: partial(self.save_figure, name) for name in self.figure_parts()},
            quit=self.close,
            paste_state=self.seed_panel.paste,
            rename=self.table.rename,
            choose_colour=self.table.choose_colour,
            set_drag_pans=self._set_drag_pans,
            set_theme=self.set_theme,
            panel_toggles=[dock.toggleViewAction() for dock in self.docks.values()],
            reset_layout=self.arrange_docks,
            run_survey=self.run_survey,
        )

    def _set_drag_pans(self, pans: bool) -> None:
        for view in self.section.views:
            view.plot.left_drag_pans = pans

    def _follow_system_theme(self) -> None:
        self.set_theme(self.preferences.text("theme", "system"))

    def _dock(self, name: str, panel: QWidget) -> QDockWidget:
        dock = QDockWidget(name, self)
        dock.setObjectName(name)
        dock.setWidget(panel)
        return dock

    def _tick(self) -> None:
        self.bench.tick()
        self.status.show_activity()
        self.menus.actions["Cancel"].setEnabled(
            bool(self.bench.searches.count or self.bench.errands)
        )

    def _show_title(self) -> None:
        path, mark = self.session.path, "*" * self.session.is_modified
        self.setWindowTitle(f"{path.name}{mark} — Torusscope" if path else f"Torusscope{mark}")
