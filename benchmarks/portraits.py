"""How soon a portrait's rings sharpen in the window, and whether they hold anything up.

    python benchmarks/portraits.py [NAME]... [--clicks 50]

The window runs off screen, with its workers warm and its stability map on. Times are from choosing
the portrait. The baseline is the same rings' tori by the default search, one after another; a
search gets at most 3 s. Memory is the peak of the window and its workers together.

Clicks fall at random along the drawn curves, and count if the default search ends with a torus.
A slider is dragged across the first portrait, and the first click is timed both while its rings
are being drawn and afterwards.
"""

import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import psutil
import torusscope as ts
from PySide6.QtCore import qInstallMessageHandler
from PySide6.QtWidgets import QApplication
from report import Row, compared, duration, print_comparison, print_table, rounded
from running import parser_for
from torusscope.app.model.portraits import GALLERY, open_from_gallery
from torusscope.app.model.workbench import blank_project
from torusscope.app.views.main_window import MainWindow
from torusscope.app.workers.pool import Lane, Pool

RINGED = [name for name in GALLERY if name != "lifetimes"]
RECOGNISABLE = 6  # curves
RESTING_SECONDS = 2.0  # in which a replaced worker starts
BASELINE_SECONDS = 3.0
CLICKS = 5  # of each kind, whose median is given
SLIDER_MOVES, SECONDS_A_MOVE = 60, 1 / 30


def run_until(condition: Callable[[], object]) -> float:
    """Returns the longest that the window went without answering."""
    longest = 0.0
    while not condition():
        began = time.perf_counter()
        QApplication.processEvents()
        longest = max(longest, time.perf_counter() - began)
        time.sleep(0.002)
    return longest


def megabytes() -> float:
    own = psutil.Process()
    return sum(each.memory_info().rss for each in (own, *own.children())) / 1e6


def rest(window: MainWindow) -> None:
    """Leave the section, so that the next portrait is its usual pair's, and let all work end."""
    bench = window.bench
    bench.open_project(blank_project(), None)
    bench.set_task("keep")
    run_until(lambda: not any(map(bench.pool.is_busy, Lane)))
    until = time.perf_counter() + RESTING_SECONDS
    run_until(lambda: time.perf_counter() > until)


def drawn(window: MainWindow, name: str) -> tuple[Row, list[np.ndarray]]:
    scenery = window.bench.scenery
    first_dots = []
    curves = []  # when each came
    memory = {}

    def is_done() -> bool:
        seconds = time.perf_counter() - began
        if scenery.rings and not first_dots:
            first_dots.append(seconds)
        curves.extend([seconds] * (sum(bool(ring.curves) for ring in scenery.rings) - len(curves)))
        if int(5 * seconds) not in memory:
            memory[int(5 * seconds)] = megabytes()
        return not scenery.is_busy

    rest(window)
    began = time.perf_counter()
    open_from_gallery(window.bench, name)
    run_until(is_done)
    six = rounded(curves[RECOGNISABLE - 1]) if len(curves) >= RECOGNISABLE else "none"
    counts = f"{len(curves)} of {len(scenery.rings)}"
    cells = f"`{name}`", counts, rounded(first_dots[0]), six, rounded(curves[-1])
    return (*cells, f"{max(memory.values()):.0f}"), [ring.states[0] for ring in scenery.rings]


def searched(name: str, starts: list[np.ndarray]) -> float:
    system = ts.phase_portrait(name).system
    settings = ts.Settings(time_budget=BASELINE_SECONDS)
    return sum(ts.find_torus(system, start, settings).timings["total"] for start in starts)


def gives_torus(system: object, start: np.ndarray) -> bool:
    os.environ["OMP_NUM_THREADS"] = "1"  # the other cores have clicks of their own
    return ts.find_torus(system, start).torus is not None


def clicked(name: str, count: int) -> int:
    picture = ts.phase_portrait(name)
    curves = picture.curves
    random = np.random.default_rng(0)
    points = [random.choice(curves[index]) for index in random.integers(len(curves), size=count)]
    starts = [picture.start(*point) for point in points]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as processes:
        return sum(processes.map(partial(gives_torus, picture.system), starts))


def dragging(window: MainWindow) -> list[float]:
    """The longest pause of the window in each move, which includes the work of that move."""
    rest(window)
    open_from_gallery(window.bench, RINGED[0])
    run_until(lambda: not window.bench.scenery.is_busy)
    slider = window.section.bar.sliders[1].slider
    first = slider.value()
    pauses = []
    for move in range(SLIDER_MOVES):
        began = time.perf_counter()
        slider.setValue(first + abs(move % 20 - 10))
        QApplication.processEvents()
        own = time.perf_counter() - began
        # Now and then the hand rests, and the rings begin.
        until = began + (0.6 if move % 15 == 14 else SECONDS_A_MOVE)
        pauses.append(max(own, run_until(lambda until=until: time.perf_counter() > until)))
    return pauses


def first_torus(window: MainWindow, waits: bool) -> float:
    bench = window.bench
    rest(window)
    open_from_gallery(bench, RINGED[0])
    run_until(lambda: not bench.scenery.is_busy if waits else bench.scenery.rings)
    began = time.perf_counter()
    (orbit,) = bench.launch(bench.session.portrait(0).states([[0.1, 0.55]]))
    run_until(lambda: orbit.torus)
    seconds = time.perf_counter() - began
    run_until(lambda: not bench.searches.count)  # cancelling it might cost the warm worker
    return seconds


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("names", nargs="*", default=RINGED)
    parser.add_argument("--clicks", type=int, default=50, help="0 leaves out the searches")
    given = parser.parse_args()
    qInstallMessageHandler(lambda *_: None)  # off screen, Qt remarks on every resize
    _application, pool = QApplication([]), Pool()
    with tempfile.TemporaryDirectory() as home:
        window = MainWindow(pool, Path(home))
        window.resize(1366, 768)
        window.show()
        try:
            for name in given.names:  # which loads the compiled code
                rest(window)
                open_from_gallery(window.bench, name)
                run_until(lambda: any(ring.curves for ring in window.bench.scenery.rings))
            found = {name: drawn(window, name) for name in given.names}
            first_torus(window, waits=False)  # which loads the search
            pairs = [[first_torus(window, waits) for waits in (False, True)] for _ in range(CLICKS)]
            busy, idle = np.median(pairs, axis=0).tolist()
            pauses = dragging(window)
        finally:
            window.force_close()
            pool.close()
    rows = [
        (*cells, rounded(searched(name, starts)), clicked(name, given.clicks))
        if given.clicks
        else cells
        for name, (cells, starts) in found.items()
    ]
    header = ["Portrait", "Curves", "First dots, s", "Six curves, s", "All, s", "Memory, MB"]
    header += ["Baseline, s", f"Tori of {given.clicks}"] if given.clicks else []
    print_table("Portraits", header, rows)
    click = compared("A click, while rings are drawn", duration(busy), "afterwards", duration(idle))
    print_comparison("Beside the rings", [click])
    typical, longest = (duration(each).text for each in (np.median(pauses), max(pauses)))
    print(f"A move of a slider takes a median of {typical}, and at most {longest}.")


if __name__ == "__main__":
    main()
