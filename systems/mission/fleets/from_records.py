"""Anyone's fleet, from its states at one date or from its ephemerides."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.paths import carry_through
from ....core.errors import InputError
from ....core.formats.ephemeris.records import Ephemeris
from ....core.newton.open_arcs import Arcs
from ....core.numerics.cores import on_cores
from ....core.units import DAY, error_text
from ...bodies.influence import host_of
from ..flights.flight import Flight
from ..flights.from_state import flight_from, state_at_epoch
from ..flights.impacts import check_clear
from ..flights.tracks import Track, track_of
from ..sky.flow import SkyFlow
from ..sky.forces import SkyModel
from ..sky.frame import SkyFrame
from .fleet import MAX_FLEET_DAYS, Fleet, check_room
from .member import FleetMember, naming
from .patterns import check_distinct, checked_count

_NOTE = "This follows a spacecraft's ephemeris, and is flown from each record to the next."
_SAME_END = 1.0  # seconds by which a file may end early, and still count as covering the span


def fleet_from_states(
    named: Sequence[tuple[str, Floats]],
    epoch: datetime,
    centre: str,
    days: float,
    model: SkyModel,
    watch: Callable[[str], None],
) -> Fleet:
    """Each state is in km and km/s on the ICRF's axes, and is flown with no burn."""

    def flown(place: int) -> Flight:
        return flight_from(named[place][1], epoch, centre, days, model)

    return _assembled([name for name, _ in named], flown, watch)


def fleet_from_ephemerides(
    named: Sequence[tuple[str, Ephemeris]],
    epoch: datetime | None,
    days: float | None,
    model: SkyModel,
    watch: Callable[[str], None],
) -> Fleet:
    """By default over the time that they all cover. Past its last record, each is flown on."""
    checked_count(len(named))
    starts = (each.epoch + timedelta(seconds=float(each.seconds[0])) for _, each in named)
    epoch = epoch or max(starts)
    tracks = []
    for name, ephemeris in named:
        with naming(name):
            tracks.append(track_of(ephemeris.starting_at(epoch), model.kernel))
    shared = min(float(track.times[-1]) for track in tracks)
    if days is None and shared < _SAME_END:
        raise InputError("the files share no more than one moment, so give the span to fly")
    span = min(shared, MAX_FLEET_DAYS * DAY) if days is None else days * DAY
    first = tracks[0]
    origin = first.frame.bodies[host_of(first.frame.distances(first.states, first.times))]
    flow = SkyFlow.of(model, first.frame.pair, origin, epoch, (0.0, span))
    names = [name for name, _ in named]
    fleet = _assembled(names, lambda place: _following(tracks[place], flow, model, span), watch)
    notes = [
        f"the file of {name} ends on day {track.times[-1] / DAY:.6g}, and it is flown on from there"
        for name, track in zip(names, tracks, strict=True)
        if track.times[-1] < span - _SAME_END
    ]
    miss = max(_greatest_miss(flight.arcs) for flight in fleet.flights)
    notes.append(
        "the members follow their files; flown from one record, none misses the next by more "
        f"than {error_text(miss).removeprefix('under ')}"
    )
    read = dict.fromkeys(note for track in tracks for note in track.notes)
    return replace(fleet, notes=(*notes, *read))


def _assembled(
    names: list[str], flown: Callable[[int], Flight], watch: Callable[[str], None]
) -> Fleet:
    checked_count(len(names))

    def named(place: int) -> Flight:
        watch(f"flying member {place + 1}")
        with naming(names[place]):
            return flown(place)

    leader = named(0)
    check_room(leader, len(names))
    frame = leader.frame
    assert isinstance(frame, SkyFrame)

    def beside_leader(place: int) -> Flight:
        flight = named(place)
        if flight.frame.rotating.mu != frame.rotating.mu:
            raise InputError(
                f"of {names[0]} and {names[place]}, only one is within reach of the Moon; "
                "a fleet keeps to the Earth-Moon or to the Sun-Earth system"
            )
        return replace(flight, arcs=replace(flight.arcs, flow=leader.arcs.flow))

    flights = [leader, *on_cores(beside_leader, range(1, len(names)))]
    check_distinct([flight.arcs.states[0].tolist() for flight in flights], "have the same state")
    return Fleet(members=tuple(map(FleetMember, names, flights)))


def _following(track: Track, flow: SkyFlow, model: SkyModel, span: float) -> Flight:
    is_kept = (track.times > 0) & (track.times <= span)
    times = np.append(0.0, track.times[is_kept])
    states = np.vstack([state_at_epoch(track, model), track.states[is_kept]])
    states += flow.frame.barycentre((track.frame.table.origin,), times)
    if rest := span - times[-1]:
        later = np.linspace(times[-1], span, 1 + int(np.ceil(rest / DAY)))[1:]
        flown = carry_through(flow, states[-1:], times[-1], later - times[-1])
        times = np.append(times, later)
        states = np.vstack([states, flown[:, 0]])
    flight = Flight(Arcs(flow, times, states).subdivided(), notes=(_NOTE,))
    check_clear(flight)
    return flight


def _greatest_miss(arcs: Arcs) -> float:
    reached = arcs.flow.carry(arcs.states[:-1], arcs.times[:-1], np.diff(arcs.times))
    return float(np.linalg.norm((reached - arcs.states[1:])[:, :3], axis=1).max())
