"""A three-body flow cut once a lap: a map from one crossing of a surface to the next."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.maps import ReturnMap
from ...core.errors import InputError, shortened
from ...core.observable import Circle, Observable
from ...core.results.outcome import Outcome
from ...core.trajectory import Fate, OrbitBatch, Trajectory
from ..base import BaseSystem, Landmark, Parameter
from ..bodies.frames import SPATIAL, RotatingFrame
from ..bodies.influence import hill_radius
from ..bodies.osculating import mass_of
from ..bodies.scales import (
    BODY_PARAMETERS,
    BODY_WORDS,
    ECCENTRICITY_PARAMETER,
    MASS_PARAMETER,
    eccentricity,
    mass_ratio,
    scales_for,
)
from .description import about_a_body
from .flow import ThreeBodyFlow
from .frequencies import IN_PLANE, IN_SPACE
from .landmarks import VIEW_REACH, pair_landmarks
from .returns import APSIDES, SURFACES, Returns

SURFACE_PARAMETERS = (
    Parameter("surface", f"what is crossed: {', '.join(SURFACES)}", "y"),
    Parameter("about", "the body of an apsis: its name, larger or smaller", None, False),
)
_SIZED_BY = 256  # of an orbit's first states; a search always has so many, so the size stays
_LEAST_SIZE = 1e-4  # beside a periodic orbit, where the state hardly moves
# Retrograde orbits are stable here: in the separation from the larger body, and in Hill radii from
# the smaller.
_EXAMPLE_RADII = (0.3, 0.15)


@dataclass(frozen=True)
class ReturnSection:
    """Implements `Section`. A state is the flow's `columns`, and then its time."""

    returns: Returns
    columns: tuple[int, ...]
    time = 0.0

    @property
    def flow(self) -> ThreeBodyFlow:
        return self.returns.flow

    def points(self, states: Floats) -> Floats:
        points = np.zeros((*states.shape[:-1], 7))
        points[..., [*self.columns, 6]] = states
        return points

    def lift(self, states: Floats) -> Floats:
        return self.points(states)[..., :6]

    def project(self, states: Floats) -> Floats:
        """Of points, which end in their anomalies."""
        return states[..., [*self.columns, 6]]

    def start_times(self, states: Floats) -> Floats:
        return states[..., -1]

    def return_times(self, states: Floats) -> Floats:
        return self.returns.return_times(self.points(states))


