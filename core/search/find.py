"""The entry points: from a start, or from samples, to a verdict."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ..dynamics.maps import SymplecticMap
from ..errors import InputError
from ..numerics.banded import load_solver
from ..numerics.lattice import load_fpylll
from ..results.events import Event
from ..results.outcome import Outcome
from ..results.periapses import only_clear_tori
from ..results.settings import Settings, settings_with
from ..results.tracker import Tracker
from .of_map import MapSearch
from .of_samples import SampleSearch
from .sources import MapSource, SampleSource


def find_torus_of_map(
    system: SymplecticMap,
    start: ArrayLike | str,
    settings: Settings,
    progress: Callable[[Event], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    seconds: float | None = None,
) -> Outcome:
    """One search of this very map, with no other section tried, for what `seconds` are left."""
    source = MapSource(system, start)
    if (settings.dimension or 0) > source.max_dimension:
        raise InputError(
            f"a torus of {system.name} has at most dimension {source.max_dimension}, "
            f"not {settings.dimension}"
        )
    if progress and system.section:
        progress = only_clear_tori(progress, system.section)
    _load_libraries()
    tracker = Tracker(settings.time_budget, progress, should_stop, seconds)
    return MapSearch(source, settings, tracker).run()


def find_torus_in_samples(
    samples: ArrayLike,
    settings: Settings | None = None,
    *,
    angles: Mapping[int, float] | None = None,
    coordinates: Sequence[str] | None = None,
    progress: Callable[[Event], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **options: Any,
) -> Outcome:
    """Find the torus that some samples lie on, when their map is not known.

    Parameters
    ----------
    samples : array_like (N, n) or (N,)
        Equally spaced in time, one a row, and at least 16. Units and offsets do not matter. A
        complex column counts as two, with its real part first.
    settings : Settings, optional
    angles : dict, optional
        The full turn of each column that is an angle, by its index, as in ``{0: 360.0}``.
    coordinates : sequence of str, optional
        The columns' names, for messages and files.
    progress, should_stop : callable, optional
        As for `find_torus`.
    **options
        Any field of `Settings`, such as ``dimension=2``.

    Returns
    -------
    Outcome

    Examples
    --------
    >>> t = np.arange(2000)
    >>> samples = np.exp(2j * np.pi * 0.1234567 * t) + 0.3 * np.exp(2j * np.pi * 0.41421356 * t)
    >>> ts.find_torus_in_samples(samples).rotation_vector.round(8)
    array([0.41421356, 0.1234567 ])
    """
    settings = settings_with(settings, options)
    if settings.method == "newton":
        raise InputError("Newton's method needs a flow, which samples do not have")
    if settings.surface:
        raise InputError(f"samples have no flow to cut, so no section {settings.surface}")
    source = SampleSource(samples, settings.length, angles or {}, coordinates)
    _load_libraries()
    tracker = Tracker(settings.time_budget, progress, should_stop)
    return SampleSearch(source, settings, tracker).run()


def _load_libraries() -> None:
    """That is start-up, so it comes before the clock starts."""
    load_fpylll()
    load_solver()
