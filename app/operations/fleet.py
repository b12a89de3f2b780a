"""Making a fleet, and reporting on one."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError, Remedy, finite_array, shortened
from ...core.files.atomic import PathLike
from ...core.formats.ephemeris.reading import read_ephemeris, spacecraft_in
from ...core.formats.ephemeris.records import Ephemeris
from ...core.formats.fleet_states import read_fleet_states
from ...core.numerics.blas import one_blas_thread
from ...core.results.tracker import Stopped, watcher
from ...core.tori.torus import Torus
from ...core.units import DAY, YEAR_DAYS
from ...systems.mission.correction.torus_flight import torus_in_sky
from ...systems.mission.fleets import patterns
from ...systems.mission.fleets.fleet import MAX_FLEET_DAYS, Fleet, numbered_name
from ...systems.mission.fleets.from_records import fleet_from_ephemerides, fleet_from_states
from ...systems.mission.fleets.in_model import fleet_in_model
from ...systems.mission.fleets.on_torus import Watch, fleet_in_sky, frozen_fleet
from ...systems.mission.fleets.options import FleetLimits
from ...systems.mission.fleets.report import FleetReport, report_on_fleet
from ...systems.mission.flights.flight import Flight
from ...systems.mission.orbits.extrusion import Extrusion
from ...systems.mission.orbits.mean_angles import slot_of_start
from ...systems.mission.orbits.slot import Slot
from ...systems.mission.reports.sites import Site
from ...systems.mission.sky.frame import SkyFrame
from .design import frozen_torus
from .file_kinds import is_flight_file
from .options import FORCE_OPTIONS, ExportOptions
from .provenance import ephemeris_provenance
from .request import FlightRequest

GivenSlot = str | Mapping[str, float]
OWN_START = "start"
_LONGEST_NAME = 60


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
            places = patterns.walker_slots(walker)
        elif around is not None:
            places = patterns.slots_around(around)
        else:
            listed: list[Any] = list(slots) if isinstance(slots, list | tuple) else [slots]
            patterns.checked_count(len(listed))
            places = list(map(Slot.of, listed))
        patterns.check_distinct(places)
        if first is None or first == OWN_START:
            return cls(places, around is not None, is_placed=first is None and slots is not None)
        return cls(patterns.moved_to(places, Slot.of(first)), around is not None, is_placed=True)

    def placed(self, own_slot: Callable[[], Slot]) -> list[Slot]:
        return self.slots if self.is_placed else patterns.moved_to(self.slots, own_slot())


def fleet(
    source: Torus | Sequence[Ephemeris | Flight | PathLike] | PathLike | ArrayLike,
    *,
    walker: str | None = None,
    slots: Sequence[GivenSlot] | None = None,
    around: int | None = None,
    first_slot: GivenSlot | None = None,
    freeze: bool = False,
    tune: bool = True,
    about: str | None = None,
    epoch: str | None = None,
    span_days: float | None = None,
    progress: Callable[[str], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **forces: Any,
) -> Fleet | None:
    """Place several spacecraft on a torus, or take them from states or ephemerides.

    Parameters
    ----------
    source : Torus, states or ephemerides
        States are rows (N, 6) in km and km/s on the ICRF's axes, or a table's path; they need
        `about` and `epoch`. Ephemerides are paths, flights, or what `read_ephemeris` gives.
    walker : str, optional
        Walker's pattern "T/P/F": T spacecraft in P planes, with the phasing F.
    slots : sequence of str or dict, optional
        Each member's, such as "lap=120,node=90".
    around : int, optional
        So many members round a periodic orbit, evenly over the angle of its centre mode.
    first_slot : str or dict, optional
        Where the pattern's first member goes, with the others. "start" is the torus's own start,
        which is the default for `walker` and `around`.
    freeze : bool, default False
        Remove the first member's libration before the others are placed.
    tune : bool, default True
        At a date, change the starts of a stable fleet so that it keeps its spacing.
    about : {"moon", "earth"}, optional
        The origin of the states.
    epoch : str, optional
        With this date, it flies in the ephemeris model. Without, a torus keeps its own model.
    span_days : float, optional
        By default a year; for ephemerides, the time that they share; in the model, all time.
    progress : callable, optional
        Called, perhaps from another thread, with a few words on what is being done.
    should_stop : callable, optional
        Once it returns True, the result is None.
    **forces
        `model`, `kernel`, `harmonics`, `gravity_field` and `area_to_mass`, as in `ExportOptions`.

    Returns
    -------
    Fleet

    Examples
    --------
    >>> relay = ts.load_preset("lcrns-relay")
    >>> torus = ts.find_torus(relay.system, relay.state, relay.settings).torus
    >>> ts.fleet(torus, walker="3/1/0", epoch="2030-01-01", span_days=90)
    <Fleet of 3, for 90 days from 2030-01-01T00:00:00 TDB>
    """
    if stray := [name for name in forces if name not in FORCE_OPTIONS]:
        raise InputError(
            f"a fleet takes no {shortened(stray[0])}; its forces are set by "
            f"{', '.join(FORCE_OPTIONS)}, and its sites are given to its report"
        )
    dated = {} if epoch is None else {"epoch": epoch}
    request = FlightRequest.of(ExportOptions(span_days=span_days, freeze=freeze, **dated, **forces))
    watch = watcher(progress, should_stop)
    with suppress(Stopped):
        if isinstance(source, Torus):
            if about is not None:
                raise InputError("only states are about a body; a torus has its own")
            if forces and epoch is None:
                raise InputError(
                    "forces are for the ephemeris model", remedy=Remedy("give a date", "epoch")
                )
            pattern = Pattern.of(walker, slots, around, first_slot)
            return fleet_on_torus(source, pattern, request, epoch is not None, tune, watch)
        if freeze or any(each is not None for each in (walker, slots, around, first_slot)):
            raise InputError("only a fleet on a torus has a pattern, or can be frozen")
        return _read_fleet(source, about, request, epoch is not None, watch)
    return None


def fleet_report(
    fleet: Fleet,
    site: str | Sequence[str] | None = None,
    limits: FleetLimits | None = None,
    *,
    progress: Callable[[str], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> FleetReport | None:
    """Score a fleet: its spacing and distances, what sites see of it, and its eclipses.

    Parameters
    ----------
    fleet : Fleet
    site : str or sequence of str, optional
        Each is "[earth:]LAT,LON[,MASK]". The default is the south pole, above 10°.
    limits : FleetLimits, optional
    progress, should_stop : callable, optional
        As for `fleet`.

    Returns
    -------
    report
        It has a `message` and its `sites`, with `rows()` as text and `to_dict()` as JSON.
        `plot` draws it.

    Examples
    --------
    >>> relay = ts.load_preset("lcrns-relay")
    >>> torus = ts.find_torus(relay.system, relay.state, relay.settings).torus
    >>> relays = ts.fleet(torus, walker="3/1/0", epoch="2030-01-01", span_days=90)
    >>> ts.fleet_report(relays, "-90,0,10").sites[0].shares[:2]
    (1.0, 1.0)
    """
    if not isinstance(fleet, Fleet):
        raise InputError(f"a {type(fleet).__name__} is not a fleet; make one with `fleet`")
    sites = ExportOptions(site=site).sites
    check_sites(sites, fleet.leader.system is None)
    with suppress(Stopped), one_blas_thread():
        return report_on_fleet(
            fleet, sites, limits or FleetLimits(), watcher(progress, should_stop)
        )
    return None


def check_sites(sites: tuple[Site, ...], is_dated: bool) -> None:
    if sites and not is_dated:
        raise InputError(
            "a site sees only a fleet that flies at a date", remedy=Remedy("give it one", "epoch")
        )


@one_blas_thread()
def fleet_on_torus(
    torus: Torus,
    pattern: Pattern,
    request: FlightRequest,
    is_dated: bool,
    tunes: bool,
    watch: Watch,
) -> Fleet:
    days = _checked_days(request)
    Extrusion(torus)  # refuses a torus with no flow among bodies
    if pattern.has_chief and not (torus.stations and len(torus.stations.basis) > 1):
        raise InputError(
            "members go around a periodic orbit only on a torus of some size about it",
            remedy=Remedy("find one from a family's orbit,", "amplitude_km"),
        )
    if is_dated:
        request.check_sky()
        span = (days or YEAR_DAYS) * DAY
        in_sky = torus_in_sky(torus, request.forces, request.span.epoch, span)
        slots = pattern.placed(lambda: in_sky.own_slot)
        if request.start.freeze:
            made = frozen_fleet(in_sky, slots, tunes, watch)
        else:
            made = fleet_in_sky(in_sky, slots, pattern.has_chief, tunes, watch)
    else:
        if request.start.freeze:
            torus = frozen_torus(torus, None, lambda: bool(watch("freezing")))
        extrusion = Extrusion(torus)
        slots = pattern.placed(lambda: slot_of_start(extrusion, 0.0))
        made = fleet_in_model(extrusion, slots, pattern.has_chief, days, watch)
    return _with_provenance(made, ephemeris_provenance(torus))


def _checked_days(request: FlightRequest) -> float | None:
    if (days := request.span.days) is not None and days > MAX_FLEET_DAYS:
        raise InputError(f"a fleet flies for at most {MAX_FLEET_DAYS:g} days, not {days:g}")
    return days


def _with_provenance(made: Fleet, lines: list[str]) -> Fleet:
    def noted(flight: Flight) -> Flight:
        return replace(flight, notes=(*flight.notes, *lines))

    members = tuple(replace(each, flight=noted(each.flight)) for each in made.members)
    return replace(made, members=members, chief=made.chief and noted(made.chief))


@one_blas_thread()
def _read_fleet(
    source: Any, about: str | None, request: FlightRequest, is_dated: bool, watch: Watch
) -> Fleet:
    request.check_sky()
    days = _checked_days(request)
    epoch = request.span.epoch
    given = source if isinstance(source, list | tuple) else [source]
    if about is None and all(isinstance(x, str | os.PathLike | Ephemeris | Flight) for x in given):
        named = _named_ephemerides(given, request.forces.kernel, watch)
        return fleet_from_ephemerides(
            named, epoch if is_dated else None, days, request.forces, watch
        )
    if about is None or not is_dated:
        raise InputError("states need the body that they are about, moon or earth, and their epoch")
    named = _named_states(source)
    return fleet_from_states(named, epoch, str(about), days or YEAR_DAYS, request.forces, watch)


def _named_states(source: Any) -> list[tuple[str, Floats]]:
    if isinstance(source, str | os.PathLike):
        states, names = read_fleet_states(source)
    else:
        states, names = finite_array("the states", source), None
    if states.ndim != 2 or states.shape[1] != 6:
        raise InputError(f"the states must be rows of 6 values, and not of shape {states.shape}")
    patterns.checked_count(len(states))
    return list(zip(_distinct(names or [""] * len(states)), states, strict=True))


def _named_ephemerides(
    sources: Sequence[Any], kernel: str | None, watch: Watch
) -> list[tuple[str, Ephemeris]]:
    """A file gives every spacecraft that it holds."""
    patterns.checked_count(len(sources), least=1)
    found = []
    for source in sources:
        if isinstance(source, Ephemeris | Flight):
            found.append(("", _records_of(source)))
        elif is_flight_file(source):
            found.append((Path(source).stem, _records_of(Flight.load(source))))
        else:
            held = spacecraft_in(source)
            patterns.checked_count(len(found) + len(held), least=1)
            for chosen in held:
                watch(f"reading member {len(found) + 1}")
                ephemeris = read_ephemeris(source, spacecraft=chosen, kernel=kernel)
                found.append((f"{Path(source).stem} {chosen or ''}", ephemeris))
    if len(found) == 1:
        raise InputError("that is one spacecraft, and a fleet needs the ephemerides of two or more")
    names, ephemerides = zip(*found, strict=True)
    return list(zip(_distinct(names), ephemerides, strict=True))


def _records_of(source: Ephemeris | Flight) -> Ephemeris:
    if isinstance(source, Ephemeris):
        return source
    if not isinstance(frame := source.frame, SkyFrame):
        raise InputError("a flight in a three-body model has no date, so it cannot join a fleet")
    arcs = source.arcs
    return Ephemeris(
        epoch=frame.table.epoch,
        seconds=arcs.times,
        states=arcs.states,
        centre=source.centre,
        frame="ICRF",
    )


def _distinct(names: Sequence[str]) -> list[str]:
    """One that is missing, or that is shared, gets its member's number."""
    printable = ("".join(x if x.isprintable() else " " for x in name) for name in names)
    cut = [" ".join(name.split())[:_LONGEST_NAME] for name in printable]
    return [
        numbered_name(place)
        if not name
        else name
        if cut.count(name) == 1
        else f"{name} ({place + 1})"
        for place, name in enumerate(cut)
    ]