class ThreeBodyReturn(BaseSystem, ReturnMap):
    """A state is the `flow`'s, followed by its time. One that is off the surface is carried to its
    next crossing. A subclass sets the flow's own `parameters` first."""

    # An orbit needs thousands of laps, and each further digit about doubles them. At the Moon
    # this is a miss of about a metre a lap.
    default_tolerance = 1e-9
    section: ReturnSection

    def __init__(self, flow: ThreeBodyFlow, surface: str, about: str) -> None:
        self.frame = flow.frame
        self.scales = flow.frame.scales
        if not isinstance(surface, str) or surface not in SURFACES:
            raise InputError(
                f"unknown surface {shortened(surface)}; choose from {', '.join(SURFACES)}"
            )
        if surface == "z" and "z" not in self.coordinates:
            raise InputError("a planar orbit never crosses z = 0; choose y, periapsis or apoapsis")
        body = self.scales.body_named(about)
        self.parameters["surface"] = surface
        if surface in APSIDES:
            self.parameters["about"] = BODY_WORDS[body]
        else:
            body = 1  # a plane is the same for both
        self.parameters |= self.scales.given
        self.angles = (len(self.coordinates) - 1,)
        columns = tuple(map(SPATIAL.index, self.coordinates[:-1]))
        self.section = ReturnSection(Returns(flow, surface, body), columns)

    @property
    def turns(self) -> dict[int, float]:
        return dict.fromkeys(self.angles, self.section.flow.clock_period)

    @property
    def section_name(self) -> str:
        return self.section.returns.surface

    @property
    def section_text(self) -> str:
        return f"Each dot is one crossing of {self.surface_text}."

    @property
    def surface_text(self) -> str:
        return self.section.returns.text

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        if trajectory.fate != Fate.BOUNDED:
            return trajectory
        section = self.section
        whole = section.returns.extend(section.points(trajectory.states), trajectory, length)
        return replace(whole, states=section.project(whole.states))

    def first_crossing(self, state: Floats) -> tuple[Floats, float]:
        """With the span to it. If the orbit ends first it is `state`, whose orbit then says how."""
        found = self.section.returns.first_crossing(self.section.points(state))
        return (state, 0.0) if found is None else (self.section.project(found[0]), found[1])

    def steepness(self, states: Floats) -> float:
        """The least angle at which these crossings meet the surface, over the greatest.

        Where a crossing comes or goes the orbit is tangent to the surface, and this tends to 0.
        """
        with np.errstate(all="ignore"):  # a start at rest has no angle
            angles = np.nan_to_num(self.section.returns.angles(self.section.points(states)))
        return float(angles.min() / angles.max()) if angles.max() > 0 else 0.0

    def jacobians(self, states: Floats) -> Floats:
        kept = [*self.section.columns, 6]
        return self.section.returns.jacobians(self.section.points(states))[:, kept][:, :, kept]

    def observable(self, states: Floats) -> Observable:
        """The anomaly's circle is as large as the rest, so that it does not flatter the errors."""
        size = float(np.linalg.norm(states[:_SIZED_BY, :-1].std(axis=0)))
        radius = 2.0 ** math.floor(math.log2(max(size, _LEAST_SIZE)))
        circle = Circle(self.angles[0], None, radius, self.section.flow.clock_period)
        return Observable(len(self.coordinates), (circle,))

    def symplectic_form(self) -> Floats:
        raise InputError(
            f"{self.name} has no constant symplectic form: it lacks the time's partner"
        )

    def interpreted(self, outcome: Outcome) -> Outcome:
        return about_a_body(self, outcome)

    def example_state(self) -> Floats:
        """An apsis of an eccentric retrograde orbit of the body, on the x axis at f = 0."""
        returns = self.section.returns
        frame = self.frame
        radius = _EXAMPLE_RADII[returns.body] * (hill_radius(frame.mu) if returns.body else 1.0)
        circular = math.sqrt(mass_of(frame, returns.body) / max(radius, 1e-9))
        # Faster than circular makes this a periapsis, and slower an apoapsis.
        speed = circular * (1.15 if returns.surface == "periapsis" else 0.85)
        x = returns.body - frame.mu - radius
        return self.section.project(np.array([x, 0, 0, 0, speed + radius, 0.2 * speed, 0]))

    def view_ranges(self) -> dict[str, tuple[float, float]]:
        ranges = {name: (-VIEW_REACH[name], VIEW_REACH[name]) for name in self.coordinates[:-1]}
        return ranges | {self.coordinates[-1]: (0.0, self.section.flow.clock_period)}

    def landmarks(self) -> list[Landmark]:
        return pair_landmarks(self.frame, 1.0)

    def _batch(self, starts: Floats, length: int) -> OrbitBatch:
        batch, _ = self.section.returns.batch(self.section.points(starts), length)
        return replace(batch, states=self.section.project(batch.states))


class Er3bpReturn(ThreeBodyReturn):
    """The time is the true anomaly f."""

    parameter_list = (MASS_PARAMETER, ECCENTRICITY_PARAMETER, *SURFACE_PARAMETERS, *BODY_PARAMETERS)

    def __init__(
        self,
        mu: float | str,
        e: float | str,
        surface: str,
        about: str = "smaller",
        **bodies: float | str | None,
    ) -> None:
        mu = mass_ratio(mu)
        scales = scales_for(mu, **bodies)
        frame = RotatingFrame(mu, eccentricity(e), scales)
        self.parameters = {"mu": mu, "e": frame.e}
        super().__init__(ThreeBodyFlow(frame), surface, about)


class PlanarEr3bpReturn(Er3bpReturn):
    name = "er3bp-planar-return"
    title = "Elliptic three-body problem, planar, once a lap"
    coordinates = ("x", "y", "vx", "vy", "f")
    frequency_names = IN_PLANE


class SpatialEr3bpReturn(Er3bpReturn):
    name = "er3bp-spatial-return"
    title = "Elliptic three-body problem, spatial, once a lap"
    coordinates = (*SPATIAL, "f")
    frequency_names = IN_SPACE
