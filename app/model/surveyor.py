"""The survey that the window runs or has opened."""

import itertools
import threading
import time
from pathlib import Path

import numpy as np

from ...core.arrays import Flags, Floats
from ...core.errors import InputError
from ...core.results.outcome import Status
from ...core.results.settings import Settings
from ...core.survey.layout import MANIFEST, VARIABLE_SETTINGS, torus_path
from ...core.survey.results import SurveyResults, read_survey
from ...core.survey.run import Tally
from ...systems.base import BaseSystem
from ...systems.portraits.portrait import Portrait, cell_centres
from ..operations.remedies import window_text
from ..project.session import Change
from ..project.space import Space
from .imports import add_torus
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
        self._held: tuple[object, dict[bytes, bool]] = (None, {})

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
        system = session.space.require_map()
        view = session.active_view
        points = cell_centres(session.projections[view].ranges, side).reshape(-1, 2)
        portrait = session.portrait(view)
        starts = portrait.states(points)
        starts = starts[portrait.exist(starts)]
        if not len(starts):
            raise InputError("there is nothing to survey: the whole view is forbidden")
        self._plan = (system, starts, _survey_folder(place), session.settings)
        self.results = None
        self.resume()

    def resume(self) -> None:
        if self._plan is not None:
            self._stop.clear()
            self.tally = None
            self.failure = ""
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
        self.results = results
        self.tally = None
        self.failure = ""
        self._plan = None
        # With no work to disturb, the section need not go on showing another system.
        tori = np.flatnonzero(results.status == Status.TORUS)
        if len(tori) and not self._bench.session.is_modified:
            self.open_row(results, int(tori[0]))

    def open_row(self, results: SurveyResults, row: int) -> None:
        """Show the row's torus; a row that has none is searched again."""
        bench = self._bench
        index = int(results.index[row])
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

    def verdicts_in(self, space: Space, portrait: Portrait) -> tuple[Floats, np.ndarray] | None:
        """The starts and the statuses to draw, if the survey is laid over the section."""
        results = self._laid
        if results is None:
            return None
        if (results.system, results.coordinates) != (space.name, space.coordinates):
            return None
        fixed = {key: value for key, value in results.parameters.items() if key != results.varied}
        if not fixed.items() <= space.parameters.items():
            return None
        rows = np.ones(len(results.index), dtype=bool)
        if results.varied in space.parameters:
            rows = results.values == space.parameters[results.varied]
        if portrait.name:
            rows &= self._held_by(portrait, results.starts)
        return results.starts[rows], results.status[rows]

    def _held_by(self, portrait: Portrait, starts: Floats) -> Flags:
        """Each start is asked once for a portrait, since the verdicts are redrawn often."""
        if self._held[0] != (key := (self._bench.session.space, portrait.key)):
            self._held = key, {}
        known = self._held[1]
        for start in starts:
            if start.tobytes() not in known:
                known[start.tobytes()] = portrait.holds(start)
        return np.array([known[start.tobytes()] for start in starts], dtype=bool)

    def _run(self, system: BaseSystem, starts: Floats, folder: Path, settings: Settings) -> None:
        from ..operations.survey import run_survey

        def note(tally: Tally) -> None:
            self.tally = tally
            began = time.monotonic()
            if began >= self._next_read:
                self.results = read_survey(folder)
                pause = 10 * (time.monotonic() - began)  # so reading takes a tenth of the time
                self._next_read = began + max(_LEAST_SECONDS_BETWEEN_READS, pause)

        try:
            run_survey(
                system, starts, folder, settings, progress=note, should_stop=self._stop.is_set
            )
            self.results = read_survey(folder)
        except InputError as error:
            self.failure = window_text(error)
        except Exception as error:
            self.failure = f"unexpected {type(error).__name__}: {error}"
            raise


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
