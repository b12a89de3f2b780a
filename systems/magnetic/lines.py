"""Field lines, or guiding centres, as a map of the plane φ = 0 over one field period.

The map of field lines preserves the flux B_φ dR dZ, and not the area. An iterate always advances φ,
even for a particle that goes the other way in time.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError, finite_number
from ...core.numerics.collocation import EXHAUSTED, SINGULAR, Equations, ReturnRule
from ...core.results.outcome import Outcome, Status
from ...core.trajectory import Fate
from ..base import Parameter
from ..integrated import IntegratedSystem, OrbitEnding
from . import kernel
from .coils import Coils, helical_coils
from .particles import PARTICLE_PARAMETERS, particle_parameters, rigidity
from .transform import MagneticAxis, axis_near, find_axis, rotational_transform, transform_text

_INWARD = "start nearer the axis"
_ENDINGS = {
    kernel.LEFT: OrbitEnding(Fate.ESCAPED, "is lost: it is outside the coils", _INWARD),
    kernel.TURNED_BACK: OrbitEnding(Fate.ESCAPED, "is lost: it turns back beside a coil", _INWARD),
    SINGULAR: OrbitEnding(Fate.ESCAPED, "is lost: it runs into a coil", _INWARD),
    EXHAUSTED: OrbitEnding(Fate.ESCAPED, "is lost: it winds round a coil", _INWARD),
    kernel.TRAPPED: OrbitEnding(
        Fate.STALLED,
        "is that of a trapped particle, which bounces",
        "only a passing one has a drift surface here, so raise the size of the pitch",
        Status.TRAPPED,
    ),
}
_PARTICLE_COST = 4  # over that of a field line


class FieldLines(IntegratedSystem):
    """The map keeps the flux through the section, not its area. R and Z are in metres."""

    coordinates = ("R", "Z")
    parameter_list = PARTICLE_PARAMETERS
    measures = ("iota",)
    space_axes = ("x", "y", "z")
    section_text = "The plane φ = 0, in metres: one dot a field period."
    name = title = "field lines"

    def __init__(self, coils: Coils, **particle: Any) -> None:
        self.coils = coils
        self.parameters = particle_parameters(**particle)
        self.is_particle = bool(self.parameters)

    @property
    def seconds_a_call(self) -> float:
        return self.coils.seconds_a_call * (_PARTICLE_COST if self.is_particle else 1)

    @cached_property
    def magnetic_axis(self) -> MagneticAxis | None:
        lines = FieldLines(self.coils)
        coils = self.coils
        found = (find_axis(lines, coils.periods, box) for box in (coils.box, coils.inner_box))
        return next(filter(None, found), None)

    @property
    def equations(self) -> Equations:
        return self.coils.equations(kernel.line_rates, self._particle)

    @property
    def cut(self) -> ReturnRule:
        return ReturnRule(np.zeros(2), 1.0)

    @property
    def endings(self) -> dict[int, OrbitEnding]:
        return _ENDINGS

    @property
    def fixtures(self) -> tuple[Floats, ...]:
        return self.coils.curves

    def in_space(self, states: Floats, times: Floats) -> Floats:
        angles = (
            2j * np.pi / self.coils.periods * np.add.outer(np.arange(self.coils.periods), times)
        )
        place = states[..., 0] * np.exp(angles)
        return np.stack(np.broadcast_arrays(place.real, place.imag, states[..., 1]), axis=-1)

    def check_state(self, state: ArrayLike | str) -> Floats:
        if (values := super().check_state(state))[0] <= 0:
            raise InputError(f"R is the distance from the machine's centre line, not {values[0]:g}")
        return values

    def example_state(self) -> Floats:
        centre = self.magnetic_axis.state if self.magnetic_axis else self.coils.box.mean(axis=1)
        return (centre + np.array([np.ptp(self.coils.box[0]) / 64, 0])).round(6) + 0.0

    def view_ranges(self) -> dict[str, tuple[float, float]]:
        return dict(zip(self.coordinates, map(tuple, self.coils.box.tolist()), strict=True))

    def interpreted(self, outcome: Outcome) -> Outcome:
        if (torus := outcome.torus) is None:
            return outcome
        periods = self.coils.periods
        axis = None if self.is_particle else self.magnetic_axis
        points = [torus.grid([16], island=island) for island in range(torus.period)]
        axis = axis or axis_near(self, periods, np.mean(points, axis=(0, 1)))
        if axis is None:
            note = "no axis was found, so the rotational transform is unknown"
            return replace(outcome, notes=(*outcome.notes, note))
        iota = rotational_transform(self, periods, axis, torus)
        what = "a drift surface" if self.is_particle else "a flux surface"
        what = f"a chain of {torus.period} islands" if torus.period > 1 else what
        error = outcome.residuals.invariance
        tesla = self.coils.strength(axis.state)
        found = f"Found {what} with rotational transform {transform_text(iota, torus)}"
        radius, height = axis.state
        kind = "drift" if self.is_particle else "magnetic"
        note = (
            f"the {kind} axis is at R = {radius:.9f} m, Z = {round(height, 9) + 0:.9f} m, "
            f"where the transform is {axis.iota:.7f} and the field {tesla:.4g} T"
        )
        facts = {"iota": iota, "axis": axis.state.tolist(), "axis_iota": axis.iota}
        facts["axis_tesla"] = tesla
        return replace(
            outcome,
            message=f"{found}, invariant to {error:.1e} of its extent.",
            torus=replace(torus, metadata=torus.metadata | {"measures": facts}),
            notes=(*outcome.notes, note),
        )

    @cached_property
    def _particle(self) -> tuple[float, float, float]:
        """The magnetic moment is the same from every start, so that they share one map."""
        if not self.is_particle:
            return 0.0, 0.0, 0.0
        if (axis := self.magnetic_axis) is None:
            raise InputError("a pitch is taken on the magnetic axis, and these coils show none")
        given = self.parameters
        strength = self.coils.strength(axis.state)
        mirror = (1 - given["pitch"] ** 2) / strength
        sense = math.copysign(1, given["pitch"])
        return rigidity(given["species"], given["energy_ev"]), mirror, sense


class HelicalCoils(FieldLines):
    name = "helical-coils"
    title = "Cary and Hanson's stellarator"
    parameter_list = (
        Parameter("current", "in each helical coil, in amperes", 210e3, required=False),
        *PARTICLE_PARAMETERS,
    )

    def __init__(self, current: float | str = 210e3, **particle: Any) -> None:
        if abs(current := finite_number("current", current)) > 1e9:
            raise InputError(f"the current must be at most 1e9 amperes, not {current:g}")
        super().__init__(helical_coils(current), **particle)
        self.parameters = {"current": current, **self.parameters}

    def example_state(self) -> Floats:
        """Known without a search for the axis, which would keep the window waiting."""
        return np.array([1.03, 0.0])
