import gc
from pathlib import Path

import pytest
from torusscope.app.workers.pool import Pool
from torusscope.systems.registry import SYSTEMS
from torusscope.systems.user.map_file import register_map

GATED_MAP = """
import math, os, time
coordinates, start = ["q", "p"], [0.1, 0.0]

def step(state):
    q, p = state
    while q * q + p * p > 0.25 and os.path.exists({gate!r}):
        time.sleep(0.01)
    turn = 1 + q * q + p * p
    return q * math.cos(turn) - p * math.sin(turn), q * math.sin(turn) + p * math.cos(turn)
"""


@pytest.fixture(scope="session")
def pool():
    """Starting workers is slow, so the tests share them."""
    shared = Pool()
    yield shared
    shared.close()


@pytest.fixture(scope="session", autouse=True)
def font(qapp):
    """Off the screen Qt finds no font on Windows, and would draw each letter as a wide box."""
    import matplotlib
    from PySide6.QtGui import QFontDatabase

    if not QFontDatabase.families():
        path = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf")
        assert QFontDatabase.addApplicationFontFromData(path.read_bytes()) >= 0


@pytest.fixture(scope="module", autouse=True)
def collecting_in_this_thread(qapp):
    """As the launch does: Qt's objects must not be destroyed by a collection in another thread."""
    from pyqtgraph.util.garbage_collector import GarbageCollector

    collector = GarbageCollector()
    yield
    collector.timer.stop()
    gc.collect()
    gc.enable()


@pytest.fixture
def open_window(qtbot, pool, tmp_path, monkeypatch):
    """Opens windows that keep their preferences in the test's folder, and never see the user's."""
    # Imported here, since this file is loaded even where Qt cannot be.
    from PySide6.QtCore import QEvent
    from PySide6.QtWidgets import QApplication
    from torusscope.app.views.main_window import MainWindow
    from window.driver import Driver

    for variable in ("XDG_CONFIG_HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "xdg"))
    monkeypatch.chdir(tmp_path)
    windows = []

    def open_one():
        window = MainWindow(pool, tmp_path / "home")
        windows.append(window)
        if not (tmp_path / "home" / "window.ini").exists():
            window.resize(1366, 720)
            window.docks.arrange()
        window.session.set_display(show_map=False, show_rings=False, points=500)
        window.show()
        driver = Driver(qtbot, window)
        driver.focus()
        return driver

    yield open_one
    for window in windows:
        window.force_close()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture(autouse=True)
def forget_loaded_maps():
    before = dict(SYSTEMS)
    yield
    SYSTEMS.clear()
    SYSTEMS.update(before)


@pytest.fixture
def gated_map(user, tmp_path):
    """A twist map in plain Python that hangs beyond radius 0.5 while the returned file exists."""
    gate, path = tmp_path / "gate", tmp_path / "twist.py"
    path.write_text(GATED_MAP.format(gate=str(gate)), encoding="utf-8")
    user.show_system(register_map(path), [0.1, 0.0])
    gate.touch()
    yield gate
    gate.unlink(missing_ok=True)


@pytest.fixture
def user(open_window):
    """A window on the weakly coupled standard map, in (x1, y1), with no orbits."""
    driver = open_window()
    driver.show_system("standard-map", [0.0, 0.0, 0.382, 0.293], k="0.1,0.05,0.05,0.05")
    return driver
