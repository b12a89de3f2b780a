"""Remakes docs/pictures, the outputs of the manual's examples, the gallery and the icons.

Run it as `python docs/make_figures.py`. It needs no display, and touches none of the user's
preferences.
"""

import io
import os
import re
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

from torusscope.app.figures.charts.portrait_charts import portrait_chart
from torusscope.app.figures.pages import Page
from torusscope.app.figures.painter import figure_of
from torusscope.app.model.portraits import GALLERY
from torusscope.app.operations.portrait import phase_portrait
from torusscope.app.views.widgets.chart_view import ChartPlot

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from matplotlib.figure import Figure
from PIL import Image, ImageQt
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QIcon
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from steps import has_steps, with_fresh_outputs
from torusscope.app.views.main_window import MainWindow
from torusscope.app.workers.pool import Pool

DOCS = Path(__file__).resolve().parent
WINDOW_SIZE, CLICK_KM, WIDEST = (1440, 860), (3400, -28_000), 760
CLICK_ECCENTRICITY, MAP_LENGTH = (0.1, 0.55), 1024
THUMBNAIL_INCHES, THUMBNAIL_PIXELS = 3.0, 336
ICON_PIXELS = 256


def run_until(condition: Callable[[], bool]) -> None:
    """Run the window until `condition` has held for a second, so that every panel has caught up."""
    since = time.monotonic()
    while time.monotonic() < since + 1:
        QApplication.processEvents()
        time.sleep(0.005)
        since = since if condition() else time.monotonic()


def click(plot: ChartPlot, point: tuple[float, float]) -> None:
    spot = plot.mapFromScene(plot.box.mapViewToScene(QPointF(*point)))
    QTest.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=spot)


def picture_the_window() -> None:
    pool = Pool()
    with tempfile.TemporaryDirectory() as home:
        window = MainWindow(pool, Path(home))
        bench, plot = window.bench, window.libration_view.plot
        try:
            window.set_theme("light")
            window.resize(*WINDOW_SIZE)
            window.show()
            window.begin()
            run_until(lambda: not bench.is_drawing)
            click(window.section.views[0].plot, CLICK_ECCENTRICITY)
            run_until(
                lambda: (
                    not (bench.searches.count or bench.is_drawing)
                    and all(grid.length > MAP_LENGTH for grid in bench.maps.unfinished)
                )
            )
            window.grab().save(str(DOCS / "pictures/map.png"))
            window.set_task("fleet")
            window.fleets.place()
            run_until(lambda: window.fleet_view.canvas.scene is not None)
            window.grab().save(str(DOCS / "pictures/fleet-task.png"))
            window.session.remove(window.session.orbits)
            window.set_task("libration")
            run_until(lambda: not window.libration.is_busy)
            click(plot, CLICK_KM)
            run_until(
                lambda: not (bench.searches.count or bench.summaries.is_busy or pool.is_starting)
            )
            window.grab().save(str(DOCS / "pictures/window.png"))
        finally:
            window.force_close()
            pool.close()


def picture_the_gallery() -> None:
    for name in GALLERY:
        chart = portrait_chart(phase_portrait(name))
        figure = Figure(figsize=(THUMBNAIL_INCHES, THUMBNAIL_INCHES * 2 / 3), dpi=300)
        axes = figure.add_axes((0, 0, 1, 1))
        figure_of([replace(chart, places=())], Page(), axes)
        axes.set_axis_off()
        axes.legend_ = None
        figure.savefig(stream := io.BytesIO(), format="png")
        with Image.open(stream) as picture:
            picture.thumbnail((THUMBNAIL_PIXELS, THUMBNAIL_PIXELS), Image.Resampling.LANCZOS)
            picture.quantize(64).save(DOCS.parent / f"resources/{name}.png", optimize=True)


def picture_the_icon() -> None:
    """As the bitmaps that the menus of Windows and macOS take."""
    resources = DOCS.parent / "resources"
    drawn = QIcon(str(resources / "icon.svg")).pixmap(ICON_PIXELS)
    drawn.save(str(resources / "icon.icns"))
    ImageQt.fromqpixmap(drawn).save(resources / "icon.ico")  # which holds the smaller sizes too


def shrink(path: Path) -> None:
    """Into the manual's pictures."""
    with Image.open(path) as picture:
        picture.thumbnail((WIDEST, 2 * WIDEST), Image.Resampling.LANCZOS)
        # The default method would spend the palette on a smooth tint, and merge the lines' colours.
        fewer = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
        fewer.save(DOCS / "pictures" / path.name, optimize=True)


def follow(path: Path) -> None:
    """Run a page's examples, and keep their outputs and the pictures that it shows."""
    page = path.read_text(encoding="utf-8")
    if not has_steps(page):
        return
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        page = with_fresh_outputs(page)
        for name in re.findall(r"\(pictures/(.*?)\)", page):
            shrink(Path(name))
    path.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    for each in [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]:
        follow(each)
    picture_the_gallery()
    _application = QApplication([])
    picture_the_icon()
    picture_the_window()
