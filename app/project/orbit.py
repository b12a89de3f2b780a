"""One row of the orbit table: a start, the points drawn for it, and its results."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.arrays import Floats
from ...core.results.outcome import Alternative, Outcome
from ...core.results.settings import Settings
from ...core.tori.torus import Torus
from ..drawing.curve import Curve
from ..operations.recipes import Recipe
from .libration import SectionPoint
from .result import Activity, Progress, Result, Search, joined
from .space import Space

if TYPE_CHECKING:  # they are slow to import
    from ...systems.mission.fleets.fleet import Fleet
    from ...systems.mission.flights.flight import Flight


@dataclass(eq=False)
class Orbit:
    """`traced` holds the start and its iterates, and is replaced, never changed in place.

    `has_ended` says that no more states can be traced. A search writes only to itself, so `kept`,
    the results from before it, stay whole whatever it finds.

    With `around`, the settings of Newton's method, the start is only a guess at a periodic orbit,
    and is never iterated. A trial gives way to the next member of a family, unless it is taken up.
    `family` names that family, if it is a built-in one, and `crossing` is the point of a libration
    section that stands in place of a periodic orbit.

    A row with a `path` is a `flight`, a `fleet`, or a real spacecraft, whose torus may be on
    `offer`. `step` is the time between imported samples, and its unit. A row that no start explains
    has the `recipe` that made it.
    """

    name: str
    colour: str
    space: Space
    traced: Floats
    visible: bool = True
    has_ended: bool = False
    note: str = ""
    kept: tuple[Result, ...] = ()
    search: Search | None = None
    around: Settings | None = None
    is_trial: bool = False
    curves: tuple[Curve, ...] = ()
    family: str = ""
    crossing: SectionPoint | None = None
    path: Curve | None = None
    flight: "Flight | None" = None
    fleet: "Fleet | None" = None
    offer: Alternative | None = None
    step: tuple[float, str] | None = None
    recipe: Recipe | None = None

    @property
    def start(self) -> Floats:
        return self.traced[0]

    @property
    def results(self) -> tuple[Result, ...]:
        """The one that is shown comes first."""
        latest = self.search and self.search.result
        return joined(self.kept, latest) if latest else self.kept

    @property
    def result(self) -> Result | None:
        return next(iter(self.results), None)

    @property
    def states(self) -> Floats:
        """What is drawn: the result's own points, or else those traced."""
        result = self.result
        return self.traced if result is None or result.points is None else result.points

    @property
    def can_grow(self) -> bool:
        """Whether iterating would add to what is drawn."""
        return self.states is self.traced and not (self.has_ended or self.around or self.path)

    @property
    def outcome(self) -> Outcome | None:
        return result.outcome if (result := self.result) else None

    @property
    def torus(self) -> Torus | None:
        return outcome.torus if (outcome := self.outcome) else None

    @property
    def centre_family(self) -> str:
        """That of the orbit which it goes round. A libration section's torus tells it itself."""
        return str(self._orbit_facts.get("around") or self.family)

    @property
    def section_jacobi(self) -> float | None:
        """That of its libration section, if it is of one."""
        if self.crossing:
            return self.crossing.jacobi
        facts = self._orbit_facts
        is_stored = "crossing" in facts and isinstance(facts.get("jacobi"), float)
        return facts["jacobi"] if is_stored else None

    @property
    def residual(self) -> float | None:
        return result.residual if (result := self.result) else None

    @property
    def settings(self) -> Settings | None:
        return record.settings if (record := self._record) else None

    @property
    def progress(self) -> Progress:
        return record.progress if (record := self._record) else Progress()

    @property
    def activity(self) -> Activity:
        return self.search.activity if self.search else Activity.IDLE

    @property
    def is_pending(self) -> bool:
        return self.activity in (Activity.QUEUED, Activity.RUNNING)

    @property
    def instead(self) -> Alternative | None:
        """A request that is known to give a torus."""
        if self.offer:
            return self.offer
        return self.outcome.instead if self.outcome and not self.is_pending else None

    @property
    def verdict(self) -> str:
        if self.fleet:
            return "fleet"
        if self.path:
            return "flight" if self.flight else "ephemeris"
        if self.is_pending or self.outcome is None:
            return "not examined" if self.activity is Activity.IDLE else self.activity.value
        return self.outcome.status.value

    @property
    def _orbit_facts(self) -> dict[str, Any]:
        """What its torus records of the periodic orbit that it goes round."""
        return (self.torus and self.torus.metadata.get("orbit")) or {}

    @property
    def _record(self) -> Search | Result | None:
        return self.search if self.is_pending else self.result or self.search

    def begin(self, search: Search) -> None:
        self.kept = self.results
        self.search = search

    def adopt(self, states: Floats, is_all: bool = False) -> None:
        """Take the iterates that a search computed, if they are more or if the orbit ends there."""
        if self.around:
            return
        if self.space.is_return_map and not np.array_equal(states[0], self.start):
            states = np.vstack([self.start, states])  # which lies off the surface
        if not self.space.is_samples and (is_all or len(states) > len(self.traced)):
            self.traced = states
        self.has_ended |= is_all
