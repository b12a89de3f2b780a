"""Looking at a libration point's section, and clicking it for tori."""

import math
import time
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.crossings import rises_between
from ...core.results.settings import Settings
from ...systems.bodies.frames import RotatingFrame
from ...systems.bodies.primaries import PRIMARIES
from ...systems.bodies.scales import changed_parameters, scales_for, usual_shape
from ...systems.mission.libration.energies import usual_energies
from ...systems.mission.libration.outlines import encloses, just_inside, radius_of
from ...systems.registry import make_system
from ..drawing.chart import Chart, Series
from ..figures.charts.mission_charts import libration_chart, section_scale
from ..project.libration import LibrationChoice, SectionPoint
from ..project.orbit import Orbit
from ..project.plane import Projection, default_projection
from ..project.session import Change
from ..project.space import Space
from ..workers import mission_jobs
from ..workers.pool import PATIENT_GRACE_SECONDS, PoolJob
from .continuing import row_of_crossing
from .shape import shape_parameter
from .wording import crossing_name
from .workbench import Workbench

if TYPE_CHECKING:  # it is slow to import
    from ...systems.mission.libration.rings import Ring

_RESTING_SECONDS = 0.05  # between moves of the slider, before rings are computed
_NEWTON = Settings(method="newton", hold="jacobi")


