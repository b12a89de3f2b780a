"""Station-keeping for a torus, or for a member of a fleet."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...core.errors import InputError, Remedy
from ...core.phrases import count_text
from ...core.results.tracker import Stopped, watcher
from ...core.tori.torus import Torus
from ...core.units import DAY, YEAR_DAYS
from ...systems.mission.correction.gaps import Gaps
from ...systems.mission.correction.torus_flight import TorusFlight
from ...systems.mission.fleets.fleet import Fleet
from ...systems.mission.fleets.spacing import is_ellipse
from ...systems.mission.keeping.control import HORIZON
from ...systems.mission.keeping.options import CROSSING, KeepOptions
from ...systems.mission.keeping.reference import Reference
from ...systems.mission.keeping.result import Keeping, keeping_along
from .fly import torus_flight
from .options import ExportOptions
from .request import FlightRequest

_LAPS_AHEAD = 3  # a regulator looks about so far past the last burn


def keep(
    torus: Torus | Fleet,
    options: ExportOptions | None = None,
    keeping: KeepOptions | None = None,
    *,
    member: int | str | None = None,
    progress: Callable[[str], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Keeping | None:
    """Estimate the Δv of staying near a torus in the ephemeris model, by Monte Carlo.

    The reference is the flight that `fly` gives for the same options.

    Parameters
    ----------
    torus : Torus or Fleet
    options : ExportOptions, optional
        The epoch, the forces, and the span, which is a year by default. A fleet has its own epoch
        and forces.
    keeping : KeepOptions, optional
    member : int or str, optional
        Of a fleet, by its number from 1 or its name. Its own flight is then the reference.
    progress : callable, optional
        Called with a few words on what is being done.
    should_stop : callable, optional
        Once it returns True, the result is None.

    Returns
    -------
    Keeping

    Examples
    --------
    >>> preset = ts.load_preset("l2-quasi-halo")
    >>> halo = ts.find_torus(preset.system, preset.state, preset.settings).torus
    >>> options = ts.ExportOptions(epoch="2030-01-01", span_days=45)
    >>> ts.keep(halo, options, ts.KeepOptions(runs=8)).m_s_per_year["mean"] < 20
    True
    """
    request = FlightRequest.of(options or ExportOptions())
    with suppress(Stopped):
        watch = watcher(progress, should_stop)
        if isinstance(torus, Fleet):
            return kept_member(torus, member, request.span.days, keeping or KeepOptions(), watch)
        if member is not None:
            raise InputError("only a fleet has members; a place on a torus is its slot")
        return kept_flight(torus, request, keeping or KeepOptions(), watch)[1]
    return None


def kept_flight(
    torus: Torus, request: FlightRequest, keeping: KeepOptions, watch: Callable[[str], None]
) -> tuple[TorusFlight, Keeping]:
    """The reference, which is the flight that an export writes, and the runs along it."""

    def progress(gaps: Gaps) -> None:
        watch(f"gaps of {gaps}")

    days = request.span.days or YEAR_DAYS
    request = replace(request, span=replace(request.span, days=days))
    near = torus_flight(torus, request, progress, watch)
    period = near.in_sky.path.period if torus.stations else None
    onward = near.looking_ahead(_seconds_ahead(period, near.in_sky.pace, keeping), progress)
    return near, keeping_along(Reference.near_torus(onward, days * DAY), days, keeping, watch)


def kept_member(
    fleet: Fleet,
    which: int | str | None,
    days: float | None,
    keeping: KeepOptions,
    watch: Callable[[str], None],
) -> Keeping:
    """By default for a year, or for as long as the fleet's span allows."""
    if which is None:
        raise InputError(
            f"the fleet has {len(fleet.members)} members", remedy=Remedy("choose one", "member")
        )
    if fleet.leader.system:
        raise InputError(
            "station-keeping needs a fleet that flies at a date; make it with an epoch"
        )
    member = fleet.member(which)
    flight = member.flight
    period = fleet.period_days and fleet.period_days * DAY
    lap = member.slot.lap / 360 if member.slot else 0.0
    reference = Reference.along(flight, period is None and is_ellipse(flight), period, lap)
    ahead = _seconds_ahead(period, reference.pace, keeping) / DAY
    most = math.floor(flight.days - ahead)
    if most < 1 or (days or 0.0) > most:
        raise InputError(
            f"the fleet flies for {count_text(flight.days, 'day')}, and the last burn must look "
            f"{count_text(math.ceil(ahead), 'day')} ahead, so station-keeping can cover at most "
            f"{count_text(max(most, 0), 'day')}"
        )
    days = days or min(YEAR_DAYS, most)
    return keeping_along(reference.until((days + ahead) * DAY), days, keeping, watch)


def _seconds_ahead(period: float | None, pace: float, keeping: KeepOptions) -> float:
    """How far past the span the reference must run, with `pace` in radians a second."""
    laps = HORIZON + 0.5 if keeping.control == CROSSING else _LAPS_AHEAD
    return laps * (period or 6 / pace)  # a lap is roughly 6 radians
