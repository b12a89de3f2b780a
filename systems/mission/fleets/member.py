"""One spacecraft of a fleet."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ....core.errors import InputError
from ..flights.flight import Flight
from ..orbits.slot import Slot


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


def numbered_name(place: int) -> str:
    return f"Member {place + 1}"


@contextmanager
def naming(member: str) -> Iterator[None]:
    """Bad input within is said to be that `member`'s."""
    try:
        yield
    except InputError as error:
        raise InputError(f"for {member}, {error.args[0]}", remedy=error.remedy) from None
