"""Remakes docs/pictures and the tutorials' outputs: python docs/make_figures.py

It needs no display, and touches none of the user's preferences.
"""

import os
import re
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PIL import Image
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from steps import with_fresh_outputs
from torusscope.app.views.main_window import MainWindow
from torusscope.app.workers.pool import Pool

DOCS = Path(__file__).resolve().parent
WINDOW_SIZE, CLICK_KM, WIDEST = (1440, 860), (3400, -28_000), 760


def run_until(condition: Callable[[], bool]) -> None:
    """Run the window until `condition` has held for a second, so that every panel has caught up."""
    since = time.monotonic()
    while time.monotonic() < since + 1:
        QApplication.processEvents()
        time.sleep(0.005)
        since = since if condition() else time.monotonic()


def picture_the_window() -> None:
    _application, pool = QApplication([]), Pool()
    with tempfile.TemporaryDirectory() as home:
        window = MainWindow(pool, Path(home))
        bench, plot = window.bench, window.libration_view.plot
        try:
            window.set_theme("light")
            window.resize(*WINDOW_SIZE)
            window.show()
            window.begin()
            run_until(lambda: not window.libration.is_busy)
            spot = plot.mapFromScene(plot.box.mapViewToScene(QPointF(*CLICK_KM)))
            QTest.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=spot)
            run_until(
                lambda: not (bench.searches.count or bench.studies.is_busy or pool.is_starting)
            )
            window.grab().save(str(DOCS / "pictures/window.png"))
        finally:
            window.force_close()
            pool.close()


def follow(tutorial: Path) -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        page = with_fresh_outputs(tutorial.read_text(encoding="utf-8"))
        for name in re.findall(r"\(pictures/(.*?)\)", page):
            with Image.open(name) as picture:
                picture.thumbnail((WIDEST, 2 * WIDEST), Image.Resampling.LANCZOS)
                picture.quantize(128).save(DOCS / "pictures" / name, optimize=True)
    tutorial.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    for each in sorted(DOCS.glob("tutorial-*.md")):
        follow(each)
    picture_the_window()
