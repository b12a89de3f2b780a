"""A fleet: flights with one clock and one set of forces. docs/formats.md describes its file."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Arrays, Floats
from ....core.errors import InputError, Remedy, finite_array, finite_number, shortened
from ....core.files.archive import read_archive
from ....core.files.atomic import PathLike, atomic_file
from ....core.files.versions import checked_version, decoding
from ....core.notebook import Tabulated
from ....core.version import VERSION
from ..flights import flight_file
from ..flights.flight import Flight, flight_from_arrays, flight_to_arrays
from ..orbits.slot import Slot
from .patterns import checked_count

FORMAT_VERSION = 1
MAX_FLEET_DAYS = 7305.0  # twenty years
MAX_FLEET_STATES = 5_000_000  # of all its flights together, which is 280 MB
CHIEF = "chief"


@dataclass(frozen=True)
class Adjustment:
    """What tuning did to a member's start: to its place and velocity, and to its elements."""

    km: float
    m_s: float
    a_km: float
    ecc: float
    i: float


@dataclass(frozen=True, eq=False)
class FleetMember:
    name: str
    flight: Flight
    slot: Slot | None = None
    adjustment: Adjustment | None = None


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
            return f"{what}, in the three-body model"
        return f"{what}, for {leader.days:.6g} days from {(leader.epoch or '')[:19]} TDB"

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


def numbered_name(place: int) -> str:
    return f"Member {place + 1}"


@contextmanager
def naming(member: str) -> Iterator[None]:
    """Bad input within is said to be that `member`'s."""
    try:
        yield
    except InputError as error:
        raise InputError(f"for {member}, {error.args[0]}", remedy=error.remedy) from None


def check_room(leader: Flight, count: int) -> None:
    """Refuse so many flights like the `leader`, before the others are flown."""
    if (excess := count * len(leader.arcs.times) / MAX_FLEET_STATES) > 1:
        raise InputError(
            f"{count} spacecraft on so quick an orbit are flown for at most "
            f"{int(leader.days / excess)} days",
            remedy=Remedy("take fewer, or shorten the span", "span_days"),
        )


def fleet_to_arrays(fleet: Fleet) -> Arrays:
    """The arrays of the fleet file, for files that embed one. The leader's hold the forces."""
    arrays = {f"leader/{name}": array for name, array in flight_to_arrays(fleet.leader).items()}
    for number, flight in enumerate(fleet.flights[1:], 1):
        arrays[f"times{number}"] = flight.arcs.times
        arrays[f"states{number}"] = flight.arcs.states
    members = [
        {
            "name": member.name,
            "slot": member.slot and asdict(member.slot),
            "adjustment": member.adjustment and asdict(member.adjustment),
        }
        for member in fleet.members
    ]
    entry = {
        "written_by": VERSION,
        "members": members,
        "has_chief": fleet.chief is not None,
        "flight_notes": [flight.notes for flight in fleet.flights],
        "untuned_degrees": fleet.untuned_degrees,
        "tuning_failure": fleet.tuning_failure,
        "all_time_km": None if fleet.all_time_km is None else fleet.all_time_km.tolist(),
        "all_time_periapsis_km": fleet.all_time_periapsis_km,
        "error_km": fleet.error_km,
        "is_for_all_time": fleet.is_for_all_time,
        "period_days": fleet.period_days,
        "notes": fleet.notes,
    }
    text = json.dumps(entry, allow_nan=False)
    return arrays | {"format_version": np.array(FORMAT_VERSION), "fleet": np.array(text)}


def fleet_from_arrays(arrays: Mapping[str, NDArray[Any]], source: str) -> Fleet:
    """The checked inverse of `fleet_to_arrays`; `source` names the arrays in messages."""
    with decoding(source, "fleet", "a fleet"):
        checked_version(arrays["format_version"].item(), FORMAT_VERSION)
        entry = json.loads(arrays["fleet"].item())
        count = checked_count(len(entry["members"]), 1)
        flights = _decode_flights(arrays, count + 1 if entry["has_chief"] else count, entry)
        ranges = _decode_numbers(entry["all_time_km"], (len(flights), len(flights), 2))
        periapses = _decode_numbers(entry["all_time_periapsis_km"], (2,))
        if len(flights) < 2 or (ranges is None) != (flights[0].system is None):
            raise ValueError("it has one spacecraft, or its ranges do not suit its model")
        period = _decode_number(entry["period_days"])
        if period is not None and period <= 0:
            raise ValueError("its period is not positive")
        return Fleet(
            members=tuple(map(_decode_member, entry["members"], flights)),
            chief=flights[-1] if entry["has_chief"] else None,
            untuned_degrees=_decode_number(entry["untuned_degrees"]),
            tuning_failure=str(entry["tuning_failure"]) if entry["tuning_failure"] else None,
            all_time_km=ranges,
            all_time_periapsis_km=None if periapses is None else tuple(periapses.tolist()),
            error_km=abs(finite_number("its error", entry["error_km"])),
            is_for_all_time=bool(entry["is_for_all_time"]) and ranges is not None,
            period_days=period,
            notes=tuple(map(str, entry["notes"])),
        )


def _decode_flights(
    arrays: Mapping[str, NDArray[Any]], count: int, entry: dict[str, Any]
) -> list[Flight]:
    own = {
        name.removeprefix("leader/"): array
        for name, array in arrays.items()
        if name.startswith("leader/")
    }
    flights = [leader := flight_from_arrays(own, "its first flight")]
    for number in range(1, count):
        times, states = flight_file.checked_nodes(
            arrays[f"times{number}"], arrays[f"states{number}"]
        )
        if not np.array_equal(times[[0, -1]], leader.arcs.times[[0, -1]]):
            raise ValueError("its flights do not begin and end together")
        arcs = replace(leader.arcs, times=times, states=states)
        notes = tuple(map(str, entry["flight_notes"][number]))
        flights.append(Flight(arcs, leader.system, notes=notes))
    return flights


def _decode_member(entry: dict[str, Any], flight: Flight) -> FleetMember:
    slot = Slot.of(entry["slot"]) if entry["slot"] else None
    stored = entry["adjustment"] or {}
    changes = {name: finite_number("an adjustment", value) for name, value in stored.items()}
    return FleetMember(str(entry["name"]), flight, slot, Adjustment(**changes) if changes else None)


def _decode_number(stored: Any) -> float | None:
    return None if stored is None else finite_number("a figure", stored)


def _decode_numbers(stored: Any, shape: tuple[int, ...]) -> Floats | None:
    return None if stored is None else finite_array("its ranges", stored).reshape(shape)
