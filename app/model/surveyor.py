"""The survey that the window runs or has opened."""

import itertools
import math
import threading
import time
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.outcome import Status
from ...core.settings import Settings
from ...core.survey.layout import MANIFEST, VARIABLE_SETTINGS, torus_path
from ...core.survey.results import SurveyResults, read_survey
from ...core.survey.run import Tally
from ...systems.base import BaseSystem
from .imports import add_torus
from .project.plane import cell_centres
from .project.session import Change
from .project.space import Range, Space
from .workbench import Workbench

_LEAST_SECONDS_BETWEEN_READS = 0.5


class Surveyor:
    """A thread sets `results`, `tally` and `failure`; whoever shows them polls."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self.results: SurveyResults | None = None
        self.tally: Tally | None = None
        self.failure = ""
        self._laid: SurveyResults | None = None
        self._plan: tuple[BaseSystem, Floats, Path, Settings] | None = None
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()
        self._next_read = 0.0

    @property
    def is_running(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    @property
    def can_resume(self) -> bool:
        is_short = self.results is not None and len(self.results.index) < self.results.total
        return self._plan is not None and is_short and not self.is_running

    def start(self, side: int, place: Path) -> None:
        """Survey a side × side grid over the active view, in `place` or a new folder inside it."""
        self.require_idle()
        session = self._bench.session
        system, view = session.space.require_map(), session.active_view
        points = cell_centres(session.projections[view].ranges, side).reshape(-1, 2)
        starts = session.plane(view).states(points)
        starts = starts[system.allowed(starts)]
        if not len(starts):
            raise InputError("there is nothing to survey: the whole view is forbidden")
        self._plan, self.results = (system, starts, _survey_folder(place), session.settings), None
        self.resume()

    def resume(self) -> None:
        if self._plan is not None:
            self._stop.clear()
            self.tally, self.failure = None, ""
            self._thread = threading.Thread(target=self._run, args=self._plan)
            self._thread.start()

    def stop(self) -> None:
        self._stop.set()

    def close(self) -> None:
        self.stop()
        if self._thread is not None:
            self._thread.join()

    def require_idle(self) -> None:
        if self.is_running:
            raise InputError("a survey is running; stop it first")

    def show(self, results: SurveyResults) -> None:
        self.require_idle()
        self.results, self.tally, self.failure, self._plan = results, None, "", None
        # With no work to disturb, the section need not go on showing another system.
        tori = np.flatnonzero(results.status == Status.TORUS)
        if len(tori) and not self._bench.session.is_modified:
            self.open_row(results, int(tori[0]))

    def open_row(self, results: SurveyResults, row: int) -> None:
        """Show the row's torus; a row that has none is searched again."""
        bench, index = self._bench, int(results.index[row])
        name = f"{results.folder.name} #{index}"
        if results.status[row] == Status.TORUS:
            path = torus_path(results.folder, index)
            add_torus(bench, results.torus(index), path, name, results.fingerprint, keep_view=True)
            return
        stored = (results.parameters_of(index), results.coordinates, {}, results.fingerprint)
        space = Space.of_stored(results.system, *stored)
        start = space.require_map().check_state(results.starts[row])
        bench.open_start(space, start, name, settings=_settings_of(results, row), keep_view=True)

    def lay_over_section(self, results: SurveyResults | None) -> None:
        if results is not self._laid:
            self._laid = results
            self._bench.session.announce(Change.MAP)

    def verdicts_in(self, space: Space) -> tuple[Floats, np.ndarray] | None:
        """The starts and the statuses to draw, if the survey is laid over the section."""
        results = self._laid
        if results is None or (results.system, results.coordinates) != (
            space.name,
            space.coordinates,
        ):
            return None
        fixed = {key: value for key, value in results.parameters.items() if key != results.varied}
        if not fixed.items() <= space.parameters.items():
            return None
        rows = np.ones(len(results.index), dtype=bool)
        if results.varied in space.parameters:
            rows = results.values == space.parameters[results.varied]
        return results.starts[rows], results.status[rows]

    def _run(self, system: BaseSystem, starts: Floats, folder: Path, settings: Settings) -> None:
        from ..survey import run_survey

        def note(tally: Tally) -> None:
            self.tally, began = tally, time.monotonic()
            if began >= self._next_read:
                self.results = read_survey(folder)
                pause = 10 * (time.monotonic() - began)
                self._next_read = began + max(_LEAST_SECONDS_BETWEEN_READS, pause)

        try:
            run_survey(
                system, starts, folder, settings, progress=note, should_stop=self._stop.is_set
            )
            self.results = read_survey(folder)
        except InputError as error:
            self.failure = str(error)
        except Exception as error:
            self.failure = f"unexpected {type(error).__name__}: {error}"
            raise


def survey_columns(results: SurveyResults) -> dict[str, Floats]:
    """What the rows can be plotted against, the rotation vector first."""
    found = max(1, int(np.isfinite(results.omega).any(axis=0).sum()))
    columns = {f"ω{axis + 1}": results.omega[:, axis] for axis in range(found)}
    if "iota" in results.measures:
        columns = {"ι": results.measures["iota"]}
    if results.periods is not None:
        columns["period"] = results.periods
    if results.varied:
        columns[results.varied] = results.values
    for name, values in zip(results.coordinates, results.starts.T, strict=True):
        if len(values) and values.min() < values.max():
            columns[f"start {name}"] = values
    return columns | {"row": results.index.astype(np.float64)}


def survey_residuals(results: SurveyResults) -> dict[str, Floats]:
    """By name, the one that grades the rows first."""
    if results.segment is not None:
        return {"segment error": results.segment}
    return {"R_KAM": results.kam, "R_h": results.validation}


def resonance_lines(
    is_frequency: tuple[bool, bool], most: int
) -> list[tuple[tuple[int, int, int], tuple[Range, Range]]]:
    """Each (a, b, n) with a·x + b·y = n up to the order `most`, and the ends (xs, ys) of its line.

    An axis that is not a frequency takes no part, and the lines span 0 to 1 along it.
    """
    reach = [range(-most, most + 1) if takes_part else [0] for takes_part in is_frequency]
    lines = []
    for a, b, n in itertools.product(*reach, range(-most, most + 1)):
        if (a, b) <= (0, 0) or abs(a) + abs(b) > most or math.gcd(a, b, n) > 1:
            continue
        across, up = ((0.0, 0.5 if takes_part else 1.0) for takes_part in is_frequency)
        ends = {(x, (n - a * x) / b) for x in across if b} | {((n - b * y) / a, y) for y in up if a}
        inside = sorted(p for p in ends if 0 <= p[0] <= across[1] and 0 <= p[1] <= up[1])
        if len(inside) > 1:
            (x0, y0), (x1, y1) = inside[0], inside[-1]
            lines.append(((a, b, n), ((x0, x1), (y0, y1))))
    return lines


def _settings_of(results: SurveyResults, row: int) -> Settings:
    known = {key: value for key, value in results.settings.items() if hasattr(Settings, key)}
    if results.periods is not None:
        known["orbit_period"] = results.periods[row]
        if results.varied in VARIABLE_SETTINGS:
            known[results.varied] = results.values[row]
    return Settings(**known)


def _survey_folder(place: Path) -> Path:
    if not place.is_dir() or (place / MANIFEST).exists() or not any(place.glob("*")):
        return place
    return next(p for n in itertools.count(1) if not (p := place / f"survey-{n}").exists())
