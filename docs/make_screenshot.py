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
from torusscope.app.model.periodic import show_manifold
from torusscope.app.views.main_window import MainWindow
from torusscope.app.workers.pool import Pool

SIZE, MANIFOLD_DAYS = (1440, 860), 22.0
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
        bench, families = window.bench, window.families

        def is_idle() -> bool:
            return not (bench.searches.count or bench.jobs or bench.summaries.is_busy)

        try:
            window.set_theme("light")
            window.resize(*SIZE)
            window.docks.arrange()
            window.show()
            families.open("l2-halo-south")
            run_until(is_idle)
            labels = [member.label for member in bench.session.family.members]
            families.ask(index=labels.index("9:2 synodic"), e=0.0549, amplitude_km=300)
            families.keep()
            run_until(is_idle)
            families.go_to_period(14.3)
            families.ask(amplitude_km=3000)
            run_until(is_idle)
            show_manifold(bench, bench.session.current, "unstable", MANIFOLD_DAYS)
            run_until(is_idle)
            window.grab().save(str(PICTURE))
        finally:
            window.force_close()
            pool.close()
    print(f"wrote {PICTURE}")


if __name__ == "__main__":
    main()
