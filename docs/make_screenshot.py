"""Remakes docs/screenshot.png from the real window: python docs/make_screenshot.py

It needs no display, and touches none of the user's preferences.
"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtWidgets import QApplication
from torusscope.app.views.main_window import MainWindow
from torusscope.app.workers.pool import Pool

PRESET, SIZE = "filamentary", (1440, 900)
PICTURE = Path(__file__).with_name("screenshot.png")


def run_until(condition: Callable[[], bool]) -> None:
    """Run the window until `condition` has held for a second, so that every panel has caught up."""
    since = time.monotonic()
    while time.monotonic() < since + 1:
        QApplication.processEvents()
        time.sleep(0.005)
        since = since if condition() else time.monotonic()


def main() -> None:
    _application, pool = QApplication([]), Pool()
    with tempfile.TemporaryDirectory() as home:
        window = MainWindow(pool, Path(home))
        bench = window.bench

        def is_idle() -> bool:
            return not (bench.searches.count or bench.is_drawing or bench.maps.unfinished)

        try:
            window.set_theme("light")
            window.resize(*SIZE)
            window.arrange_docks()
            window.show()
            bench.open_preset(PRESET)
            run_until(is_idle)
            bench.searches.enqueue(orbit for orbit in bench.session.orbits if not orbit.outcome)
            run_until(is_idle)
            tori = [orbit for orbit in bench.session.orbits if orbit.torus]
            bench.session.select([max(tori, key=lambda orbit: orbit.torus.extent)])
            run_until(is_idle)
            window.grab().save(str(PICTURE))
        finally:
            window.force_close()
            pool.close()
    print(f"wrote {PICTURE}")


if __name__ == "__main__":
    main()
