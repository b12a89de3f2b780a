"""A fleet on a torus, flown in the ephemeris model from a date."""

import math
from collections.abc import Callable
from dataclasses import replace

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.numerics.cores import on_cores
from ....core.units import DAY
from ..correction.free_flight import free_start
from ..correction.placement import TorusPath
from ..correction.torus_flight import finished_flight
from ..correction.torus_in_sky import TorusInSky
from ..design.in_flight import frozen_in_flight
from ..flights.flight import Flight
from ..flights.from_state import ballistic_arcs
from ..orbits.central_orbit import central_torus
from ..orbits.extrusion import Extrusion
from ..orbits.slot import Slot
from .fleet import Fleet, check_room
from .member import FleetMember, naming, numbered_name
from .patterns import moved_to
from .spacing import is_ellipse, spacing_of
from .tuning import Tuner, TuningFailure

Watch = Callable[[str], None]

_TUNED = "This is a ballistic trajectory in the ephemeris model, tuned from the torus below."
_HELD = "corrected to keep near the torus, and not tuned: {}"
_NOTHING_TO_TUNE = "it is not tuned, as its drift over this span is lost in its swing"
_FEWEST_LAPS = 5  # over fewer, a drift cannot be told from the swing within a lap


def frozen_fleet(in_sky: TorusInSky, slots: list[Slot], tunes: bool, watch: Watch) -> Fleet:
    """On the torus through the first slot's frozen start. Its members keep the slots as given."""
    frozen = frozen_in_flight(replace(in_sky, path=in_sky.paths_in(slots[:1])[0]), watch)
    if (torus := frozen.trial.outcome.torus) is None:
        raise InputError(f"the fleet cannot be frozen. {frozen.failure}")
    in_sky = replace(in_sky, path=replace(in_sky.path, extrusion=Extrusion(torus)))
    fleet = fleet_in_sky(in_sky, moved_to(slots, in_sky.own_slot), False, tunes, watch)
    members = (replace(each, slot=slot) for each, slot in zip(fleet.members, slots, strict=True))
    notes = (f"the first member was frozen: {frozen.note}", *fleet.notes)
    return replace(fleet, members=tuple(members), notes=notes)


def fleet_in_sky(
    in_sky: TorusInSky, slots: list[Slot], has_chief: bool, tunes: bool, watch: Watch
) -> Fleet:
    """Members fly freely or are corrected, as in an export. Those that fly freely it `tunes`."""
    paths = in_sky.paths_in(slots)
    in_sky = replace(in_sky, path=paths[0])
    flow = in_sky.flow  # a span that the kernel lacks is no one member's fault
    names = [numbered_name(place) for place in range(len(slots))]
    if has_chief:
        paths.append(replace(paths[0], extrusion=Extrusion(central_torus(paths[0].extrusion))))
    labels = [*map(str.lower, names), "the chief"]

    def flown(place: int) -> tuple[Flight, float | None]:
        return _flown(in_sky, paths[place], labels[place], watch)

    first = flown(0)
    check_room(first[0], len(paths))
    flights, deviations = zip(first, *on_cores(flown, range(1, len(paths))), strict=True)
    are_free = [km is None for km in deviations]
    placed = Fleet(
        members=tuple(map(FleetMember, names, flights, slots)),
        chief=flights[-1] if has_chief else None,
        period_days=in_sky.path.period / DAY if in_sky.path.extrusion.torus.stations else None,
        notes=tuple(in_sky.notes(0.0)),
    )
    held = [label for label, is_free in zip(labels, are_free, strict=False) if not is_free]
    notes = [_HELD.format(", ".join(held) if any(are_free) else "every member")] if held else []
    failure = None
    if tunes and are_free[0] and in_sky.span * in_sky.pace < math.tau * _FEWEST_LAPS:
        notes.append(f"it is not tuned, as a drift shows only over {_FEWEST_LAPS} laps or more")
    elif tunes and are_free[0]:
        starts = [free_start(path, flow, in_sky.host) for path in paths]
        try:
            return _tuned(placed, in_sky, starts, watch)
        except TuningFailure as error:
            failure = str(error)
    notes += in_sky.notes(max(km or 0.0 for km in deviations))
    return replace(placed, tuning_failure=failure, notes=tuple(notes))


def _flown(
    in_sky: TorusInSky, path: TorusPath, label: str, watch: Watch
) -> tuple[Flight, float | None]:
    """With its greatest deviation from the torus in km, unless it flew freely."""
    watch(f"flying {label}")
    with naming(label):
        found = in_sky.corrected_beside(path, lambda gaps: watch(f"{label}: gaps of {gaps}"))
        flight = finished_flight(found, in_sky.span)
    if found.shell:
        return flight, None
    return flight, in_sky.deviations_km(found, flight.arcs.times, flight.arcs.states)[0]


def _tuned(fleet: Fleet, in_sky: TorusInSky, starts: list[Floats], watch: Watch) -> Fleet:
    leader, *others = fleet.members
    shell = in_sky.shell
    if (before := spacing_of(fleet.flights)) is None:
        raise TuningFailure("the orbit is too unlike an ellipse to have a spacing")
    assert shell is not None and leader.slot is not None
    tuner = Tuner(leader.flight, leader.slot)

    def tuned(member: FleetMember, start: Floats) -> FleetMember:
        label = member.name.lower()
        assert member.slot is not None
        try:
            state = tuner.tuned(start, member.slot, lambda: watch(f"tuning {label}"))
        except TuningFailure as failure:
            raise TuningFailure(f"{label} {failure}") from None
        arcs, body = ballistic_arcs(in_sky.flow, state, in_sky.span)
        flight = Flight(arcs, notes=(_TUNED,))
        if body is not None or not (shell.holds(arcs) and is_ellipse(flight)):
            raise TuningFailure(f"{label} would leave the torus's range of distances")
        return replace(member, flight=flight, adjustment=tuner.adjustment(start, state))

    members = on_cores(lambda pair: tuned(*pair), zip(others, starts[1:], strict=True))
    untuned = before.along_orbit.total
    result = replace(fleet, members=(leader, *members), untuned_degrees=untuned)
    after = spacing_of(result.flights)
    if after is not None and after.along_orbit.total < untuned:
        return result
    if before.along_orbit.drift < before.along_orbit.swing:
        return replace(fleet, notes=(_NOTHING_TO_TUNE, *fleet.notes))
    raise TuningFailure("it kept the spacing no better")
