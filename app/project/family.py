"""The family of periodic orbits that is being browsed, and the torus asked of it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from ...core.arrays import Floats
from ...systems.bodies.frames import RotatingFrame
from ...systems.bodies.scales import scales_for
from ...systems.mission.catalogues.catalogue import Catalogue, CatalogueRow
from ..drawing.curve import Curve

MARKS = ("synodic", "sidereal", "bifurcation", "impact")
MEASURES = ("Period", "Jacobi constant", "Periapsis", "Stability", "Az", "Ay")
# Those that need each member's flight: the key of each in an assessment, its unit and its factor.
ASSESSED = {
    "Δv a year": ("m_s_per_year", "m/s", 1.0),
    "Longest eclipse": ("longest_eclipse_min", "min", 1.0),
    "Coverage": ("coverage", "%", 100.0),
}
_APSIDES = {"Moon": "Perilune", "Earth": "Perigee", "Sun": "Perihelion", "Jupiter": "Perijove"}
Trials = Mapping[int, Mapping[str, Any]]  # what was found for some of the members, by their index


@dataclass(frozen=True, eq=False)
class ChartedMember(CatalogueRow):
    """`periapsis` is from the smaller body, in model units. `label` says what its `mark` is."""

    periapsis: float | None = None
    path: Curve | None = None
    mark: str = ""
    label: str = ""


@dataclass(frozen=True, eq=False)
class FamilyChoice:
    """A catalogue whose rows are members. `name` is a built-in family's, and "" for a file's.

    The torus is around the member `index`, or around its neighbour that has the `period`. With an
    `offset` it is instead that of the trajectory which starts so far from the member.
    """

    name: str
    catalogue: Catalogue
    knows_mu: bool = True
    index: int = 0
    period: float | None = None
    e: float = 0.0
    amplitude_km: float | str | None = None
    mode: int | None = None
    offset: tuple[float, ...] = ()
    axes: tuple[str, str] = ("Period", "Periapsis")

    @property
    def members(self) -> tuple[ChartedMember, ...]:
        return cast(tuple[ChartedMember, ...], self.catalogue.rows)

    @property
    def member(self) -> ChartedMember:
        return self.members[self.index]

    @property
    def frame(self) -> RotatingFrame:
        mu = self.catalogue.mu
        return RotatingFrame(mu, 0.0, scales_for(mu, **self.catalogue.sizes))

    @property
    def asked_period(self) -> float | None:
        return self.period or self.member.period

    def label(self, measure: str) -> str:
        """The measure's name in full. A periapsis is from the smaller body's centre."""
        apsis = periapsis_name(self.frame.bodies[1]) if self.knows_mu else "Periapsis"
        # About L4, Ay is no amplitude.
        return {"Ay": "Ay, the greatest |y|", "Periapsis": f"{apsis} radius"}.get(measure, measure)

    def shown_period(self, of_member: float) -> float:
        """The period asked for, in the unit in which the member's is `of_member`."""
        own = self.member.period
        return of_member * self.period / own if self.period and own else of_member

    def but(self, **changes: Any) -> "FamilyChoice":
        return replace(self, **changes)


def periapsis_name(body: str) -> str:
    """Such as "Perilune"."""
    return _APSIDES.get(body, "Periapsis")


def family_title(name: str) -> str:
    return re.sub(r"^(dro|dpo|\w)", lambda start: start[0].upper(), name.replace("-", " "))


def measured(choice: FamilyChoice, trials: Trials | None = None) -> dict[str, tuple[str, Floats]]:
    """The unit and the members' values of each measure; NaN where one is unknown."""
    scales = choice.frame.scales
    rows = [
        [m.period, m.jacobi, m.periapsis, m.stability, *_greatest(m.path)] for m in choice.members
    ]
    period, jacobi, periapsis, stability, ay, az = np.array(rows, dtype=np.float64).T
    unit = "km" if scales.length_km else ""
    length = scales.length_km or 1.0
    found = [(trials or {}).get(index, {}) for index in range(len(rows))]
    return {
        "Period": ("days", choice.frame.days(period)) if scales.time_s else ("", period),
        "Jacobi constant": ("", jacobi),
        "Periapsis": (unit, periapsis * length),
        "Stability": ("", np.abs(stability)),
        "Az": (unit, az * length),
        "Ay": (unit, ay * length),
    } | {
        name: (unit, factor * np.array([each.get(key) for each in found], dtype=np.float64))
        for name, (key, unit, factor) in ASSESSED.items()
    }


def measure_label(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _greatest(path: Curve | None) -> list[float | None]:
    """Of |y| and |z|."""
    return np.abs(path.states[:, 1:3]).max(axis=0).tolist() if path else [None, None]
