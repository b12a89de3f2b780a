"""How quickly the window draws, picks, starts and cancels.

    python benchmarks/window.py

Drawing and picking are set beside pyqtgraph's ScatterPlotItem, and start-up beside an empty Qt
window. It runs off screen unless QT_QPA_PLATFORM says otherwise. Of two scenes in space, two
ways to colour the points and ten cancelled searches, the slowest is reported.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt, qInstallMessageHandler
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from report import Row, alone, compared, duration, print_comparison
from running import parser_for
from torusscope import Settings, load_preset
from torusscope.app.model.periodic import show_manifold
from torusscope.app.project.plane import default_projection
from torusscope.app.project.session import Display, Project
from torusscope.app.project.space import Space
from torusscope.app.views.main_window import MainWindow
from torusscope.app.workers.pool import Pool

ORBITS, LENGTH = 100, 10_000
CANCEL_DELAYS = (0.1, 0.3, 0.6, 1.0, 1.5)

# Each prints a line when its window is first painted.
_WATCHER = """
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication, QMainWindow
application = QApplication([])
class Watcher(QObject):
    def eventFilter(self, target, event):
        if event.type() == QEvent.Type.Paint and isinstance(target, QMainWindow):
            application.removeEventFilter(self)
            QTimer.singleShot(0, lambda: print("shown", flush=True))
        return False
