"""The window: its panels, their arrangement, and its lifetime."""

from collections.abc import Callable
from functools import partial
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QApplication, QMainWindow, QSplitter, QWidget

from ... import resources as data
from ..figures.pages import ENDINGS, figure_ending
from ..model.design import Designer
from ..model.families import FamilyBrowser
from ..model.fleets import FleetPlanner
from ..model.libration import LibrationBrowser
from ..model.orbit_files import write_curves, write_points
from ..model.portraits import begin_map, open_from_gallery
from ..model.transfers import TransferPlanner
from ..model.workbench import Workbench
from ..project.orbit import Orbit
from ..project.session import EVERYTHING, Change
from ..workers import file_jobs
from ..workers.pool import Pool
from .design.panel import DesignPanel
from .families.panel import FamilyPanel
from .files.export_dialog import ExportDialog
from .files.figure_dialog import FigureDialog
from .files.figures import Figures
from .files.opener import Opener
from .files.project_commands import ProjectCommands
from .fleet.panel import FleetPanel
from .fleet.view import FleetView
from .keeping.panel import KeepingPanel
from .libration.view import LibrationView
from .mission.panel import MissionPanel
from .orbits.profile import TransformProfile
from .orbits.table import OrbitTable
from .preferences import Preferences
from .search.panel import SearchPanel
from .section.area import SectionArea
from .section.gallery import Gallery
from .setup.seed_panel import SeedPanel
from .setup.system_panel import SystemPanel
from .shell.commands import Commands
from .shell.docks import BESIDE, Docks
from .shell.manual import Manual
from .shell.menus import Menus
from .shell.plots_pane import PlotsPane
from .shell.status_bar import StatusBar
from .shell.welcome import LibrationHint, Welcome
from .space.view import SpaceView
from .survey.panel import SurveyPanel
from .torus.view import TorusView
from .transfers.panel import TransferPanel
from .widgets.banner import Banner
from .widgets.controls import catch_up, column, holding, row, scrolling
from .widgets.file_dialogs import FileDialogs, file_stem
from .widgets.theme import apply_theme

_TICK_MS = 10
_WIDEST_PANES = 720  # pixels; with a panel on each side, the window is then 1366 at most
_PREFERRED_SIZE = QSize(1600, 960)
_PANE_SHARES = {"libration": 2, "plots": 2, "members": 2, "section": 2, "space": 2, "torus": 1}
_BESIDE_PANES = ("space", "torus")
_WELCOME_PIXELS = 96  # of a thumbnail
_DOCK_LETTERS = 40  # the least width of a side panel


