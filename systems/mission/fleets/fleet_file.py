"""The arrays of a fleet file. docs/formats.md describes them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Arrays, Floats
from ....core.errors import finite_array, finite_number
from ....core.files.versions import checked_version, decoding
from ....core.version import VERSION
from ..flights import flight_file
from ..flights.flight import Flight, flight_from_arrays, flight_to_arrays
from ..orbits.slot import Slot
from .member import Adjustment, FleetMember
from .patterns import checked_count

FORMAT_VERSION = 1
_PLAIN_FIELDS = ("untuned_degrees", "tuning_failure", "all_time_periapsis_km", "error_km")
_PLAIN_FIELDS += ("is_for_all_time", "period_days", "notes")


def encode(flights: Sequence[Flight], fields: Mapping[str, Any]) -> Arrays:
    """`fields` are a Fleet's. The first of its `flights` holds the forces of them all."""
    arrays = {f"leader/{name}": array for name, array in flight_to_arrays(flights[0]).items()}
    for number, flight in enumerate(flights[1:], 1):
        arrays[f"times{number}"] = flight.arcs.times
        arrays[f"states{number}"] = flight.arcs.states
    members = [
        {
            "name": member.name,
            "slot": member.slot and asdict(member.slot),
            "adjustment": member.adjustment and asdict(member.adjustment),
        }
        for member in fields["members"]
    ]
    ranges = fields["all_time_km"]
    entry = {
        "written_by": VERSION,
        "members": members,
        "has_chief": fields["chief"] is not None,
        "flight_notes": [flight.notes for flight in flights],
        "all_time_km": None if ranges is None else ranges.tolist(),
        **{name: fields[name] for name in _PLAIN_FIELDS},
    }
    text = json.dumps(entry, allow_nan=False)
    return arrays | {"format_version": np.array(FORMAT_VERSION), "fleet": np.array(text)}


def decode(arrays: Mapping[str, NDArray[Any]], source: str) -> dict[str, Any]:
    """The fields of a Fleet, checked."""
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
        return {
            "members": tuple(map(_decode_member, entry["members"], flights)),
            "chief": flights[-1] if entry["has_chief"] else None,
            "untuned_degrees": _decode_number(entry["untuned_degrees"]),
            "tuning_failure": str(entry["tuning_failure"]) if entry["tuning_failure"] else None,
            "all_time_km": ranges,
            "all_time_periapsis_km": None if periapses is None else tuple(periapses.tolist()),
            "error_km": abs(finite_number("its error", entry["error_km"])),
            "is_for_all_time": bool(entry["is_for_all_time"]) and ranges is not None,
            "period_days": period,
            "notes": tuple(map(str, entry["notes"])),
        }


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
