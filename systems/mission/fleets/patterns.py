"""The slots of a fleet, from a pattern."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from ....core.errors import InputError, Remedy, shortened, whole_number
from ..orbits.slot import Slot

GivenSlot = str | Mapping[str, float]

MAX_MEMBERS = 64  # the distances take work for every pair, so as the square of this
OWN_START = "start"


def checked_count(count: object, least: int = 2) -> int:
    return whole_number("the number of members", count, least, MAX_MEMBERS)


def walker_slots(pattern: str) -> list[Slot]:
    """From Walker's T/P/F: T spacecraft in P planes, with the phasing F."""
    parts = re.fullmatch(r"(\d{1,9})/(\d{1,9})/(\d{1,9})", str(pattern).replace(" ", ""))
    if not parts:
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


def check_distinct(members: Sequence[object], fault: str) -> None:
    """Refuse two that are equal. `fault` says how, as the rest of a sentence about them."""
    for later, member in enumerate(members):
        if (earlier := members.index(member)) < later:
            raise InputError(f"members {earlier + 1} and {later + 1} {fault}")


@dataclass(frozen=True)
class Pattern:
    """The `slots` of a fleet on a torus. One that `has_chief` surrounds its periodic orbit.

    Unless it `is_placed`, it is moved so that its first member is the torus's own start.
    """

    slots: list[Slot]
    has_chief: bool = False
    is_placed: bool = False

    @classmethod
    def of(
        cls,
        walker: str | None,
        slots: Sequence[GivenSlot] | None,
        around: int | None,
        first: GivenSlot | None,
    ) -> "Pattern":
        if sum(each is not None for each in (walker, slots, around)) != 1:
            raise InputError(
                "a fleet on a torus needs one pattern: Walker's, a slot for each member, "
                "or a number around a periodic orbit"
            )
        if walker is not None:
            places = walker_slots(walker)
        elif around is not None:
            places = slots_around(around)
        else:
            listed: list[Any] = list(slots) if isinstance(slots, list | tuple) else [slots]
            checked_count(len(listed))
            places = list(map(Slot.of, listed))
        check_distinct(moved_to(places, Slot()), "are in the same slot")
        if first is None or first == OWN_START:
            return cls(places, around is not None, is_placed=first is None and slots is not None)
        return cls(moved_to(places, Slot.of(first)), around is not None, is_placed=True)

    def placed(self, own_slot: Callable[[], Slot]) -> list[Slot]:
        return self.slots if self.is_placed else moved_to(self.slots, own_slot())
