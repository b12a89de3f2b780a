"""Making a fleet, and reporting on one."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ...core.errors import InputError, Remedy, shortened
from ...core.files.atomic import PathLike
from ...core.formats.ephemeris.records import Ephemeris
from ...core.numerics.blas import one_blas_thread
from ...core.results.tracker import Stopped, watcher
from ...core.tori.torus import Torus
from ...core.units import DAY, YEAR_DAYS
from ...systems.mission.correction.torus_flight import torus_in_sky
from ...systems.mission.fleets.fleet import MAX_FLEET_DAYS, Fleet
from ...systems.mission.fleets.from_records import fleet_from_ephemerides, fleet_from_states
from ...systems.mission.fleets.in_model import fleet_in_model
from ...systems.mission.fleets.on_torus import Watch, fleet_in_sky, frozen_fleet
from ...systems.mission.fleets.options import FleetLimits
from ...systems.mission.fleets.patterns import GivenSlot, Pattern
from ...systems.mission.fleets.report import FleetReport, report_on_fleet
from ...systems.mission.flights.flight import Flight
from ...systems.mission.orbits.extrusion import Extrusion
from ...systems.mission.orbits.mean_angles import slot_of_start
from ...systems.mission.reports.sites import Site
from .design import frozen_torus
from .fleet_sources import named_ephemerides, named_states
from .options import FORCE_OPTIONS, ExportOptions
from .provenance import ephemeris_provenance
from .request import FlightRequest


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
            return _fleet_on_torus(source, pattern, request, epoch is not None, tune, watch)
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
def _fleet_on_torus(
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
            torus = _frozen_in_model(torus, watch)
        extrusion = Extrusion(torus)
        slots = pattern.placed(lambda: slot_of_start(extrusion, 0.0))
        made = fleet_in_model(extrusion, slots, pattern.has_chief, days, watch)
    return _with_provenance(made, ephemeris_provenance(torus))


def _frozen_in_model(torus: Torus, watch: Watch) -> Torus:
    def should_stop() -> bool:
        watch("freezing")  # which stops the work by raising
        return False

    return frozen_torus(torus, None, should_stop)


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
        named = named_ephemerides(given, request.forces.kernel, watch)
        return fleet_from_ephemerides(
            named, epoch if is_dated else None, days, request.forces, watch
        )
    if about is None or not is_dated:
        raise InputError("states need the body that they are about, moon or earth, and their epoch")
    named = named_states(source)
    return fleet_from_states(named, epoch, str(about), days or YEAR_DAYS, request.forces, watch)
