"""A fleet on a torus in its own three-body model, with its distances for all time."""

import math
from collections.abc import Callable
from dataclasses import astuple
from itertools import combinations

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.newton.open_arcs import Arcs
from ....core.tori.extremes import Extremes, Range
from ..flights.flight import Flight
from ..orbits.central_orbit import central_torus
from ..orbits.extrusion import Extrusion
from ..orbits.mean_angles import Placement, slot_angles
from ..orbits.orbit_range import range_between_km, range_from_orbit_km
from ..orbits.periapsis_range import distance_range, periapsis_range
from ..orbits.slot import Slot
from ..orbits.torus_error import Misses
from .fleet import MAX_FLEET_STATES, Fleet, check_room
from .member import FleetMember, numbered_name

_NOTE = "This is a member of a fleet, in the three-body model of the torus below."
_RADIANS_AN_ARC = 5.0  # at the quickest pace: too few for an unstable orbit to leave its torus
_SAME_DEGREES = 9  # decimals to which two pairs' spacings count as equal


def fleet_in_model(
    extrusion: Extrusion,
    slots: list[Slot],
    has_chief: bool,
    days: float | None,
    watch: Callable[[str], None],
) -> Fleet:
    """From the torus's own start. Without `days`, its flights are one revolution of the bodies."""
    frame = extrusion.frame
    if not frame.has_units:
        raise InputError("a fleet needs primaries whose distance and period are known")
    start = extrusion.start_time()
    span = math.tau if days is None else float(frame.span(days, start))
    count = math.ceil(span * extrusion.quickest_pace / _RADIANS_AN_ARC)
    if count > MAX_FLEET_STATES:
        raise InputError("so quick an orbit cannot be followed for so long; shorten the span")
    spans = np.linspace(0.0, span, count + 1)
    places = slot_angles(extrusion, slots, start)

    def flown(carrier: Extrusion, place: Placement) -> Flight:
        theta, past = place
        arcs = Arcs(carrier.flow, start + spans, carrier.path(theta, past + spans))
        return Flight(arcs.subdivided(), extrusion.system, notes=(_NOTE,))

    members = []
    for number, (slot, place) in enumerate(zip(slots, places, strict=True)):
        watch(f"flying member {number + 1}")
        members.append(FleetMember(numbered_name(number), flown(extrusion, place), slot))
        if number == 0:
            check_room(members[0].flight, len(slots))
    ranges = _all_time_ranges(extrusion, slots, places, watch)
    chief = None
    if has_chief:
        chief = flown(Extrusion(central_torus(extrusion)), places[0])
        ranges = np.pad(ranges, [(0, 1), (0, 1), (0, 0)])
        ranges[-1, :-1] = ranges[:-1, -1] = range_from_orbit_km(extrusion)
    stations = extrusion.torus.stations
    return Fleet(
        members=tuple(members),
        chief=chief,
        all_time_km=ranges,
        all_time_periapsis_km=_periapses_km(extrusion, members[0].flight.host),
        error_km=2 * Misses.of(extrusion).largest(frame)[0],
        is_for_all_time=days is None,
        period_days=float(frame.days(stations.period)) if stations else None,
    )


def _all_time_ranges(
    extrusion: Extrusion, slots: list[Slot], places: list[Placement], watch: Callable[[str], None]
) -> Floats:
    """Pairs whose slots differ alike have the same range, so a pattern needs only a few."""
    angles = np.array([astuple(slot) for slot in slots])
    ranges = np.zeros((len(slots), len(slots), 2))
    known: dict[tuple[float, ...], Range] = {}
    for first, second in combinations(range(len(slots)), 2):
        apart = np.outer([1, -1], angles[second] - angles[first])
        key = min(map(tuple, (apart % 360).round(_SAME_DEGREES).tolist()))
        if key not in known:
            watch(f"the range of members {first + 1} and {second + 1}")
            known[key] = range_between_km(extrusion, places[first], places[second])
        ranges[first, second] = ranges[second, first] = known[key]
    return ranges


def _periapses_km(extrusion: Extrusion, host: int) -> Range | None:
    extremes = Extremes(extrusion)
    passes = periapsis_range(extrusion, extremes, host, distance_range(extrusion, extremes, host))
    km = extrusion.frame.units[0]
    return passes and (km * passes.lowest, km * passes.highest)
