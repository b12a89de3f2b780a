"""A few hundred actions at random: nothing is raised, lost off the screen, or out of step.

It acts while the workers compute, so what it meets varies from run to run. What it asserts must
hold whenever their results arrive.
"""

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLineEdit,
    QScrollArea,
    QSlider,
    QWidget,
)
from torusscope.app.views.widgets.controls import catch_up
from window.driver import LEFT, NO_KEYS

WIDTH, HEIGHT = 1366, 768
TEXTS = ("", "0", "1", "3.15", "7", "100", "-1", "1e99", "x", "max", "earth:200", "2031-01-01")
KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Left, Qt.Key.Key_Space, Qt.Key.Key_Plus, Qt.Key.Key_Minus)
ASKING = ("Quit", "New project", "Save", "Manual", "Mouse and keys", "About Torusscope", "Rename")
LAYOUT_ROUNDS = 12  # each takes a change of size one widget further out


def shown(window, kind):
    return [w for w in window.findChildren(kind) if w.isVisible() and w.isEnabled()]


def act(user, random):
    """Returns what it did. Whatever would open a dialog is left out."""
    window = user.window

    def one_of(items):
        return items[random.integers(len(items))]

    kind = random.integers(8)
    if kind < 2:
        usable = [n for n, a in window.menus.actions.items() if a.isEnabled() and "…" not in n]
        window.menus.actions[name := one_of([n for n in usable if n not in ASKING])].trigger()
        return name
    if kind == 2:
        plots = [
            window.libration_view.plot,
            user.view().plot,
            window.family_panel.plot,
            window.table,
        ]
        if plots := [
            plot.viewport() for plot in (*plots, window.plots.views[0].plot) if plot.isVisible()
        ]:
            plot = one_of(plots)
            at = QPoint(*(random.random(2) * plot.size().toTuple()).astype(int).tolist())
            QTest.mouseClick(plot, LEFT, NO_KEYS, at)
            QTest.keyClick(plot.parent(), one_of(KEYS))
    elif kind == 3 and (fields := shown(window, QLineEdit)):
        user.fill(one_of(fields), one_of(TEXTS), confirm=False)
        QTest.keyClick(window.focusWidget() or window, "\r")
    elif kind == 4 and (choices := [c for c in shown(window, QComboBox) if c.count()]):
        (choice := one_of(choices)).setCurrentIndex(random.integers(choice.count()))
        choice.activated.emit(choice.currentIndex())
        return choice.currentText()
    elif kind == 5 and (sliders := shown(window, QSlider)):
        (slider := one_of(sliders)).setValue(int(random.integers(slider.maximum() + 1)))
    elif kind == 6:
        buttons = [b for b in shown(window, QAbstractButton) if b.text() and "…" not in b.text()]
        buttons = [b for b in buttons if not window.menus.toolbar.isAncestorOf(b)]
        if buttons:
            (button := one_of(buttons)).click()
            return button.text()
    else:
        window.set_task(one_of(["libration", "family", "section", "keep", "transfer", "fleet"]))
    return f"kind {kind}"


def off_screen(window):
    """What lies in a panel that scrolls need only fit across."""
    for widget in shown(window, QWidget):
        if isinstance(widget, QScrollArea) and widget.horizontalScrollBar().maximum():
            yield widget.widget()
        if isinstance(widget, QAbstractButton | QComboBox | QLineEdit | QSlider):
            corner = widget.mapTo(window, widget.rect().bottomRight())
            scrolls = any(area.isAncestorOf(widget) for area in window.findChildren(QScrollArea))
            if widget.window() is window and (
                corner.x() > WIDTH or (corner.y() > HEIGHT and not scrolls)
            ):
                yield widget


def come_to_rest(window):
    """Refresh and lay out, without letting in any further result from a worker."""
    for _ in range(LAYOUT_ROUNDS):
        catch_up(window)
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "task"), [(0, None), (1, "section")])
def test_a_random_walk_through_the_window(open_window, seed, task):
    """With a `task`, it keeps going back to that."""
    user, done = open_window(), []
    window, session = user.window, user.session
    window.resize(WIDTH, HEIGHT - 40)
    user.begin()
    for step in range(300):
        random = np.random.default_rng([seed, step])  # so that one step cannot shift all the rest
        if task and step % 12 == 0:
            window.set_task(task)
            window.section.bar.chooser.click()
            random.choice(list(window.section.bar.gallery.buttons.values())).click()
        done.append(act(user, random))
        QTest.qWait(int(random.choice([1, 20, 150])))
        come_to_rest(window)
        name = session.current.name if session.current else ""
        assert window.width() <= WIDTH and window.height() <= HEIGHT, done[-5:]
        assert not list(off_screen(window)), done[-5:]
        assert "unexpected" not in user.notice + window.search_panel.message.text(), done[-5:]
        assert window.search_panel.name.text().startswith(name), done[-5:]
        assert window.mission_panel.title.text() == window.keeping_panel.name.text() == name
        assert set(window.table._selected()) == set(session.selection), done[-5:]
