"""The slots of a fleet, from a pattern."""

import re
from dataclasses import astuple

import numpy as np

from ....core.errors import InputError, Remedy, shortened, whole_number
from ..orbits.slot import Slot

MAX_MEMBERS = 64


def checked_count(count: object, least: int = 2) -> int:
    return whole_number("the number of members", count, least, MAX_MEMBERS)


def walker_slots(pattern: str) -> list[Slot]:
    """From Walker's T/P/F: T spacecraft in P planes, with the phasing F."""
    if not (
        parts := re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", str(pattern))
    ):
        raise InputError(
            "Walker's pattern is T/P/F, such as 6/3/1 for six spacecraft in three planes, "
            f"not {shortened(pattern)}"
        )
    total, planes, phasing = map(int, parts.groups())
    slots = spread_slots(total, planes, phasing)
    if total % planes:
        raise InputError(
            f"Walker's pattern needs equal planes, and {planes} do not divide {total} spacecraft",
            remedy=Remedy("place each member", "slot"),
        )
    return slots


def spread_slots(total: int, planes: int, phasing: int) -> list[Slot]:
    """Walker's pattern, plane by plane. The first planes take any spacecraft that are left over."""
    checked_count(total)
    whole_number("the number of planes", planes, 1, total)
    whole_number("the phasing", phasing, 0, planes - 1)
    return [
        Slot(lap=360 * ((first + phasing * plane) % total) / total, node=360 * plane / planes)
        for plane in range(planes)
        for first in range(0, total - plane, planes)
    ]


def slots_around(count: int) -> list[Slot]:
    """Evenly over the angle of the centre mode. Even one member has its chief for company."""
    return [Slot(libration=360 * place / count) for place in range(checked_count(count, 1))]


def moved_to(slots: list[Slot], first: Slot) -> list[Slot]:
    """The same pattern, with its first member in the slot `first`."""
    angles = np.array([astuple(slot) for slot in slots])
    return [Slot(*row) for row in ((angles - angles[0] + astuple(first)) % 360).tolist()]


def check_distinct(slots: list[Slot]) -> None:
    places = moved_to(slots, Slot())
    for later, place in enumerate(places):
        if (earlier := places.index(place)) < later:
            raise InputError(f"members {earlier + 1} and {later + 1} are in the same slot")
