"""A fleet: flights with one clock and one set of forces."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Arrays, Floats
from ....core.errors import InputError, Remedy, shortened
from ....core.files.archive import read_archive
from ....core.files.atomic import PathLike, atomic_file
from ....core.notebook import Tabulated
from ...three_body.flow import as_three_body
from ..flights import flight_file
from ..flights.flight import Flight
from ..wording import days_text
from . import fleet_file
from .member import FleetMember

MAX_FLEET_DAYS = 7305.0  # twenty years
MAX_FLEET_STATES = 5_000_000  # of all its flights together, which is 280 MB
CHIEF = "chief"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Fleet(Tabulated):
    """Spacecraft that fly together. `fleet` makes one, and `fleet_report` scores it.

    Attributes
    ----------
    members : tuple
        Each has a `name` and a `flight`, and may have a `slot` and the tuning's `adjustment`.
    chief : Flight or None
        That of the periodic orbit which a formation surrounds. It is not a member.
    untuned_degrees : float or None
        If it was tuned, how far its spacing would have moved without that.
    tuning_failure : str or None
        If tuning was tried and failed, the cause. The members are then as they were placed.
    all_time_km : ndarray (N, N, 2) or None
        In a three-body model, the least and greatest distance between each two `flights`.
    all_time_periapsis_km : pair of float or None
        In a three-body model, the torus's lowest and highest periapsis radius.
    error_km : float
        In a three-body model, that of a distance between two points of the torus.
    is_for_all_time : bool
        Whether it was given no span, so that its flights are only a sample.
    period_days : float or None
        That of the periodic orbit which its torus surrounds.
    notes : tuple of str

    Examples
    --------
    >>> relay = ts.load_preset("lcrns-relay")
    >>> torus = ts.find_torus(relay.system, relay.state, relay.settings).torus
    >>> pair = ts.fleet(torus, walker="2/1/0", epoch="2030-01-01", span_days=30)
    >>> pair.member(2).name, pair.member(2).flight.days
    ('Member 2', 30.0)
    """

    members: tuple[FleetMember, ...]
    chief: Flight | None = None
    untuned_degrees: float | None = None
    tuning_failure: str | None = None
    all_time_km: Floats | None = None
    all_time_periapsis_km: tuple[float, float] | None = None
    error_km: float = 0.0
    is_for_all_time: bool = False
    period_days: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def leader(self) -> Flight:
        """The first member's flight."""
        return self.members[0].flight

    @property
    def flights(self) -> tuple[Flight, ...]:
        """The members', and then any chief's."""
        own = tuple(member.flight for member in self.members)
        return (*own, self.chief) if self.chief else own

    @property
    def names(self) -> tuple[str, ...]:
        """Of its `flights`."""
        own = tuple(member.name for member in self.members)
        return (*own, CHIEF.title()) if self.chief else own

    @property
    def host(self) -> str:
        """The name of the body that it is nearest."""
        return self.leader.frame.bodies[self.leader.host]

    @property
    def is_on_equator(self) -> bool:
        """Whether its angles are on the Earth's equator, and not on the primaries' plane."""
        return self.leader.centre == "Earth" and self.members[0].slot is None

    @property
    def description(self) -> str:
        """What it is, in a few words."""
        leader = self.leader
        count = len(self.members)
        what = f"Fleet of {count}" if self.chief is None else f"Formation of {count} and a chief"
        if leader.system:
            return f"{what}, in the {as_three_body(leader.arcs.flow).model_name} model"
        return f"{what}, for {days_text(leader.days)} from {(leader.epoch or '')[:19]} TDB"

    def member(self, which: int | str) -> FleetMember:
        """Return the one with this number, counted from 1, or with this name, such as "chief"."""
        every = self.members
        if self.chief:
            every = (*every, FleetMember(CHIEF.title(), self.chief, self.members[0].slot))
        wanted = str(which).strip().casefold()
        numbered = {str(number): each for number, each in enumerate(self.members, 1)}
        known = {each.name.casefold(): each for each in every} | numbered
        if wanted not in known:
            chief = f", or {CHIEF}" if self.chief else ""
            raise InputError(
                f"the fleet has no member {shortened(which)}; choose 1 to {len(numbered)}{chief}"
            )
        return known[wanted]

    def save(self, path: PathLike) -> None:
        """Write the fleet file, atomically."""
        with atomic_file(path) as stream:  # states in full precision hardly compress
            np.savez(stream, allow_pickle=False, **fleet_to_arrays(self))

    @classmethod
    def load(cls, path: PathLike) -> "Fleet":
        """Read a fleet file of this or any earlier release."""
        arrays = read_archive(path, "a fleet file", flight_file.MAX_BYTES)
        return fleet_from_arrays(arrays, str(path))

    def __repr__(self) -> str:
        return f"<{self.description}>"

    def _table_rows(self) -> dict[str, object]:
        return {"fleet": self.description, "members": ", ".join(self.names)}


def check_room(leader: Flight, count: int) -> None:
    """Refuse so many flights like the `leader`, before the others are flown."""
    if (excess := count * len(leader.arcs.times) / MAX_FLEET_STATES) > 1:
        raise InputError(
            f"{count} spacecraft on so quick an orbit are flown for at most "
            f"{days_text(int(leader.days / excess))}",
            remedy=Remedy("take fewer, or shorten the span", "span_days"),
        )


def fleet_to_arrays(fleet: Fleet) -> Arrays:
    """The arrays of the fleet file, for files that embed one."""
    return fleet_file.encode(fleet.flights, vars(fleet))


def fleet_from_arrays(arrays: Mapping[str, NDArray[Any]], source: str) -> Fleet:
    """The checked inverse of `fleet_to_arrays`; `source` names the arrays in messages."""
    return Fleet(**fleet_file.decode(arrays, source))
