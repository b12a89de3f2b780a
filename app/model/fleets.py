"""Placing a fleet on the selected torus."""

from contextlib import suppress
from functools import partial
from typing import Any

from ...core.errors import InputError
from ...core.units import YEAR_DAYS
from ...systems.bodies.frames import is_planar
from ...systems.mission.fleets.patterns import spread_slots
from ...systems.mission.sky.pairs import has_sky
from ..operations.design import RELAY_LIFE_DAYS
from ..operations.options import FORCE_OPTIONS
from ..operations.recipes import fleet_recipe
from ..project.orbit import Orbit
from ..project.session import Change
from ..workers import fleet_jobs
from ..workers.pool import PoolJob
from .imports import add_flown
from .recipes import recipe_of
from .workbench import Workbench

_MOST_LAPS = 4000  # of the usual span, which keeps a low orbit within a flight's limit


class FleetPlanner:
    """Each fleet is a new row of the table, so that it can be compared, saved and undone."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._session = bench.session
        self._chosen: Orbit | None = None
        self._job: PoolJob | None = None
        self.failure = ""
        self._session.listen(Change.SELECTION | Change.RESULTS, self._follow_selection)
        self._session.listen(Change.STUDY | Change.SELECTION, self._forget_failure)
        bench.tickers.append(self._notice_cancel)

    @property
    def is_placing(self) -> bool:
        return self._job in self._bench.jobs

    @property
    def carrier(self) -> Orbit | None:
        """The row whose torus takes the next fleet: that selected last, or else the newest."""
        rows = [orbit for orbit in self._session.orbits if _can_carry(orbit)]
        return self._chosen if self._chosen in rows else next(reversed(rows), None)

    @property
    def is_formation(self) -> bool:
        """Whether that torus has a size round a periodic orbit."""
        stations = (row := self.carrier) and row.torus and row.torus.stations
        return bool(stations and len(stations.basis) > 1)

    @property
    def has_planes(self) -> bool:
        row = self.carrier
        section = row and row.space.section
        return bool(row and section and not row.around and not is_planar(section.lift(row.start)))

    @property
    def has_date(self) -> bool:
        """Whether the next fleet flies in the ephemeris model. Not all primaries have one."""
        frame = (row := self.carrier) and row.space.frame
        return bool(frame and has_sky(frame.mu)) and not self._session.study.fleet.in_model

    def place(self) -> None:
        if (row := self.carrier) is None:
            raise InputError("there is no torus to place a fleet on; click a ring in the Map task")
        keywords = self._pattern() | self._flight(row)
        recipe = None
        with suppress(InputError):  # a row of an old project may not record where it came from
            recipe = recipe_of(row).then(fleet_recipe(keywords))
        kind = "Formation" if self.is_formation else "Fleet"
        name = f"{kind} of {self._session.study.fleet.members} on {row.name}"
        bench = self._bench
        bench.cancel_job(self._job)
        show = partial(add_flown, bench, name, recipe=recipe)
        arguments = row.torus, keywords
        job = bench.run_job(
            "Placing the fleet", fleet_jobs.place_fleet, arguments, show, self._fail, adds_row=True
        )
        job.on_event = partial(self._hear, job)
        self._job = job
        self.failure = ""
        self._session.announce(Change.FLEET)

    def _pattern(self) -> dict[str, Any]:
        choice = self._session.study.fleet
        if self.is_formation:
            return {"around": choice.members}
        planes = choice.planes if self.has_planes else 1
        phasing = 0
        if planes > 1:
            phasing = 1 if choice.phasing is None else choice.phasing
        slots = spread_slots(choice.members, planes, phasing)
        if choice.members % planes:
            return {"slots": list(map(str, slots)), "first_slot": "start"}
        return {"walker": f"{choice.members}/{planes}/{phasing}"}

    def _flight(self, row: Orbit) -> dict[str, Any]:
        """The keywords that are not defaults."""
        study = self._session.study
        choice = study.fleet
        given = {"span_days": choice.span_days, "freeze": choice.freeze or None}
        if self.has_date:
            given |= {name: getattr(study.sky, name) for name in ("epoch", *FORCE_OPTIONS)}
            given["span_days"] = choice.span_days or _usual_days(row)
            given["tune"] = None if choice.tune else False
        return {name: value for name, value in given.items() if value is not None}

    def _hear(self, job: PoolJob, doing: str) -> None:
        if job in self._bench.jobs:
            self._bench.jobs[job] = f"Placing the fleet: {doing}"

    def _follow_selection(self) -> None:
        if (current := self._session.current) and _can_carry(current):
            self._chosen = current

    def _forget_failure(self) -> None:
        self.failure = ""

    def _notice_cancel(self) -> None:
        if self._job is not None and not self.is_placing:
            self._job = None
            self._session.announce(Change.FLEET)

    def _fail(self, message: str) -> None:
        self.failure = message
        self._session.announce(Change.FLEET)


def _usual_days(row: Orbit) -> float:
    """Long enough to show a drift, unless the fleet is corrected and so has none."""
    if not row.space.is_return_map:
        return YEAR_DAYS
    frequencies = (row.outcome and row.outcome.frequencies) or {}
    laps_a_day = abs(frequencies.get("lap", 0.0))
    if RELAY_LIFE_DAYS * laps_a_day > _MOST_LAPS:
        return float(int(_MOST_LAPS / laps_a_day))
    return RELAY_LIFE_DAYS


def _can_carry(orbit: Orbit) -> bool:
    return bool(orbit.torus and orbit.space.frame)
