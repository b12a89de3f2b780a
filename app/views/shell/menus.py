"""The menus, their shortcuts and the toolbar."""

from collections.abc import Callable
from functools import partial, reduce

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QMenuBar, QMessageBox, QToolBar, QToolButton

from ....core.phrases import count_text
from ....core.version import VERSION
from ....systems.presets import load_preset, preset_names
from ...model.design import can_freeze
from ...model.recipes import recipe_of
from ...model.workbench import Workbench
from ...operations.recipes import Recipe
from ...project.orbit import Orbit
from ...project.plane import MAX_PROJECTIONS
from ...project.session import PANES, Change
from ...project.space import parameter_text
from ..design.panel import FREEZE_TIP
from ..preferences import Preferences
from ..widgets.controls import Choice, native_keys, tooltip
from ..widgets.theme import THEME_NAMES
from .commands import Commands

_PANE_TIPS = (
    "The Poincaré section",
    "The orbits among the bodies",
    "The section's torus in three dimensions",
    "The section of a libration point",
    "The plots of station-keeping or of transfers",
    "A fleet's members in space, and its charts",
)
TASKS = {
    "libration": ("Libration point", "Click a halo or a Lissajous orbit on its section"),
    "family": ("Families", "Move along a family of periodic orbits"),
    "section": ("Map", "Click orbits on a portrait of any map or flow"),
    "keep": ("Keep", "What the orbits cost to keep, their eclipses and what they see"),
    "transfer": ("Transfer", "From one orbit to another"),
    "fleet": ("Fleet", "Several spacecraft on one torus: a constellation or a formation"),
}
_FOR_SECTION = ("Drag pans", "Rings", "Dots", "Stability map", "Torus on section")
_DOTS_TIP = "Show every crossing of each orbit, in place of the slice of its torus"
_DELETE_KEYS = "Del Backspace"  # a Mac's delete key is Backspace
_CONTROLS = """\
In the section
    Click: launch an orbit, and find its torus
    Click a start's marker: select its orbit (Shift+click launches)
    Arrow keys: move the start (with Shift, finely); Enter: launch
    Ctrl+click: add an orbit to the selection
    Drag: launch a line of orbits (Esc drops it)
    Right-drag, middle-drag or Ctrl+arrow keys: pan
    Wheel, + or −: zoom
    P: find the periodic orbit near the pointer

In the space and torus views
    Drag or arrow keys: turn
    Right-drag or Shift+drag: pan
    Wheel, + or −: zoom
    Double-click: reset

In the table
    Double-click a name or a colour: change it
    Right-click: what can be done with the selection"""