watcher = Watcher()
application.installEventFilter(watcher)
"""
_EMPTY = "window = QMainWindow(); window.show(); application.exec()"
_OURS = "from torusscope.app.launch import open_window; open_window(None)"


def median_seconds(action: Callable[[int], object], repeats: int) -> float:
    times = []
    for repeat in range(repeats):
        began = time.perf_counter()
        action(repeat)
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def run_until(condition: Callable[[], object]) -> None:
    while not condition():
        QApplication.processEvents()
        time.sleep(0.001)


def run_for(seconds: float) -> None:
    end = time.perf_counter() + seconds
    run_until(lambda: time.perf_counter() > end)


def frame_seconds(plot: pg.PlotWidget, frames: int) -> float:
    """Frames pan and zoom by turns, with every point in view."""

    def frame(number: int) -> None:
        if number % 2:
            plot.getViewBox().scaleBy((1.004, 1.004))
        else:
            plot.getViewBox().translateBy((0.001, 0.0))
        plot.viewport().repaint()

    return median_seconds(frame, frames)


def show_space(window: MainWindow, preset_name: str, points: int) -> Space:
    preset = load_preset(preset_name)
    space = Space.of_system(preset.system)
    views, display = (
        (default_projection(space, preset.axes),),
        Display(points=points, show_map=False, panes=("section",)),
    )
    window.bench.open_project(Project(space, preset.state, views, display), None)
    return space


def drawing(window: MainWindow) -> Iterator[Row]:
    space, view = show_space(window, "filamentary", LENGTH), window.section.views[0]
    starts = np.random.default_rng(0).random((ORBITS, 4))
    states = space.require_map().orbits(starts, LENGTH).states
    for orbit in states:
        window.session.add_orbit(space, orbit)
    window.bench.framer.frame()
    run_until(lambda: sum(len(dots.x) for dots in view.cloud.dots) == ORBITS * LENGTH)

    plain = pg.PlotWidget()
    scatter = pg.ScatterPlotItem(*states[..., [0, 2]].reshape(-1, 2).T, size=2, pen=None)
    plain.addItem(scatter)
    plain.resize(view.plot.size())
    plain.show()
    run_for(0.3)
    theirs = frame_seconds(plain, 6)
    by_orbit = frame_seconds(view.plot, 60)
    window.session.set_display(colour_axis="x2")
    run_for(0.5)
    ours = max(by_orbit, frame_seconds(view.plot, 60))
    yield compared("A million points", duration(ours), "pyqtgraph", duration(theirs))

    keys, spots = Qt.KeyboardModifier.NoModifier, np.random.default_rng(1).random((30, 2))
    picking = median_seconds(lambda n: view.plot.hovered.emit(spots[n], keys), 30)
    theirs = median_seconds(lambda n: scatter.pointsAt(QPointF(*spots[n])), 5)
    yield compared("Picking", duration(picking), "pyqtgraph", duration(theirs))
    plain.close()


def turning(window: MainWindow) -> Row:
    """The space view, dragged round a family, and then with a torus and its manifold too."""
    bench, canvas, left = window.bench, window.space_view.canvas, Qt.MouseButton.LeftButton

    def frame(number: int) -> None:
        QTest.mouseMove(canvas, QPoint(200 + 2 * number, 200))
        canvas.repaint()

    def seconds() -> float:
        run_until(lambda: not (bench.jobs or bench.searches.count or bench.tracks.is_busy))
        run_until(lambda: not bench.summaries.is_busy)
        run_for(0.3)
        QTest.mousePress(canvas, left, pos=QPoint(200, 200))
        taken = median_seconds(frame, 60)
        QTest.mouseRelease(canvas, left)
        return taken

    window.bench.set_task("family")
    window.families.open("l2-vertical")
    run_until(lambda: window.session.family)
    window.space_view.fit(to_selection=False)
    family = seconds()
    bench.open_preset("l2-quasi-halo")
    window.session.set_display(show_family=True)
    run_until(lambda: window.session.current.torus)
    show_manifold(bench, window.session.current, "unstable")
    return alone("A 3D frame", duration(max(family, seconds())))


def seconds_to_cancel(window: MainWindow, pool: Pool, method: str) -> float:
    """From the key until the verdict is "stopped" and the worker is free or gone."""
    show_space(window, "distant-retrograde", 500)
    window.session.set_settings(Settings(method=method, tolerance=1e-16))
    freed = []
    for delay in (None, *CANCEL_DELAYS):
        (orbit,) = window.bench.launch(window.session.seed[None])
        if delay is None:  # a first search, to have everything compiled
            run_until(lambda orbit=orbit: orbit.outcome)
        run_until(lambda orbit=orbit: orbit.progress.stage or not orbit.is_pending)
        run_for(delay or 0.05)
        window.activateWindow()
        run_until(window.isActiveWindow)
        began, job = time.perf_counter(), window.bench.searches.running.get(orbit)
        QTest.keyClick(window, Qt.Key.Key_Escape)
        run_until(lambda: "…" not in window.search_panel.headline.text())
        run_until(lambda job=job: not (job and pool.process_ids(job)))
        freed.append(time.perf_counter() - began)
    return max(freed[1:])


def seconds_to_show(program: str) -> float:
    """In a fresh process, with an empty compile cache."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        environment = os.environ | {"TORUSSCOPE_HOME": folder, "NUMBA_CACHE_DIR": folder}
        command, began = [sys.executable, "-c", _WATCHER + program], time.perf_counter()
        quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, env=environment, **quiet) as process:
            line = process.stdout.readline()
            seconds = time.perf_counter() - began
            process.terminate()
    if not line:
        raise SystemExit("the window did not show")
    return seconds


def first_launch() -> Row:
    empty, ours = (
        duration(statistics.median(seconds_to_show(program) for _ in range(3)))
        for program in (_EMPTY, _OURS)
    )
    return compared("First launch", ours, "bare Qt", empty)


def main() -> None:
    parser_for(__doc__).parse_args()
    rows = [first_launch()]
    qInstallMessageHandler(lambda *_: None)  # the off-screen platform lists what it cannot do
    _application, pool = QApplication([]), Pool()
    with tempfile.TemporaryDirectory() as home:
        window = MainWindow(pool, Path(home))
        try:
            window.resize(1920, 1080)
            window.show()
            rows += [turning(window), *drawing(window)]
            slowest = max(seconds_to_cancel(window, pool, method) for method in ("auto", "rre"))
            rows.append(alone("Cancelling", duration(slowest)))
        finally:
            window.force_close()
            pool.close()
    print_comparison("The window", rows)


if __name__ == "__main__":
    main()
