"""Works the window as a user does, with mouse and key events."""

import warnings
from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import (
    QDragEnterEvent,
    QDropEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QWheelEvent,
)
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QTabBar
from torusscope.app.project.plane import default_projection, suggested_axes
from torusscope.app.project.session import Project
from torusscope.app.project.space import Space
from torusscope.systems.presets import load_preset
from torusscope.systems.registry import make_system

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
NO_KEYS = Qt.KeyboardModifier.NoModifier
SHIFT, CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
PATIENCE_MS = 180_000  # a cold compile cache on a loaded machine


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.bench, self.session = window.bench, window.session

    def show_system(self, name, seed, **parameters):
        space = Space.of_system(make_system(name, **parameters))
        views = (default_projection(space, suggested_axes(space)[0]),)
        self.bench.open_project(Project(space, np.array(seed), views, self.session.display), None)
        self.settle()

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        """Wait until the panels have caught up with the session."""
        timers = [timer for timer in self.window.findChildren(QTimer) if timer.isSingleShot()]
        refreshes = [timer for timer in timers if timer.objectName() == "refresh"]
        self.wait(lambda: not any(timer.isActive() for timer in refreshes))
        QApplication.processEvents()

    def finish(self):
        """Wait for the searches, the files and the drawing."""
        bench = self.bench
        self.wait(lambda: not (bench.searches.count or bench.jobs or bench.is_drawing))
        self.settle()
        return self.session.current

    def focus(self, widget=None):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)
        (widget or self.view().plot).setFocus()

    def view(self, index=0):
        return self.window.section.views[index]

    def pixel(self, x, y, view=0):
        plot = self.view(view).plot
        return plot.mapFromScene(plot.box.mapViewToScene(QPointF(x, y)))

    def colour_at(self, x, y, view=0):
        return self.view(view).plot.viewport().grab().toImage().pixelColor(self.pixel(x, y, view))

    def click(self, x, y, keys=NO_KEYS, view=0):
        QTest.mouseClick(self.view(view).plot.viewport(), LEFT, keys, self.pixel(x, y, view))

    def click_chart(self, plot, x, y):
        at = plot.mapFromScene(plot.box.mapViewToScene(QPointF(x, y)))
        QTest.mouseClick(plot.viewport(), LEFT, NO_KEYS, at)

    def begin(self):
        """A launch. A first one goes on to the libration section, until its rings are drawn."""
        is_first = not (self.window.preferences.home / "last.torusscope").exists()
        self.window.begin()
        if is_first:
            self.push(self.window.welcome.buttons["A libration point"])
        self.wait(lambda: not self.window.libration.is_busy)
        self.settle()

    def studied(self):
        self.wait(lambda: not self.bench.studies.is_busy)
        self.settle()

    def launch(self, x, y):
        self.click(x, y, SHIFT)
        return self.finish()

    def hover(self, x, y):
        # QTest's own move would carry the modifiers of the click before it.
        viewport, at, unpressed = (
            self.view().plot.viewport(),
            QPointF(self.pixel(x, y)),
            Qt.MouseButton.NoButton,
        )
        move = QMouseEvent(
            QEvent.Type.MouseMove, at, viewport.mapToGlobal(at), unpressed, unpressed, NO_KEYS
        )
        QApplication.sendEvent(viewport, move)
        return self.window.status.pointer.text()

    def drag(self, start, end, button=LEFT):
        self.drag_in(self.view().plot.viewport(), self.pixel(*start), self.pixel(*end), button)

    def drag_in(self, widget, start, end, button=LEFT):
        QTest.mousePress(widget, button, NO_KEYS, start)
        QTest.mouseMove(widget, (start + end) / 2)
        QTest.mouseMove(widget, end)
        QTest.mouseRelease(widget, button, NO_KEYS, end)

    def scroll(self, widget, position, notches):
        at, turn = QPointF(position), QPoint(0, 120 * notches)
        rest = (Qt.MouseButton.NoButton, NO_KEYS, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(
            widget, QWheelEvent(at, widget.mapToGlobal(at), QPoint(), turn, *rest)
        )

    def press(self, keys, widget=None):
        self.focus(widget)
        QTest.keySequence(self.window.focusWidget(), QKeySequence(keys))

    def push(self, button):
        QTest.mouseClick(button, LEFT, NO_KEYS, QPoint(8, button.height() // 2))

    def fill(self, field, text, confirm=True):
        field.setFocus()
        QTest.keySequence(field, QKeySequence("Ctrl+A"))
        QTest.keyClick(field, Qt.Key.Key_Backspace)
        for letter in str(text):
            if letter.isascii():
                QTest.keyClicks(field, letter)
            else:  # QTest would abort the process
                key = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_unknown, NO_KEYS, letter)
                QApplication.sendEvent(field, key)
        if confirm:
            QTest.keyClick(field, Qt.Key.Key_Return)
            self.settle()

    def choose(self, choice, text):
        index = choice.findText(
            text, Qt.MatchFlag.MatchStartsWith | Qt.MatchFlag.MatchCaseSensitive
        )
        assert index >= 0, f"{text} is not offered"
        choice.showPopup()
        QTest.keyClick(choice.view(), Qt.Key.Key_Home)
        for _ in range(index):
            QTest.keyClick(choice.view(), Qt.Key.Key_Down)
        QTest.keyClick(choice.view(), Qt.Key.Key_Return)
        self.settle()

    def menu(self, text):
        """Click the menu item with this text. A panel's is taken last, as a task may share it."""
        menus = self.window.findChildren(QMenu)
        items = [(menu, action) for menu in menus for action in menu.actions()]
        items.sort(key=lambda item: item[0].title() == "&Panels")
        menu, action = next(item for item in items if item[1].text().replace("&", "") == text)
        assert action.isEnabled()
        menu.popup(self.window.mapToGlobal(QPoint(50, 50)))
        QTest.mouseClick(menu, LEFT, NO_KEYS, menu.actionGeometry(action).center())

    def preset(self, name):
        self.menu(load_preset(name).title)

    def click_cell(self, table, row, column=2, keys=NO_KEYS):
        index = table.model().index(row, column)
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), LEFT, keys, table.visualRect(index).center())
        self.settle()

    def drop(self, path):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path))])
        rest = (Qt.DropAction.CopyAction, data, LEFT, NO_KEYS)
        with warnings.catch_warnings(action="ignore"):  # newer Qt wants a QPointF, older a QPoint
            QApplication.sendEvent(self.window, QDragEnterEvent(QPoint(600, 300), *rest))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(600, 300), *rest))
        QApplication.processEvents()

    @property
    def notice(self):
        return self.window.banner.text.text() if self.window.banner.isVisible() else ""

    @contextmanager
    def answering(self, *answers):
        """Each of `answers` is called with one of the dialogs that the block opens, in order."""
        waiting, busy = list(answers), []

        def answer():
            dialog = QApplication.activeModalWidget()
            if dialog is None or dialog in busy or not timer.isActive():
                return
            busy.append(dialog)
            try:
                assert waiting, f"unexpected dialog {dialog.windowTitle()}"
                waiting.pop(0)(dialog)
            except BaseException:
                dialog.reject()
                raise

        timer = QTimer(interval=5)
        # A timer does not fire again while its own slot is inside a dialog.
        timer.timeout.connect(lambda: QTimer.singleShot(0, answer))
        timer.start()
        try:
            yield
            self.wait(lambda: not waiting and QApplication.activeModalWidget() is None)
        finally:
            timer.stop()

    def naming(self, path):
        """The answer to a file dialog."""

        def answer(dialog):
            field = dialog.findChild(QLineEdit, "fileNameEdit")
            field.setText(str(path))
            QTest.keyClick(field, Qt.Key.Key_Return)

        return answer

    def pushing(self, button):
        """The answer to a message box."""
        return lambda box: self.push(box.button(button))

    def exporting(self, path, **options):
        """The answer to the export dialog."""

        def answer(dialog):
            self.fill(dialog.path, path, confirm=False)
            for name, value in options.items():
                editor = dialog.options.editors[name]
                if not editor.isVisible():
                    self.push(dialog.options.more)
                assert editor.isVisible()
                if isinstance(editor, QLineEdit):
                    self.fill(editor, value, confirm=False)
                else:
                    self.choose(editor, value)
            QTest.keyClick(dialog.path, Qt.Key.Key_Return)

        return answer

    def open_tab(self, name):
        tabs = [
            (bar, index)
            for bar in self.window.findChildren(QTabBar)
            for index in range(bar.count())
        ]
        bar, index = next((bar, i) for bar, i in tabs if bar.isVisible() and bar.tabText(i) == name)
        QTest.mouseClick(bar, LEFT, NO_KEYS, bar.tabRect(index).center())
        self.settle()


def plotted(plot, name):
    """The points of the series of that name, as the plot's own items hold them."""
    found = [np.empty((0, 2))]
    for batch, item in plot.series_items.drawn.values():
        assert item.scene() is plot.scene()
        parts = item.groups if hasattr(item, "groups") else [item.getData()]
        found += [
            np.column_stack(part[:2])
            for series, part in zip(batch, parts, strict=True)
            if series.name == name
        ]
    return np.vstack(found)


def counted(histogram, name):
    """The sum of a histogram's bars, each of which has two corners."""
    return plotted(histogram.plot, name)[:, 1].sum() / 2
