"""The entry points: from a start, or from samples, to a verdict."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace

from numpy.typing import ArrayLike

from ..dynamics.maps import SymplecticMap
from ..errors import InputError
from ..numerics.banded import load_solver
from ..numerics.blas import one_blas_thread
from ..numerics.lattice import load_fpylll
from ..results.events import Event
from ..results.outcome import Outcome, Status
from ..results.periapses import only_clear_tori
from ..results.settings import Settings
from ..results.tracker import Stopped, Tracker
from .diagnosis import diagnosed, undeclared_angle
from .inquiry import Concluded, Inquiry
from .route_auto import search_automatically
from .route_rre import search_by_rre
from .sources import MapSource, SampleSource, Source
from .unresolved import followed, followed_text


def find_torus(
    system: SymplecticMap,
    start: ArrayLike | str,
    settings: Settings | None = None,
    *,
    progress: Callable[[Event], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    seconds: float | None = None,
) -> Outcome:
    """Search for the invariant torus of `system` through `start`, for what `seconds` are left.

    `progress` receives the search's events. `should_stop` is polled often; when it returns True,
    or the time budget runs out, the result is the best verified torus so far.
    """
    settings = settings or Settings()
    source = MapSource(system, start)
    if (settings.dimension or 0) > source.max_dimension:
        raise InputError(
            f"a torus of {system.name} has at most dimension {source.max_dimension}, "
            f"not {settings.dimension}"
        )
    if progress and (section := system.section):
        progress = only_clear_tori(progress, section)
    return _search(source, settings, progress, should_stop, seconds)


def find_torus_in_samples(
    samples: ArrayLike,
    settings: Settings | None = None,
    *,
    angles: Mapping[int, float] | None = None,
    coordinates: Sequence[str] | None = None,
    progress: Callable[[Event], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Outcome:
    """As `find_torus`, for equally spaced samples, one a row, of a map that is not known.

    `angles` gives each angle column's full turn, as in {0: 360.0}. `coordinates` names the
    columns. Their units and offsets do not matter. A complex column counts as two, with its real
    part first.
    """
    settings = settings or Settings()
    if settings.method == "newton":
        raise InputError("Newton's method needs a flow, which samples do not have")
    if settings.surface:
        raise InputError(f"samples have no flow to cut, so no section {settings.surface}")
    source = SampleSource(samples, settings.length, angles or {}, coordinates)
    return _search(source, settings, progress, should_stop)


def _search(
    source: Source,
    settings: Settings,
    progress: Callable[[Event], None] | None,
    should_stop: Callable[[], bool] | None,
    seconds: float | None = None,
) -> Outcome:
    load_fpylll()  # start-up, so before the clock starts
    load_solver()
    inquiry = Inquiry(
        source, settings, Tracker(settings.time_budget, progress, should_stop, seconds)
    )
    with one_blas_thread(), inquiry.tracker.watching(), closing(source):
        return diagnosed(_conclude(inquiry), inquiry)


def _conclude(inquiry: Inquiry) -> Outcome:
    source = inquiry.source
    settings = inquiry.settings
    if isinstance(source, SampleSource) and (message := undeclared_angle(source)):
        return inquiry.verdict(Status.UNRESOLVED, message)
    route = search_by_rre if settings.method == "rre" else search_automatically
    try:
        route(inquiry)
        source.stop_growing()
        inquiry.confirm()
    except Concluded as concluded:
        tracker = inquiry.tracker
        return replace(concluded.outcome, timings=tracker.timings, history=tracker.history)
    except Stopped as stopped:
        if inquiry.best:
            return inquiry.torus_outcome(inquiry.best, " when the search was cut short")
        return _unresolved(inquiry, f"{stopped} before a torus was verified", "allow it more time")
    if inquiry.best:
        return inquiry.torus_outcome(inquiry.best)
    cause = f"No torus could be verified from {len(source.values)} points: {inquiry.obstacle}"
    return _unresolved(inquiry, cause, f"try {_remedy(source, settings)}")


def _unresolved(inquiry: Inquiry, cause: str, remedy: str) -> Outcome:
    """With what is known of the orbit, if it was followed at all."""
    if len(inquiry.source.trajectory) < 2:
        return inquiry.verdict(Status.UNRESOLVED, f"{cause}; {remedy}.")
    known = followed(inquiry.source)
    message = f"{cause}; {followed_text(known)}; {remedy}."
    return inquiry.verdict(Status.UNRESOLVED, message, followed=known)


def _remedy(source: Source, settings: Settings) -> str:
    if settings.dimension:
        return "another dimension, or more points"
    if not isinstance(source, MapSource):
        if settings.method == "rre" and source.is_noisy:
            return "the auto method, which allows for noise"
        return "more samples or less noisy ones, and declare any columns that are angles"
    if settings.method == "rre":
        return "the auto method, or a greater length"
    if len(source.values) >= source.max_length:
        return "a start a little aside"
    return "a greater length, or a start a little aside"
