"""The bicircular problem: the circular Earth-Moon problem, with the Sun on a circle around both."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numba.np.numpy_support import carray

from ...core.arrays import Floats
from ...core.dynamics.flow import Stroboscope, Times
from ...core.errors import InputError, finite_number
from ...core.numerics.collocation import RATES, Equations, ReturnRule
from ...core.numerics.compiled import c_function
from ...core.numerics.lanes import WIDTH, largest, load, root, store
from ...core.results.outcome import Outcome
from ...core.trajectory import Fate, Trajectory
from ..base import Landmark, Parameter
from ..bodies.frames import SPATIAL, RotatingFrame
from ..bodies.primaries import PRIMARIES
from ..bodies.scales import SIZE_PARAMETERS
from ..integrated import (
    SECONDS_A_CALL,
    IntegratedSystem,
    OrbitEnding,
    carried,
    equations_of,
    rates_of,
)
from .description import with_missing_forces
from .elliptic import SpatialEr3bp
from .endings import ESCAPE_NOTE
from .flow import ThreeBodyFlow
from .integrator import ESCAPE_RADIUS

_ESCAPED = 3  # after the codes of the two bodies
_SUN = (
    Parameter("sun_mass", "in units of the two bodies' mass", 328900.55, required=False),
    Parameter("sun_distance", "in units of their separation", 388.81114302335106, required=False),
    Parameter("sun_rate", "its clockwise rate in their frame", 0.9251959855182896, required=False),
    Parameter("sun_angle", "from the x axis at the section, in radians", 0.0, required=False),
)


def _rates(times: Any, states: Any, constants: Any, slopes: Any, size: int) -> int:
    """Any rows of `states` beyond the first six are tangent vectors."""
    mu, mass, distance, rate, angle = carray(constants, 5)
    rows = carray(states, (size, WIDTH))
    out = carray(slopes, (size, WIDTH))
    for j in range(WIDTH):
        out[0, j] = math.cos(angle - rate * times[j])
        out[1, j] = math.sin(angle - rate * times[j])
    cosine = load(out, 0)
    sine = load(out, 1)
    code = 0
    for at in range(0, size, 6):
        u = load(rows, at)
        v = load(rows, at + 1)
        w = load(rows, at + 2)
        indirect = 0.0 if at else mass / distance**2  # the Sun pulls the origin too
        ax = u + 2 * load(rows, at + 4) - indirect * cosine
        ay = v - 2 * load(rows, at + 3) - indirect * sine
        az = 0.0 * w
        for body in range(3):
            far, place = (distance, 0.0) if body == 2 else (0.0, body - mu)
            x = load(rows, 0) - place - far * cosine
            y = load(rows, 1) - far * sine
            z = load(rows, 2)
            square = x * x + y * y + z * z
            pull = (1 - mu, mu, mass)[body] / (square * root(square))
            if at:
                along = 3 * (x * u + y * v + z * w) / square
                x = u - along * x
                y = v - along * y
                z = w - along * z
            elif body < 2 and largest(constants[5 + body] ** 2 - square) > 0:
                code = 1 + body
            elif body == 0 and largest(square) > ESCAPE_RADIUS**2:
                code = _ESCAPED
            ax = ax - pull * x
            ay = ay - pull * y
            az = az - pull * z
        for axis, force in enumerate((ax, ay, az)):
            store(out, at + axis, load(rows, at + 3 + axis))
            store(out, at + 3 + axis, force)
    return code


@dataclass(frozen=True)
class BicircularFlow(ThreeBodyFlow):
    """The Sun is at `distance` (cos, sin)(`angle` - `rate` t)."""

    mass: float
    distance: float
    rate: float
    angle: float
    model_name = "bicircular"
    further_bodies = ("the Sun",)
    model_notes = (
        "This trajectory is of the bicircular model. It is not a real ephemeris: two point",
        "masses move on a circle, and the Sun on another; it is at sun_angle at their periapsis.",
    )

    @property
    def forcing_period(self) -> float | None:
        return math.tau / self.rate if self.mass else None

    @property
    def forcing(self) -> tuple[str, float]:
        return "sun_mass", self.mass

    @property
    def equations(self) -> Equations:
        sun = self.mass, self.distance, self.rate, self.angle
        constants = np.array([self.frame.mu, *sun, *self.frame.radii])
        address = c_function(_rates, RATES).address
        period = math.tau / self.rate
        return equations_of(address, constants, period, SECONDS_A_CALL)

    def with_forcing(self, value: float) -> "BicircularFlow":
        return replace(self, mass=value)

    def rates(self, states: Floats, times: Times) -> Floats:
        return rates_of(self.equations, states, times)

    def _run(self, states: Floats, times: Times, spans: Times, vectors: int) -> Floats:
        tangents = np.tile(np.eye(vectors - 1, 6).ravel(), (*states.shape[:-1], 1))
        images = carried(self.equations, np.concatenate([states, tangents], -1), times, spans)
        return images.reshape(*images.shape[:-1], vectors, 6)


class Bicircular(IntegratedSystem):
    """One iterate is a synodic month. The frame and units are those of the circular problem."""

    name = "bicircular"
    title = "Bicircular Earth-Moon-Sun problem"
    coordinates = SPATIAL
    parameter_list = (
        Parameter("mu", "mass share of the Moon", PRIMARIES["earth-moon"].mu, required=False),
        *_SUN,
        *SIZE_PARAMETERS,
    )
    section: Stroboscope

    def __init__(self, mu: float | str = PRIMARIES["earth-moon"].mu, **given: Any) -> None:
        sun = {p.name: finite_number(p.name, given.pop(p.name, p.example)) for p in _SUN}
        mass, distance, rate, angle = sun.values()
        if not (0 <= mass <= 1e12 and 2 <= distance <= 1e12 and 0.01 <= rate <= 100):
            raise InputError(
                "sun_mass must be from 0 to 1e12, sun_distance from 2 to 1e12, "
                "and sun_rate from 0.01 to 100"
            )
        self._circular = circular = SpatialEr3bp(mu, 0.0, **given)
        self.parameters = {"mu": circular.model.mu, **sun, **circular.scales.given}
        frame = RotatingFrame(circular.model.mu, 0.0, circular.scales)
        self._flow = BicircularFlow(frame, mass, distance, rate, angle)
        self.section = Stroboscope(self._flow, 0.0, math.tau / rate, tuple(range(6)))

    @property
    def equations(self) -> Equations:
        return self._flow.equations

    @property
    def cut(self) -> ReturnRule:
        return ReturnRule(np.zeros(6), self.section.period)

    @property
    def endings(self) -> dict[int, OrbitEnding]:
        hits = (f"hit {self._flow.frame.body_phrase(body)}" for body in range(2))
        gone = OrbitEnding(Fate.ESCAPED, ESCAPE_NOTE)
        own = [*(OrbitEnding(Fate.COLLIDED, hit) for hit in hits), gone]
        return super().endings | dict(enumerate(own, 1))

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        extended = super().extend(trajectory, length)
        remark = self._circular.scales.remark_on_units(trajectory.states[0, :3])
        return replace(extended, end_remedy=remark or extended.end_remedy)

    def interpreted(self, outcome: Outcome) -> Outcome:
        return with_missing_forces(self, outcome)

    def jacobians(self, states: Floats) -> Floats:
        return self.section.jacobians(states)

    def symplectic_form(self) -> Floats:
        return self._flow.symplectic_form()

    def example_state(self) -> Floats:
        """A distant retrograde orbit: the Sun leaves none stable close to L4."""
        return np.array([0.93, 0.0, 0.0, 0.0, 0.52, 0.0])

    def view_ranges(self) -> dict[str, tuple[float, float]]:
        return self._circular.view_ranges()

    def derived_coordinates(self) -> dict[str, Floats]:
        return self._circular.derived_coordinates()

    def landmarks(self) -> list[Landmark]:
        return self._circular.landmarks()
