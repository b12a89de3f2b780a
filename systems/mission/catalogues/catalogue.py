"""A family of periodic orbits from the JPL catalogue, and the starts that its rows give."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ....core.arrays import Floats
from ....core.errors import InputError, Remedy, finite_array, shortened
from ....core.phrases import count_text
from ...base import BaseSystem
from ...bodies.primaries import PRIMARIES
from ...bodies.scales import changed_parameters
from ...registry import make_system

BY_NEWTON = Remedy("find the torus around the periodic orbit", "method", "newton")
# The catalogue's stable orbits have indices up to 1.0002, and its planar ones a z of 1e-19.
_STABLE_INDEX = 1.001
_PLANAR_HEIGHT = 1e-14
_SAME_MU = 1e-6  # a mass ratio is often quoted to no more digits
_QUOTED_MU = 1e-3  # or to just four
# The columns that a table adds for a smaller body that has a shape, each with its parameter.
SHAPE_COLUMNS = {
    "J2": "j2",
    "C22": "c22",
    "Reference radius (km)": "radius2_km",
    "LU (km)": "length_km",
}
_UNITS = {"length_km", "time_s"}
_IN_PLANE = [0, 1, 3, 4]
_OUT_OF_PLANE = [2, 5]


@dataclass(frozen=True, eq=False)
class CatalogueRow:
    """`state` is x, y, z, vx, vy, vz. What the file leaves out is None."""

    id: int
    state: Floats
    period: float | None
    jacobi: float | None
    stability: float | None

    @property
    def planar(self) -> bool:
        return bool(np.abs(self.state[_OUT_OF_PLANE]).max() < _PLANAR_HEIGHT)

    @property
    def stable(self) -> bool:
        return self.stability is None or abs(self.stability) <= _STABLE_INDEX

    @property
    def warning(self) -> str:
        return "" if self.stable else f"{self.instability}; {BY_NEWTON}."

    @property
    def instability(self) -> str:
        """The cause in its `warning`."""
        if self.stable:
            return ""
        return (
            f"Orbit {self.id} is unstable (stability index {self.stability:.4g}), so it has no "
            "torus that a trajectory stays on"
        )

    @property
    def rotation_number(self) -> float | None:
        """That of the circle which the orbit is for e = 0: 2π over its period, in [0, 1/2]."""
        return abs(math.remainder(2 * math.pi / self.period, 1)) if self.period else None


@dataclass(frozen=True, eq=False, repr=False)
class Catalogue:
    """`sizes` holds the units, radii and shape that the file gives, as parameters of the ER3BP.

    `implied` is the mass ratio that the Jacobi constants give, and its uncertainty.
    """

    title: str
    mu: float
    sizes: dict[str, float]
    rows: tuple[CatalogueRow, ...]
    implied: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        orbits = count_text(len(self.rows), "orbit")
        return f"<Catalogue {self.title}: {orbits} at mu = {self.mu:.10g}>"

    def notes_at(self, mu: float) -> tuple[str, ...]:
        """The notes on the file, and one more if its orbits belong to another mass ratio."""
        if self.implied is None or abs(mu - self.implied[0]) <= max(self.implied[1], _SAME_MU * mu):
            return self.notes
        return (
            *self.notes,
            f"the Jacobi constants imply mu = {self.implied[0]:.12g}, so at mu = {mu:.12g} "
            "the catalogue's orbits are not periodic",
        )

    def row(self, id: int | str) -> CatalogueRow:
        found = [row for row in self.rows if str(row.id) == str(id).strip()]
        if len(found) > 1:
            raise InputError(f"{self.title} has {len(found)} rows with the id {id}")
        if not found:
            ids = [row.id for row in self.rows]
            raise InputError(
                f"{self.title} has no row {shortened(id)}; "
                f"its {len(ids)} ids lie between {min(ids)} and {max(ids)}"
            )
        return found[0]

    def start(
        self, row: CatalogueRow | int, offset: ArrayLike | str | None = None, **parameters: Any
    ) -> tuple[BaseSystem, Floats]:
        """The system and state of one row, with `offset` added. e is 0 unless it is given."""
        chosen = row if isinstance(row, CatalogueRow) else self.row(row)
        system, states = self._starts((chosen,), offset, parameters)
        return system, states[0]

    def starts(
        self, offset: ArrayLike | str | None = None, **parameters: Any
    ) -> tuple[BaseSystem, Floats]:
        """As `start`, for the whole family in one system."""
        return self._starts(self.rows, offset, parameters)

    def _starts(
        self,
        rows: tuple[CatalogueRow, ...],
        offset: ArrayLike | str | None,
        parameters: dict[str, Any],
    ) -> tuple[BaseSystem, Floats]:
        shift = _spatial_offset(offset)
        states = np.array([row.state for row in rows]) + shift
        planar = all(row.planar for row in rows) and not shift[_OUT_OF_PLANE].any()
        sizes = dict(self.sizes)
        if parameters.keys() & _UNITS:
            # One of the user's units with one of the file's would change the bodies' mass.
            sizes = {name: size for name, size in sizes.items() if name not in _UNITS}
        defaults = {} if "primaries" in parameters else {"mu": self.mu, "e": 0.0, **sizes}
        pair = PRIMARIES.get(str(parameters.get("primaries")).lower())
        if pair and math.isclose(self.mu, pair.catalogue_mu, rel_tol=_QUOTED_MU):
            defaults = {"mu": pair.catalogue_mu}  # the orbits are periodic only at that ratio
        if self.sizes.keys() & {"j2", "c22"}:
            defaults |= sizes  # the shape is a force, so it stays with any pair that is named
        name = "er3bp-planar" if planar else "er3bp-spatial"
        system = make_system(name, **changed_parameters(defaults, parameters))
        return system, np.ascontiguousarray(states[:, _IN_PLANE]) if planar else states


def _spatial_offset(offset: ArrayLike | str | None) -> Floats:
    shift = np.zeros(6)
    values = shift if offset is None else finite_array("the offset", offset)
    if values.shape not in ((4,), (6,)):
        raise InputError(
            f"an offset has 6 values (x, y, z, vx, vy, vz) or 4 (x, y, vx, vy), not {values.size}"
        )
    shift[_IN_PLANE if len(values) == 4 else slice(None)] = values
    return shift
