"""Asking for the torus that meets a requirement."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.dynamics.adapter import as_map
from ...core.dynamics.maps import Sectioned
from ...core.dynamics.system import System
from ...core.errors import InputError, Remedy
from ...core.numerics.blas import one_blas_thread
from ...core.results.events import Event
from ...core.results.outcome import Outcome
from ...core.results.settings import Settings, settings_with
from ...core.results.tracker import Stopped
from ...core.tori.torus import Torus
from ...core.units import DAY
from ...systems.mission.design.request import designed, met, unmet, without_first_torus
from ...systems.mission.design.sizes import sized
from ...systems.mission.design.targets import SIZES, Target, target_names, targets_of
from ...systems.mission.design.trials import TrialSearches
from ...systems.mission.orbits.extrusion import checked_angles, system_of
from .options import ExportOptions
from .request import FlightRequest

RELAY_LIFE_DAYS = 1826.0  # five years, a relay's usual life


@one_blas_thread()
def design_torus(
    system: System,
    start: ArrayLike | str,
    settings: Settings | None = None,
    *,
    target: Mapping[str, float | str] | None = None,
    freeze: bool = False,
    epoch: str | None = None,
    span_days: float | None = None,
    kernel: str | None = None,
    progress: Callable[[Event], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **options: Any,
) -> Outcome:
    """Find the torus near a start that has given periods, periapsis or size, or no libration.

    Parameters
    ----------
    system : System
    start : array_like (n,) or str
    settings : Settings, optional
        Those of each search. The time budget is for all of them together.
    target : dict, optional
        Values by name. An orbit of a body has "lap_days", "apsides_days", "node_days" and
        "least_periapsis_km". A map has its named frequencies, such as "x1". With Newton's method,
        the one target is "closest_km" or "farthest_km", from the periodic orbit's own point.
    freeze : bool, default False
        Move to the centre of the island, and keep the lap's period.
    epoch : str, optional
        With this date, `freeze` makes the swing of the periapsis least in the ephemeris model.
    span_days : float, optional
        Over so many days; by default five years.
    kernel : str, optional
        The planetary ephemeris for that, by default DE421.
    progress, should_stop : callable, optional
        As for `find_torus`. The events are those of one search after another.
    **options
        Any field of `Settings`.

    Returns
    -------
    Outcome
        Its status is "torus" only if the request is met, and its `design` then has the new start.
        Otherwise its message gives the cause, and `nearest` the nearest torus that was verified.

    Examples
    --------
    >>> relay = ts.load_preset("lcrns-relay")
    >>> outcome = ts.design_torus(relay.system, relay.state, target={"lap_days": 1.0})
    >>> round(1 / outcome.frequencies["lap"], 8)
    1.0
    """
    system = as_map(system)
    settings = settings_with(settings, options)
    state = system.check_state(start)
    if not (freeze and epoch) and (epoch, span_days, kernel) != (None, None, None):
        raise InputError("a date, a span and a kernel are only for freezing, which needs the date")
    if settings.method == "newton":
        size = _size(target or {}, freeze, settings)
        return sized(TrialSearches(system, settings, progress, should_stop), state, size)
    if isinstance(target, Mapping) and set(SIZES) & target.keys():
        raise InputError(
            "only a torus round a periodic orbit has a range from that orbit",
            remedy=Remedy(
                "start from a family's member, or use Newton's method", "method", "newton"
            ),
        )
    targets = targets_of(target or {}, target_names(system), system.name)
    if not (targets or freeze):
        raise InputError("nothing is asked for; give a target, or freeze the orbit")
    if isinstance(system, Sectioned):  # many searches need the quickest section
        settings = replace(settings, section=settings.section or "auto")
    trials = TrialSearches(system, settings, progress, should_stop)
    if epoch is None:
        return designed(trials, state, targets, freeze)
    if targets:
        raise InputError(
            "freezing at a date would move the orbit off its targets; meet them first, and then "
            "freeze its export"
        )
    days = RELAY_LIFE_DAYS if span_days is None else span_days
    flown = ExportOptions(model="full", epoch=epoch, span_days=days, kernel=kernel)
    return _frozen_at_date(trials, state, FlightRequest.of(flown))


def frozen_torus(
    torus: Torus, theta: Floats | None, should_stop: Callable[[], bool] | None
) -> Torus:
    """That at the centre of its island, in its own model, from its point `theta`."""
    settings = Settings(method="newton" if torus.stations else "auto")
    start = torus.states(checked_angles(torus, theta))
    outcome = design_torus(system_of(torus), start, settings, freeze=True, should_stop=should_stop)
    if should_stop and should_stop():
        raise Stopped
    if outcome.torus is None:
        raise InputError(f"the frozen orbit has no torus to export. {outcome.cause}")
    return outcome.torus


def _size(given: Mapping[str, float | str], freeze: bool, settings: Settings) -> Target:
    if freeze:
        raise InputError("a torus round a periodic orbit is frozen when it has no size; give none")
    sizes = targets_of(given, SIZES, "a torus round a periodic orbit")
    if len(sizes) != 1 or settings.amplitude_km or settings.rotation:
        raise InputError(
            "give one size: the closest range, the farthest, an amplitude or a rotation"
        )
    return sizes[0]


def _frozen_at_date(trials: TrialSearches, state: Floats, request: FlightRequest) -> Outcome:
    # These are slow to import.
    from ...systems.mission.correction.torus_flight import torus_in_sky
    from ...systems.mission.design.in_flight import frozen_in_flight

    first = trials.searched(state)
    if (torus := first.outcome.torus) is None:
        return without_first_torus(trials, first)
    span = request.span
    in_sky = torus_in_sky(torus, request.forces, span.epoch, (span.days or 0.0) * DAY)
    try:
        frozen = frozen_in_flight(in_sky, lambda _: trials.checkpoint())
    except Stopped as stopped:
        return unmet(trials, f"{stopped} before the orbit was frozen", first, {})
    if frozen.trial.outcome.torus is None:
        return unmet(trials, frozen.failure, first, {})
    facts = {"frozen": True, "in_flight": frozen.facts, "parameters": frozen.system.parameters}
    outcome = met(trials, frozen.trial, facts)
    return replace(outcome, notes=(frozen.note, *outcome.notes))
