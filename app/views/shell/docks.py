"""Where the panels lie, and which of them each task shows."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

Area = Qt.DockWidgetArea
BESIDE = "Beside the section"  # it holds the views in three dimensions, above the verdict
_AREAS = {
    Area.LeftDockWidgetArea: ("Families", "Setup"),
    Area.RightDockWidgetArea: (
        "Search",
        "Mission",
        "Design",
        "Survey",
        "Keeping",
        "Transfers",
        "Fleets",
    ),
    Area.BottomDockWidgetArea: ("Orbits",),
}
_SHOWN = {
    "unclicked": (),  # a libration section has the whole width until then
    "libration": ("Search", "Mission", "Orbits"),
    "family": ("Families", "Search", "Mission", "Design", "Orbits"),
    "section": ("Search", "Mission", "Design"),
    "keep": ("Keeping", "Orbits"),
    "transfer": ("Transfers", "Search", "Orbits"),
    "fleet": ("Fleets", "Orbits"),
    "": ("Families", "Setup", "Search", "Mission", "Design", "Survey", "Orbits"),
}


class Docks(dict[str, QDockWidget]):
    def __init__(self, window: QMainWindow, panels: Mapping[str, QWidget]) -> None:
        super().__init__({name: QDockWidget(name, window) for name in panels})
        for name, dock in self.items():
            dock.setObjectName(name)
            dock.setWidget(panels[name])
        self["Keeping"].setWindowTitle("Station-keeping")  # stored layouts have the shorter name
        self[BESIDE].setTitleBarWidget(QWidget())
        self[BESIDE].toggleViewAction().setVisible(False)
        self._window = window
        self._task = ""

    def arrange(self) -> None:
        """The default layout."""
        window = self._window
        for dock in self.values():
            dock.setFloating(False)
            window.removeDockWidget(dock)
        window.setCorner(Qt.Corner.BottomLeftCorner, Area.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        window.setTabPosition(Area.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.addDockWidget(Area.RightDockWidgetArea, self[BESIDE])
        for area, (first, *behind) in _AREAS.items():
            window.addDockWidget(area, self[first])
            for name in behind:
                window.addDockWidget(area, self[name])
                window.tabifyDockWidget(self[first], self[name])
        self.show_for(self._task, is_afresh=True)

    def show_for(self, task: str, is_afresh: bool = False) -> None:
        """The user's own choice of panels holds until the task changes."""
        if task == self._task and not is_afresh:
            return
        window = self._window
        shown = _SHOWN[task]
        self._task = task
        empty = [
            area
            for area, names in _AREAS.items()
            if is_afresh or all(self[n].isHidden() for n in names)
        ]
        for name in sorted(self.keys() - {BESIDE}, key=lambda name: name not in shown):
            self[name].setVisible(name in shown)
        em = window.fontMetrics().height()
        sizes = (
            max(22 * em, window.width() // 5),
            max(23 * em, window.width() // 4),
            window.height() // 5,
        )
        for (area, names), size in zip(_AREAS.items(), sizes, strict=True):
            if first := next((self[name] for name in shown if name in names), None):
                first.raise_()
                is_across = area == Area.BottomDockWidgetArea
                if area in empty:
                    window.resizeDocks(
                        [first],
                        [size],
                        Qt.Orientation.Vertical if is_across else Qt.Orientation.Horizontal,
                    )

    def show_beside(self, is_shown: bool) -> None:
        was_shown = not self[BESIDE].isHidden()
        if is_shown == was_shown:
            return
        self[BESIDE].setVisible(is_shown)
        if is_shown:
            heights = [share * self._window.height() // 10 for share in (3, 6)]
            self._window.resizeDocks(
                [self[BESIDE], self["Search"]], heights, Qt.Orientation.Vertical
            )

    def bring_up(self, name: str) -> None:
        self[name].show()
        self[name].raise_()