class Menus:
    """`actions` holds every action under its text. `for_table` is the table's context menu."""

    def __init__(
        self, bar: QMenuBar, bench: Workbench, preferences: Preferences, commands: Commands
    ) -> None:
        self._bench = bench
        self._session = bench.session
        self._preferences = preferences
        self._commands = commands
        self.actions: dict[str, QAction] = {}
        self._for_selection: list[QAction] = []
        self._fill_file(bar.addMenu("&File"))
        self._fill_edit(bar.addMenu("&Edit"))
        self._fill_view(bar.addMenu("&View"))
        self._fill_tasks(bar.addMenu("&Task"))
        self._fill_orbits(bar.addMenu("&Orbits"))
        self.presets = bar.addMenu("&Presets")
        self._fill_presets(self.presets)
        self._fill_help(bar.addMenu("&Help"))
        self.view_count = Choice(
            lambda: self._bench.framer.set_view_count(self.view_count.value), "Linked projections"
        )
        self.toolbar = self._toolbar()
        self.section_bar = self._section_bar()
        shared = ("Find torus", "Export…", "Rename", "Colour…", "Show or hide", "Copy state")
        shared += ("Copy as command", "Copy as Python")
        more = ("Copy table as CSV", "Section through orbit", "Repeat with current parameters")
        self.for_table = [
            self.actions[name] for name in (*shared, *more, "Remove curves", "Delete")
        ]
        topics = (
            Change.FILE
            | Change.SELECTION
            | Change.RESULTS
            | Change.DISPLAY
            | Change.VIEWS
            | Change.ORBITS
            | Change.RINGS
        )
        self._session.listen(topics, self._refresh)
        self._refresh()

    def _add(
        self, menu: QMenu, text: str, command: Callable[[], object], keys: str = "", tip: str = ""
    ) -> QAction:
        action = menu.addAction(text)
        action.setShortcuts([QKeySequence(key) for key in keys.split()])
        shown_keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip(f"{tip} ({shown_keys})" if tip and keys else tip))
        action.triggered.connect(lambda: self._bench.attempt(command))
        self.actions[text.replace("&", "")] = action
        return action

    def _fill_file(self, menu: QMenu) -> None:
        commands = self._commands
        self._add(menu, "&New project", commands.new_project, "Ctrl+N")
        tip = "Open a project, torus, flight, fleet, catalogue, ephemeris, trajectory or survey"
        self._add(menu, "&Open…", commands.choose_file, "Ctrl+O", tip)
        self._add(menu, "Open sur&vey…", commands.open_survey)
        self._add(menu, "Load &map or flow…", commands.load_map, "Ctrl+M")
        self.recent = menu.addMenu("Open &recent")
        menu.aboutToShow.connect(self._list_recent)
        menu.addSeparator()
        self._add(menu, "&Save", commands.save, "Ctrl+S", "Save the project")
        self._add(menu, "Save &as…", commands.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self._add(menu, "&Export…", commands.export, "Ctrl+E", "Write the selected tori to files")
        tip = "Write the selected torus as a SPICE kernel, flown in the ephemeris model"
        self._add(menu, "Export &kernel…", commands.export_kernel, "Ctrl+K", tip)
        self._for_selection.append(
            self._add(menu, "Export orbit's &points…", commands.export_points)
        )
        self._add(menu, "Export manifolds and &curves…", commands.export_curves)
        figures = menu.addMenu("Save &figure")
        for name in commands.figures():
            keys = "Ctrl+Shift+E" if name == "Section" else ""
            self._add(figures, f"{name}…", partial(commands.save_figure, name), keys)
        figures.aboutToShow.connect(self._refresh)
        menu.addSeparator()
        self._add(menu, "&Quit", commands.quit, "Ctrl+Q")

    def _fill_edit(self, menu: QMenu) -> None:
        session = self._session
        commands = self._commands
        self._add(menu, "&Undo", self._bench.undo, "Ctrl+Z")
        self._add(menu, "&Redo", session.redo, "Ctrl+Shift+Z Ctrl+Y")
        menu.addSeparator()
        copy = self._add(menu, "&Copy state", self._copy_states, "Ctrl+C")
        self._for_selection += [
            self._add(menu, "Copy as co&mmand", partial(self._copy_recipes, False)),
            self._add(menu, "Copy as P&ython", partial(self._copy_recipes, True)),
        ]
        self._add(menu, "Copy &table as CSV", commands.copy_table, "Ctrl+Shift+C")
        self._add(menu, "&Paste state", commands.paste_state, "Ctrl+V")
        self._add(menu, "Select &all", session.select_all, "Ctrl+A")
        self._add(menu, "Select n&one", lambda: session.select([]), "Ctrl+Shift+A")
        menu.addSeparator()
        self._for_selection += [
            copy,
            self._add(menu, "Re&name", commands.rename, "F2"),
            self._add(menu, "Co&lour…", commands.choose_colour),
            self._add(menu, "Show or &hide", self._toggle_visibility, "Ctrl+Shift+H"),
            self._add(menu, "Remove cur&ves", self._remove_curves),
            self._add(menu, "&Delete", lambda: self._bench.delete(session.selection), _DELETE_KEYS),
        ]

    def _fill_view(self, menu: QMenu) -> None:
        commands = self._commands
        bench = self._bench
        session = self._session
        for number, (pane, tip) in enumerate(zip(PANES, _PANE_TIPS, strict=True), 1):
            command = partial(session.toggle_pane, pane)
            self._add(menu, pane.capitalize(), command, f"Alt+{number}", tip).setCheckable(True)
        menu.addSeparator()
        self._add(menu, "Fit &all", lambda: commands.fit(False), "Ctrl+0", "Show every orbit")
        tip = "Zoom to the selected orbits"
        fit = self._add(menu, "Fit &selection", lambda: commands.fit(True), "Ctrl+F", tip)
        self._for_selection.append(fit)
        self._add(menu, "&Whole range", bench.framer.show_whole_range, "Ctrl+Shift+F")
        tip = "Make the left button pan instead of launching a line of orbits"
        self._add(menu, "&Drag pans", self._choose_drag, "Ctrl+D", tip).setCheckable(True)
        menu.addSeparator()
        for count in range(1, MAX_PROJECTIONS + 1):
            self._add(
                menu,
                _views_text(count),
                partial(bench.framer.set_view_count, count),
                f"Ctrl+{count}",
            )
        menu.addSeparator()
        for text, flag, keys, tip in (
            ("R&ings", "show_rings", "Ctrl+L", "Draw orbits spread over the regular regions"),
            ("D&ots", "show_dots", "Ctrl+Shift+L", _DOTS_TIP),
            ("Stability &map", "show_map", "Ctrl+Shift+M", "Tint the view by what starts do"),
            ("&Torus on section", "show_torus", "Ctrl+T", "Draw the selected torus over its orbit"),
        ):
            self._add(menu, text, partial(self._toggle_display, flag), keys, tip).setCheckable(True)
        menu.addSeparator()
        themes = menu.addMenu("T&heme")
        group = QActionGroup(menu)
        for name in THEME_NAMES:
            action = self._add(themes, f"&{name.capitalize()}", partial(commands.set_theme, name))
            action.setCheckable(True)
            action.setChecked(name == self._preferences.text("theme", "system"))
            group.addAction(action)
        menu.addMenu("&Panels").addActions(commands.panel_toggles)
        self._add(menu, "&Reset layout", commands.reset_layout)

    def _fill_tasks(self, menu: QMenu) -> None:
        for number, (task, (name, tip)) in enumerate(TASKS.items(), 1):
            command = partial(self._commands.set_task, task)
            self._add(menu, name, command, f"Ctrl+Alt+{number}", tip).setCheckable(True)

    def _fill_orbits(self, menu: QMenu) -> None:
        bench = self._bench
        session = self._session
        tip = "Search the selected orbits with the current settings"
        self._for_selection += [
            self._add(menu, "&Find torus", lambda: bench.examine(session.selection), "F5", tip),
            self._add(
                menu,
                "&Repeat with current parameters",
                lambda: bench.repeat(session.selection),
                "Ctrl+R",
            ),
            self._add(menu, "Section &through orbit", self._go_to_current, "Ctrl+G"),
        ]
        self._add(menu, "Free&ze", self._commands.freeze, tip=FREEZE_TIP)
        self._add(menu, "&Cancel", bench.cancel, "Esc", "Stop searching and keep the best so far")
        menu.addSeparator()
        self._add(menu, "&Periodic orbit near the pointer", self._commands.find_cycle, "P")
        self._add(menu, "&Survey view…", self._commands.run_survey)

    def _fill_presets(self, menu: QMenu) -> None:
        menu.setToolTipsVisible(True)
        by_system: dict[str, list[str]] = {}
        for name in preset_names():
            by_system.setdefault(load_preset(name).system.title, []).append(name)
        for title, names in by_system.items():
            menu.addSection(title)
            for name in names:
                command = partial(self._bench.open_preset, name)
                preset = load_preset(name)
                self._add(menu, preset.title, command, tip=preset.description)

    def _fill_help(self, menu: QMenu) -> None:
        about = f"Torusscope {VERSION}\n\nInvariant tori of flows and maps."
        show = partial(QMessageBox.about, menu.parentWidget())
        self._add(menu, "&Manual", self._commands.show_manual, "F1")
        self._add(menu, "Mouse and &keys", lambda: show("Mouse and keys", native_keys(_CONTROLS)))
        self._add(menu, "&About Torusscope", lambda: show("About Torusscope", about))

    def _toolbar(self) -> QToolBar:
        bar = QToolBar("Toolbar", movable=False)
        bar.setObjectName("toolbar")
        bar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        presets = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        presets.setText("Presets  ")
        presets.setMenu(self.presets)
        bar.addWidget(presets)
        for group in (
            ("Open…", "Save"),
            ("Find torus", "Freeze", "Cancel", "Export…", "Export kernel…"),
            [name for name, _ in TASKS.values()],
            ("Fit all", "Fit selection"),
        ):
            bar.addActions([self.actions[name] for name in group])
            bar.addSeparator()
        return bar

    def _section_bar(self) -> QToolBar:
        bar = QToolBar("Section", movable=False)
        for group in (("Section", "Space", "Torus"), _FOR_SECTION):
            bar.addActions([self.actions[name] for name in group])
            bar.addSeparator()
        bar.addWidget(self.view_count)
        return bar

    def follow_jobs(self) -> None:
        """Jobs begin and end with no change to the session, so this is called often."""
        bench = self._bench
        self.actions["Cancel"].setEnabled(bench.can_cancel)
        for name, label in (("Undo", bench.undo_label), ("Redo", self._session.redo_label)):
            self.actions[name].setText(f"&{name} {_literal(label or '')}".strip())
            self.actions[name].setEnabled(label is not None)

    def _refresh(self) -> None:
        session = self._session
        actions = self.actions
        self.follow_jobs()
        for action in self._for_selection:
            action.setEnabled(bool(session.selection))
        selection = session.selection
        current = session.current
        has_map = session.space.system is not None
        is_plain = not any(o.path for o in selection)
        is_flown = current and (current.flight or current.fleet)
        can_repeat = all(
            o.space.coordinates == session.space.coordinates and not o.crossing for o in selection
        )
        for name, can_work in {
            "Export…": is_flown or any(orbit.torus for orbit in selection),
            "Export kernel…": is_flown or _have_ephemerides(selection),
            "Export orbit's points…": current and not current.path,
            "Find torus": selection and is_plain and not any(o.space.needs_map for o in selection),
            "Repeat with current parameters": selection and has_map and is_plain and can_repeat,
            "Section through orbit": selection and is_plain,
            "Freeze": can_freeze(current),
            "Paste state": has_map,
            "Copy table as CSV": session.orbits,
            "Select all": session.orbits,
            "Select none": selection,
            **{f"{name}…": is_there for name, is_there in self._commands.figures().items()},
        }.items():
            actions[name].setEnabled(bool(can_work))
        for task, (name, _) in TASKS.items():
            actions[name].setChecked(task == session.display.task)
        for name in ("Export manifolds and curves…", "Remove curves"):
            actions[name].setEnabled(bool(session.current and session.current.curves))
        actions["Rings"].setChecked(session.display.show_rings)
        actions["Dots"].setChecked(session.display.show_dots)
        actions["Stability map"].setChecked(session.display.show_map)
        actions["Torus on section"].setChecked(session.display.show_torus)
        for pane in PANES:
            actions[pane.capitalize()].setChecked(pane in session.display.panes)
        is_shown = "section" in session.display.panes
        counts = range(1, MAX_PROJECTIONS + 1)
        for name in (
            "Drag pans",
            "Dots",
            "Torus on section",
            "Whole range",
            *map(_views_text, counts),
        ):
            actions[name].setEnabled(is_shown)
        for name in (
            "Rings",
            "Stability map",
            "Periodic orbit near the pointer",
            "Survey view…",
        ):
            actions[name].setEnabled(is_shown and has_map)
        self.view_count.offer([(_views_text(n), n) for n in counts], len(session.projections))

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._preferences.recent_files:
            action = self.recent.addAction(_literal(str(path)))
            action.triggered.connect(lambda _=False, path=path: self._commands.open_path(path))
        if self.recent.isEmpty():
            self.recent.addAction("No recent files").setEnabled(False)

    def _toggle_display(self, flag: str) -> None:
        self._session.set_display(**{flag: not getattr(self._session.display, flag)})

    def _remove_curves(self) -> None:
        self._session.restyle("remove curves", self._session.selection, curves=())

    def _toggle_visibility(self) -> None:
        visible = not all(orbit.visible for orbit in self._session.selection)
        self._session.restyle(
            "show" if visible else "hide", self._session.selection, visible=visible
        )

    def _choose_drag(self) -> None:
        self._commands.set_drag_pans(self.actions["Drag pans"].isChecked())

    def _copy_states(self) -> None:
        lines = (parameter_text(orbit.states[0].tolist()) for orbit in self._session.selection)
        QApplication.clipboard().setText("\n".join(lines))

    def _copy_recipes(self, as_python: bool) -> None:
        """Of several rows, each has a file or a variable of its own."""
        rows = self._session.selection
        names = ["torus"] if len(rows) == 1 else [f"torus{n + 1}" for n in range(len(rows))]
        recipe = reduce(Recipe.then, map(recipe_of, rows, names))
        QApplication.clipboard().setText(recipe.python_text if as_python else recipe.command_text)

    def _go_to_current(self) -> None:
        self._bench.go_to(self._session.selection[-1])


def _have_ephemerides(orbits: list[Orbit]) -> bool:
    spaces = [orbit.space for orbit in orbits if orbit.torus]
    return bool(spaces) and all(space.frame for space in spaces)


def _views_text(count: int) -> str:
    return count_text(count, "view")


def _literal(text: str) -> str:
    """A menu would take & for a mnemonic."""
    return text.replace("&", "&&")
