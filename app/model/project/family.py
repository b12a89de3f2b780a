"""The family of periodic orbits that is being browsed, and the torus asked of it."""

from dataclasses import dataclass, replace
from typing import Any, cast

from ....systems.three_body.mission.catalogue import Catalogue, CatalogueRow
from ....systems.three_body.mission.frames import RotatingFrame
from ....systems.three_body.mission.scales import scales_for
from .curve import Curve

MARKS = ("synodic", "sidereal", "bifurcation", "impact")
MEASURES = ("Period", "Jacobi constant", "Periapsis", "Stability")


@dataclass(frozen=True, eq=False)
class Member(CatalogueRow):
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
    def members(self) -> tuple[Member, ...]:
        return cast(tuple[Member, ...], self.catalogue.rows)

    @property
    def member(self) -> Member:
        return self.members[self.index]

    @property
    def frame(self) -> RotatingFrame:
        mu = self.catalogue.mu
        return RotatingFrame(mu, 0.0, scales_for(mu, **self.catalogue.sizes))

    def shown_period(self, of_member: float) -> float:
        """The period asked for, in the unit in which the member's is `of_member`."""
        own = self.member.period
        return of_member * self.period / own if self.period and own else of_member

    def but(self, **changes: Any) -> "FamilyChoice":
        return replace(self, **changes)