class MainWindow(QMainWindow):
    """The pool is the caller's to close. `home` holds the preferences and the autosaves."""

    def __init__(self, pool: Pool, home: Path) -> None:
        super().__init__()
        self.preferences = Preferences(home)
        apply_theme(self.preferences.text("theme", "system"))
        self.bench = bench = Workbench(pool)
        self.session = bench.session
        self.banner = Banner()
        self.status = StatusBar(bench)
        bench.notify = bench.offer = self.banner.say
        self.dialogs = FileDialogs(self, self.preferences)
        self.families = FamilyBrowser(bench)
        self.projects = ProjectCommands(self, bench, self.preferences)
        self.libration = LibrationBrowser(bench)
        self.planner = TransferPlanner(bench)
        self.designer = Designer(bench)
        self.fleets = FleetPlanner(bench)

        self.survey_panel = SurveyPanel(bench, self.dialogs)
        self.table = OrbitTable(bench)
        self.profile = TransformProfile(self.session)
        self.section = SectionArea(bench, self.survey_panel.surveyor)
        self.space_view = SpaceView(bench, self.families)
        self.torus_view = TorusView(bench)
        self.system_panel = SystemPanel(bench)
        self.seed_panel = SeedPanel(bench)
        self.search_panel = SearchPanel(bench)
        self.mission_panel = MissionPanel(bench)
        self.design_panel = DesignPanel(bench, self.designer)
        self.family_panel = FamilyPanel(bench, self.families)
        readers = (self.projects, self.families, self.survey_panel)
        self.opener = Opener(self, bench, self.preferences, self.dialogs, *readers, self.show_dock)
        self.libration_view = LibrationView(bench, self.libration)
        self.plots = PlotsPane(bench, self.planner)
        self.keeping_panel = KeepingPanel(bench)
        self.transfer_panel = TransferPanel(bench, self.planner)
        self.fleet_panel = FleetPanel(bench, self.fleets)
        self.fleet_view = FleetView(bench)
        views = (self.libration_view, self.space_view, self.torus_view, self.family_panel)
        others = (self.search_panel, self.survey_panel, self.plots, self.fleet_view)
        self.figures = Figures(bench, *views, *others)
        self.welcome = Welcome(
            {
                "A libration point": partial(self.set_task, "libration"),
                "A family": self.families.begin,
                "A file…": partial(bench.attempt, self.opener.choose_file),
            },
            Gallery(partial(bench.attempt, open_from_gallery, bench), 3, _WELCOME_PIXELS),
        )
        self.libration_hint = LibrationHint()
        self._panes = QSplitter(childrenCollapsible=False)
        self._beside = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._shown_panes: object = ()
        self._last_space = self.session.space
        self._pane_widgets = (
            self.libration_view,
            self.plots,
            self.fleet_view,
            self.section,
            self.space_view,
            self.torus_view,
        )
        for pane in self._pane_widgets:
            self._panes.addWidget(pane)
            pane.hide()  # or the window would open wide enough for all
        setup = column(self.system_panel, self.seed_panel, None, margin=8, spacing=8)
        orbits = row(self.table, self.profile, spacing=2)
        orbits.setStretch(0, 3)
        orbits.setStretch(1, 2)
        search = column(self.search_panel, self.welcome, spacing=0)
        search.setStretch(1, 1)
        sides = {
            "Families": self.family_panel,
            "Setup": holding(setup),
            "Search": holding(search),
            "Mission": self.mission_panel,
            "Design": self.design_panel,
            "Keeping": self.keeping_panel,
            "Transfers": self.transfer_panel,
            "Fleets": self.fleet_panel,
        }
        panels: dict[str, QWidget] = {
            name: scrolling(panel, _DOCK_LETTERS) for name, panel in sides.items()
        }
        panels |= {"Survey": self.survey_panel, "Orbits": holding(orbits), BESIDE: self._beside}
        self.docks = Docks(self, panels)
        self.setStatusBar(self.status)
        self.menus = Menus(self.menuBar(), bench, self.preferences, self._commands())
        self.addToolBar(self.menus.toolbar)
        above = (self.projects.recovery, self.libration_hint, self.banner, self.menus.section_bar)
        middle = column(*above, self._panes, self.section.display_bar, spacing=1)
        middle.setStretch(len(above), 1)
        self.setCentralWidget(holding(middle))
        bar = self.section.bar
        bar.more.clicked.connect(self._show_more)
        bar.table.clicked.connect(lambda is_on: self.docks["Orbits"].setVisible(is_on))
        self.docks["Orbits"].toggleViewAction().toggled.connect(bar.table.setChecked)
        self.table.addActions(self.menus.for_table)
        for view in (*self.section.views, self.libration_view):
            view.hover_described.connect(self.status.describe_pointer)
        self.survey_panel.map.hover_described.connect(self.status.describe_pointer)

        self.setWindowIcon(QIcon(str(resources.files(data) / "icon.svg")))
        self.setAcceptDrops(True)
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)
        self.resize(_PREFERRED_SIZE.boundedTo(self.screen().availableSize() - QSize(0, 30)))
        self.docks.arrange()
        self.preferences.restore_layout(self)
        self.docks.show_for("", is_afresh=not self.preferences.text("layout"))
        self.session.listen(Change.DISPLAY | Change.ORBITS, self._show_panes)
        self.session.listen(Change.SPACE, self._raise_setup)
        self.session.listen(Change.FILE, self._show_title)
        self._show_panes()
        self._show_title()
        self._is_forced_to_close = False
        self._ticker = QTimer(self, interval=_TICK_MS)
        self._ticker.timeout.connect(self._tick)
        self._ticker.start()

    def begin(self, path: Path | None = None) -> None:
        """Show `path`, or else where the user last was, and offer any work that was left
        unsaved."""
        if path is not None:
            self.bench.set_task("family")  # until the file says otherwise
        if path is None or not self.open_path(path):
            self.projects.resume()
        self.projects.offer_recovery()

    def open_path(self, path: Path) -> bool:
        return self.bench.attempt(self.opener.open, path)

    def show_dock(self, name: str) -> None:
        self.docks.bring_up(name)

    def set_task(self, task: str) -> None:
        if task == "family":
            self.families.begin()
        elif task == "section":
            self.bench.attempt(begin_map, self.bench)
        else:
            self.bench.set_task(task)

    def export(self, as_kernel: bool = False) -> None:
        dialog = ExportDialog(self, self.bench, self.dialogs, self.preferences)
        if as_kernel:
            dialog.ask_for_kernel()
        dialog.exported.connect(self.status.confirm)
        dialog.open()

    def run_survey(self) -> None:
        self.show_dock("Survey")
        self.survey_panel.run()

    def open_survey(self) -> None:
        if folder := self.dialogs.folder("Open a survey"):
            self.opener.open(folder)

    def save_figure(self, name: str) -> None:
        catch_up(self)
        panels = self.figures.panels(name)
        dialog = FigureDialog(self, self.bench, self.preferences)
        dialog.exec()
        filters = {f"{what} (*{ending})": ending for ending, what in ENDINGS.items()}
        if dialog.page and (
            path := self.dialogs.to_save("Save the figure", file_stem(name.lower()), filters)
        ):
            figure_ending(path)
            self.bench.run_job(
                "Drawing the figure",
                file_jobs.figure,
                (panels, dialog.page, path),
                lambda _: self.status.confirm(f"Wrote {path}"),
            )

    def set_theme(self, name: str) -> None:
        self.preferences.set("theme", name)
        apply_theme(name)
        for banner in (self.banner, self.projects.recovery):
            banner.apply_theme()
        self.session.announce(EVERYTHING)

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
        self.projects.remember_place()
        self.families.trials.cancel()
        self.libration.close()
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
            export_kernel=partial(self.export, as_kernel=True),
            export_points=partial(self._export_table, "the orbit", write_points),
            export_curves=partial(self._export_table, "the curves", write_curves),
            save_figure=self.save_figure,
            figures=lambda: {name: bool(kind[0]) for name, kind in self.figures.kinds.items()},
            set_task=self.set_task,
            quit=self.close,
            paste_state=self.seed_panel.paste,
            copy_table=self.table.copy_as_csv,
            freeze=self.designer.freeze,
            find_cycle=self.section.find_cycle,
            fit=self._fit,
            show_manual=lambda: Manual(self).show(),
            rename=self.table.rename,
            choose_colour=self.table.choose_colour,
            set_drag_pans=self._set_drag_pans,
            set_theme=self.set_theme,
            panel_toggles=[dock.toggleViewAction() for dock in self.docks.values()],
            reset_layout=self.docks.arrange,
            run_survey=self.run_survey,
        )

    def _export_table(self, what: str, write: Callable[[Orbit, Path], None]) -> None:
        orbit = self.session.selection[-1]
        endings = {"CSV (*.csv)": ".csv"}
        if path := self.dialogs.to_save(f"Export {what}", file_stem(orbit.name), endings):
            write(orbit, path)
            self.status.confirm(f"Wrote {path}")

    def _fit(self, to_selection: bool) -> None:
        self.bench.framer.frame(self.session.selection if to_selection else ())
        self.space_view.fit(to_selection)
        self.torus_view.canvas.fit()
        self.fleet_view.canvas.fit()
        charts = (*self.plots.views, *self.fleet_view.charts)
        for plot in (self.libration_view.plot, *(view.plot for view in charts)):
            plot.fit()

    def _show_panes(self) -> None:
        """Panes are squeezed before they would push the window past a small screen's edge."""
        self._panes.setMinimumWidth(1)  # while they are moved, some are briefly in the wrong place
        self._arrange_panes()
        is_crowded = self._panes.minimumSizeHint().width() > _WIDEST_PANES
        self._panes.setMinimumWidth(_WIDEST_PANES if is_crowded else 0)

    def _arrange_panes(self) -> None:
        shown = self.session.display.panes
        task = self.session.display.task
        is_unclicked = task == "libration" and not self.session.orbits
        is_map = task == "section" and "section" in shown
        widgets = dict(zip(_PANE_SHARES, self._pane_widgets, strict=True))
        # What goes is hidden first, or the window would grow to hold both for a moment.
        for pane, widget in widgets.items():
            if pane not in shown:
                widget.hide()
        is_first = is_map and not self.session.orbits
        self.welcome.setVisible(is_first)
        self.libration_hint.setVisible(is_unclicked)
        self.docks.show_for("unclicked" if is_unclicked else task)
        if not is_map:
            self.section.bar.more.setChecked(False)
        has_tools = not is_map or self.section.bar.more.isChecked()
        self.section.display_bar.setVisible("section" in shown and has_tools)
        self.menus.section_bar.setVisible(("section" in shown or task == "section") and has_tools)
        has_beside = any(pane in shown for pane in _BESIDE_PANES)
        self.docks.show_beside(is_map and has_beside and not is_first)
        if (shown, is_map) == self._shown_panes:
            return
        self._shown_panes = (shown, is_map)
        for pane in _BESIDE_PANES:
            (self._beside if is_map else self._panes).addWidget(widgets[pane])
        self.space_view.set_compact(is_map)
        for pane, widget in widgets.items():
            widget.setVisible(pane in shown)
        self._panes.setSizes([share * self.width() for share in _PANE_SHARES.values()])
        self.status.describe_pointer("")
        if "section" in shown or "libration" in shown:
            (self.section.views[0] if "section" in shown else self.libration_view).plot.setFocus()

    def _show_more(self, is_on: bool) -> None:
        for name in ("Setup", "Survey"):
            self.docks[name].setVisible(is_on)
        self.docks["Search"].raise_()
        self._show_panes()

    def _raise_setup(self) -> None:
        """Families are of no use to a system without bodies."""
        space = self._last_space
        self._last_space = self.session.space
        if self._last_space != space and self._last_space.frame is None:
            self.docks["Setup"].raise_()

    def _set_drag_pans(self, pans: bool) -> None:
        for view in self.section.views:
            view.plot.left_drag_pans = pans

    def _follow_system_theme(self) -> None:
        self.set_theme(self.preferences.text("theme", "system"))

    def _tick(self) -> None:
        self.bench.tick()
        self.status.show_activity()
        self.section.show_waiting()
        self.menus.follow_jobs()

    def _show_title(self) -> None:
        path = self.session.path
        mark = "*" if self.session.is_modified else ""
        self.setWindowTitle(f"{path.name}{mark} — Torusscope" if path else f"Torusscope{mark}")