class LibrationBrowser:
    """`rim`, the planar Lyapunov orbit, and `centres` and `rings` are those of `shown`.

    That follows the session's choice.
    """

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._session = bench.session
        self.shown: LibrationChoice | None = None
        self.rim = np.empty((0, 6))
        self.failure = ""
        self.centres: dict[str, Floats] = {}
        self.rings: list[Ring] = []
        self._job: PoolJob | None = None
        self._asked: LibrationChoice | None = None
        self._changed_at = 0.0
        self._followed: Orbit | None = None
        bench.tickers.append(self._tick)
        self._session.listen(Change.SELECTION, self._follow_selection)

    @property
    def choice(self) -> LibrationChoice:
        return self._session.libration or _usual("L1", PRIMARIES["earth-moon"].mu)

    @property
    def is_busy(self) -> bool:
        return self._job is not None or self._is_due

    def choose(self, **changes: Any) -> None:
        """Other primaries begin at their usual energy. Another point or shape keeps the present
        one, unless that is out of its range."""
        before = self.choice
        choice = replace(before, **changes)
        self._changed_at = time.monotonic()
        if choice.mu != before.mu:
            choice = _usual(choice.point, choice.mu)
        elif (choice.point, choice.sizes) != (before.point, before.sizes):
            least, greatest, usual = usual_energies(choice.frame, choice.point)
            choice = choice if least < choice.jacobi < greatest else replace(choice, jacobi=usual)
        self._session.set_libration(choice)

    def set_shape(self, is_on: bool) -> None:
        sizes = changed_parameters(self.choice.sizes, shape_parameter(is_on))
        self.choose(sizes=scales_for(self.choice.mu, **sizes).given)

    def set_eccentricity(self, e: float) -> None:
        """The selected point's torus is continued to it."""
        _space_of(replace(self.choice, e=e))  # raises if e is not allowed
        orbit = self._session.current
        self.choose(e=e)
        if orbit and orbit.crossing and self._is_on_section(orbit):
            self.ask(np.array([orbit.crossing.x, orbit.crossing.y]))

    def click(self, point: Floats) -> None:
        """`point` is in the model's units. Where the picture shows no torus, it says so at once."""
        if self.shown != replace(self.choice, e=0.0) or not len(self.rim):
            return
        if not encloses(self.rim, point):
            why = (
                "Outside the planar Lyapunov orbit, no orbit of this energy stays at "
                f"{self.choice.point}"
            )
        elif self.is_busy or self.family_at(point):
            return self.ask(point)
        else:
            why = "This point lies by a separatrix, between families of rings"
        inside = [just_inside(ring.states, point, radius_of(self.rim)) for ring in self.rings]
        nearest = min(inside, key=lambda other: math.dist(other, point), default=None)
        take = partial(self._bench.attempt, self.ask, nearest)
        self._bench.offer(why, {} if nearest is None else {"Take the nearest torus": take})

    def close(self) -> None:
        self._bench.pool.cancel(self._job, PATIENT_GRACE_SECONDS)

    def family_at(self, point: Floats) -> str:
        """That of the centre whose rings hold the point; empty if none do."""
        outermost = {ring.family: ring for ring in self.rings}
        return next((name for name, ring in outermost.items() if encloses(ring.states, point)), "")

    def ask(self, point: Floats) -> None:
        session = self._session
        choice = self.choice
        x, y = point.tolist()
        space = _space_of(choice)
        at = SectionPoint(choice.point, choice.jacobi, x, y)
        family = self.family_at(point) or min(
            self.centres,
            key=lambda name: math.dist(self.centres[name][:2], point),
            default=f"{choice.point.lower()}-vertical",
        )
        name = crossing_name(at, family, space)
        with session.edit("click the section"):
            orbit = row_of_crossing(session, space, at, name, family, _NEWTON)
            if session.space != space:
                session.set_space(
                    space,
                    session.seed if session.space.name == space.name else at.state,
                    _views(space),
                )
            session.set_libration(choice)
            if "space" not in session.display.panes:
                session.toggle_pane("space")
            self._bench.pick(orbit)

    def chart(self) -> Chart | None:
        """With a dot where each shown torus of this energy crosses."""
        if self.shown is None:
            return None
        frame = self.shown.frame
        point = self.shown.point
        session = self._session
        chart = libration_chart(frame, point, self.rim, self.centres, self.rings)
        origin, unit = section_scale(frame, point)
        shown = [each for each in session.orbits if each.visible and self._is_on_section(each)]
        dots = []
        for name, colour, is_selected in (
            ("Other tori", "faint", False),
            ("Selected", "ink", True),
        ):
            own = (x for x in shown if x.torus and (x in session.selection) == is_selected)
            tracks = filter(None, map(self._bench.track_of, own))
            if places := [rises_between(t.states[:, :2], t.states[:, 2]) for t in tracks]:
                dots.append(Series("marks", (np.vstack(places) - origin) * unit, name, colour, 0.6))
        if starts := [orbit.start[:2] for orbit in shown if orbit in session.selection]:
            places = (np.array(starts) - origin) * unit
            dots.append(Series("marks", places, "", "ink", 1.8, symbol="ring"))
        x, y = (
            replace(axis, limits=ends)
            for axis, ends in zip((chart.x, chart.y), chart.ranges, strict=True)
        )
        return replace(chart, x=x, y=y, series=(*chart.series, *dots))

    @property
    def _is_due(self) -> bool:
        is_shown = "libration" in self._session.display.panes
        return is_shown and self._asked != replace(self.choice, e=0.0)

    def _is_on_section(self, orbit: Orbit) -> bool:
        at = orbit.crossing
        frame = orbit.space.frame
        choice = self.choice
        return bool(
            at
            and frame
            and (at.point, at.jacobi) == (choice.point, choice.jacobi)
            and frame.attraction == choice.frame.attraction
        )

    def _tick(self) -> None:
        if self._is_due and time.monotonic() > self._changed_at + _RESTING_SECONDS:
            self._bench.pool.cancel(self._job, PATIENT_GRACE_SECONDS)
            self._asked = choice = replace(self.choice, e=0.0)
            arguments = choice.point, choice.jacobi, _space_of(choice).parameters
            job = PoolJob(
                mission_jobs.rings, arguments, lambda _: self._end(""), self._end, self._add
            )
            self._job = self._bench.pool.submit(job)

    def _add(self, event: "tuple[Floats, dict[str, Floats]] | Ring") -> None:
        if isinstance(event, tuple):
            self.rim, self.centres = event
            self.rings = []
            self.shown = self._asked
            self.failure = ""
        else:
            self.rings.append(event)
        self._session.announce(Change.LIBRATION)

    def _end(self, failure: str) -> None:
        self._job = None
        self.failure = failure
        if failure:
            self.shown = None
            self.rim = self.rim[:0]
            self.rings = []
        self._session.announce(Change.LIBRATION)

    def _follow_selection(self) -> None:
        orbit = self._session.current
        # Transfers come and go beside a selected end, from whose energy the user may have moved on.
        is_unseen = "libration" not in self._session.display.panes
        if (orbit is self._followed and is_unseen) or (orbit and orbit.path):
            return
        self._followed = orbit
        if orbit and (at := orbit.crossing) and (frame := orbit.space.frame):
            choice = LibrationChoice(at.point, at.jacobi, frame.mu, frame.e, frame.scales.given)
            if choice != self._session.libration:
                self._session.set_libration(choice)


def _usual(point: str, mu: float) -> LibrationChoice:
    frame = RotatingFrame(mu, 0.0, scales_for(mu, **usual_shape(mu)))
    return LibrationChoice(point, usual_energies(frame, point)[2], mu, sizes=frame.scales.given)


def _space_of(choice: LibrationChoice) -> Space:
    return Space.of_system(make_system("er3bp-spatial", mu=choice.mu, e=choice.e, **choice.sizes))


def _views(space: Space) -> list[Projection]:
    return [default_projection(space, ("x", "y"))]
