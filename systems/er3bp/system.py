"""The ER3BP as a map: one revolution of the primaries, in the pulsating rotating frame."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_number
from ...core.trajectory import Fate, OrbitBatch, Trajectory
from ..base import BaseSystem, Landmark, Parameter
from .integrator import ESCAPE_RADIUS, MAX_STEPS, Model, integrate, integrate_batch
from .primaries import PRIMARIES, lagrange_points, primaries_with

# A body of unknown size gets this radius times the cube root of its mass share.
_UNKNOWN_RADIUS = 0.005
_SPATIAL = ("x", "y", "z", "vx", "vy", "vz")


class Er3bp(BaseSystem):
    """The larger primary is at x = -mu. Velocities are per unit true anomaly.

    Units and radii default to those of the named pair with this mass ratio, if there is one.
    """

    parameter_list = (
        Parameter("mu", "mass share of the smaller body", PRIMARIES["earth-moon"].mu),
        Parameter("e", "eccentricity of the primaries' orbit", PRIMARIES["earth-moon"].e),
        Parameter("f0", "true anomaly of the section, in radians", 0.0, required=False),
        Parameter("length_km", "semi-major axis of the primaries' orbit", None, required=False),
        Parameter("time_s", "period of the primaries over 2π", None, required=False),
        Parameter("radius1_km", "radius of the larger body", None, required=False),
        Parameter("radius2_km", "radius of the smaller body", None, required=False),
    )

    def __init__(
        self,
        mu: float | str,
        e: float | str,
        f0: float | str = 0.0,
        *,
        length_km: float | str | None = None,
        time_s: float | str | None = None,
        radius1_km: float | str | None = None,
        radius2_km: float | str | None = None,
    ) -> None:
        mu, e, f0 = finite_number("mu", mu), finite_number("e", e), finite_number("f0", f0)
        if not 0 <= mu <= 1:
            raise InputError(f"the mass ratio mu must be from 0 to 1, not {mu:g}")
        if not 0 <= e < 1:
            raise InputError(f"the eccentricity e must be at least 0 and below 1, not {e:g}")
        sizes = _positive(
            length_km=length_km, time_s=time_s, radius1_km=radius1_km, radius2_km=radius2_km
        )
        self.parameters = {"mu": mu, "e": e, "f0": f0, **sizes}

        pair = primaries_with(mu)
        self.bodies = pair.bodies if pair else ("larger body", "smaller body")
        self.length_km = sizes.get("length_km", pair.length_km if pair else None)
        self.time_s = sizes.get("time_s", pair.time_s if pair else None)
        radii = []
        for index, mass in enumerate((1 - mu, mu)):
            name = f"radius{index + 1}_km"
            radius_km = sizes.get(name, pair.radii_km[index] if pair else None)
            if radius_km is None:
                radii.append(_UNKNOWN_RADIUS * mass ** (1 / 3))
            elif self.length_km is None:
                raise InputError(f"{name} needs length_km too, since mu is of no known pair")
            else:
                radii.append(radius_km / self.length_km)
        self.model = Model(mu, e, math.remainder(f0, 2 * math.pi), (radii[0], radii[1]))

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        if trajectory.fate != Fate.BOUNDED:
            return trajectory
        run = integrate(self.model, self.to_spatial(trajectory.states), length, trajectory.steps)
        notes = {
            Fate.BOUNDED: "",
            Fate.ESCAPED: f"went beyond {ESCAPE_RADIUS:g} times the primaries' separation",
            Fate.COLLIDED: f"hit {self._body_phrase(run.body or 0)}",
            Fate.STALLED: f"needs more than {MAX_STEPS} integration steps a period",
        }
        states = self._from_spatial(run.states)
        return Trajectory(states, run.fate, run.end_time, notes[run.fate], run.steps)

    def flow(self, states: Floats, anomaly: float, span: float) -> OrbitBatch:
        """Each row of `states` carried from true anomaly `anomaly` through `span`, of any sign.

        The images are `states[:, 1]` of the result.
        """
        return self._run_batch(replace(self.model, f0=anomaly, span=span), states, 2)

    def to_spatial(self, states: Floats) -> Floats:
        """States as x, y, z, vx, vy, vz."""
        if states.shape[-1] == len(_SPATIAL):
            return states
        spatial = np.zeros((*states.shape[:-1], len(_SPATIAL)))
        spatial[..., self._columns] = states
        return spatial

    def symplectic_form(self) -> Floats:
        """dq ∧ dp, with the momenta written in velocities."""
        half = len(self.coordinates) // 2
        canonical = np.vstack([np.eye(half, 2 * half), *self.derived_coordinates().values()])
        return canonical.T @ super().symplectic_form() @ canonical

    def example_state(self) -> Floats:
        x, y = lagrange_points(self.model.mu)["L4"]
        return self._from_spatial(np.array([x + 0.002, y, 0.02, 0.0, 0.0, 0.0]))

    def view_ranges(self) -> dict[str, tuple[float, float]]:
        reach = {"x": 1.5, "y": 1.5, "z": 0.5, "vx": 1.0, "vy": 1.0, "vz": 0.5}
        return {name: (-reach[name], reach[name]) for name in self.coordinates}

    def derived_coordinates(self) -> dict[str, Floats]:
        x, y, _, vx, vy, vz = self._from_spatial(np.eye(len(_SPATIAL)))
        momenta = {"px": vx - y, "py": vy + x, "pz": vz}
        return dict(list(momenta.items())[: len(self.coordinates) // 2])

    def landmarks(self) -> list[Landmark]:
        model = self.model
        separation = (1 - model.e**2) / (1 + model.e * math.cos(model.f0))
        bodies = [
            Landmark(name, {"x": index - model.mu, "y": 0.0, "z": 0.0}, radius / separation)
            for index, (name, radius) in enumerate(zip(self.bodies, model.radii, strict=True))
        ]
        points = lagrange_points(model.mu).items()
        return bodies + [Landmark(name, {"x": x, "y": y, "z": 0.0}) for name, (x, y) in points]

    def _batch(self, starts: Floats, length: int) -> OrbitBatch:
        return self._run_batch(self.model, starts, length)

    def _run_batch(self, model: Model, starts: Floats, length: int) -> OrbitBatch:
        batch = integrate_batch(model, self.to_spatial(starts), length)
        return replace(batch, states=self._from_spatial(batch.states))

    @property
    def _columns(self) -> list[int]:
        return [_SPATIAL.index(name) for name in self.coordinates]

    def _from_spatial(self, states: Floats) -> Floats:
        is_spatial = len(self.coordinates) == len(_SPATIAL)
        return states if is_spatial else np.take(states, self._columns, axis=-1)

    def _body_phrase(self, index: int) -> str:
        name = self.bodies[index]
        return name if name == "Jupiter" else f"the {name}"


class PlanarEr3bp(Er3bp):
    name = "er3bp-planar"
    title = "Elliptic three-body problem, planar"
    coordinates = ("x", "y", "vx", "vy")


class SpatialEr3bp(Er3bp):
    name = "er3bp-spatial"
    title = "Elliptic three-body problem, spatial"
    coordinates = _SPATIAL


def _positive(**given: Any) -> dict[str, float]:
    values = {name: finite_number(name, v) for name, v in given.items() if v is not None}
    for name, value in values.items():
        if value <= 0:
            raise InputError(f"{name} must be positive, not {value:g}")
    return values
