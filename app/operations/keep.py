"""Station-keeping for a torus."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...core.results.tracker import Stopped, watcher
from ...core.tori.torus import Torus
from ...core.units import YEAR_DAYS
from ...systems.mission.correction.gaps import Gaps
from ...systems.mission.correction.torus_flight import TorusFlight
from ...systems.mission.keeping.control import HORIZON
from ...systems.mission.keeping.options import CROSSING, KeepOptions
from ...systems.mission.keeping.result import Keeping, keeping_along
from .fly import torus_flight
from .options import ExportOptions
from .request import FlightRequest

_LAPS_AHEAD = 3  # a regulator looks about so far past the last burn


def keep(
    torus: Torus,
    options: ExportOptions | None = None,
    keeping: KeepOptions | None = None,
    *,
    progress: Callable[[str], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Keeping | None:
    """Estimate the Δv of staying near a torus in the ephemeris model, by Monte Carlo.

    The reference is the flight that `fly` gives for the same options.

    Parameters
    ----------
    torus : Torus
    options : ExportOptions, optional
        The epoch, the forces, and the span, which is a year by default.
    keeping : KeepOptions, optional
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
    lap = near.in_sky.path.period if torus.stations else 6 / near.in_sky.pace  # about 2π radians
    laps = HORIZON + 0.5 if keeping.control == CROSSING else _LAPS_AHEAD
    return near, keeping_along(near.looking_ahead(laps * lap, progress), days, keeping, watch)
