"""The entry point for a system and a start, which picks the method."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from .dynamics.adapter import as_map
from .dynamics.maps import Sectioned
from .dynamics.system import System
from .errors import InputError
from .results.events import Event
from .results.outcome import Outcome
from .results.settings import Settings, settings_with


def find_torus(
    system: System,
    start: ArrayLike | str,
    settings: Settings | None = None,
    *,
    progress: Callable[[Event], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **options: Any,
) -> Outcome:
    """Find the invariant torus through a start, or by Newton's method the one around it.

    Parameters
    ----------
    system : System
    start : array_like (n,) or str
        A state, in the order and units of `system.coordinates`. Text has commas between its values.
    settings : Settings, optional
    progress : callable, optional
        Called with each event: a `StageStarted`, `StageFinished`, `Measured`, `Predicted`,
        `Traced`, `Improved` or `Grown`.
    should_stop : callable, optional
        Asked often. Once it returns True, or the time budget runs out, the result is the best
        verified torus so far.
    **options
        Any field of `Settings`, such as ``tolerance=1e-10``. These take precedence over `settings`.

    Returns
    -------
    Outcome
        The verdict. Its `torus` is None unless its `status` is "torus".

    Examples
    --------
    >>> system = ts.make_system("standard-map", k=[0.1, 0.05, 0.05, 0.05])
    >>> outcome = ts.find_torus(system, [0.805, 0.808, 0.515, 0.286], tolerance=1e-10)
    >>> print(outcome.status, outcome.rotation_vector.round(6))
    torus [0.29257 0.47435]
    """
    system = as_map(system)
    settings = settings_with(settings, options)
    used = system
    # Each method is slow to import, and a process often needs only one.
    if settings.method == "newton":
        from .newton.find import find_by_newton

        outcome = find_by_newton(system, start, settings, progress, should_stop)
    elif settings.amplitude_km or settings.rotation:
        raise InputError(
            f"an amplitude or a rotation needs the method newton, not {settings.method}"
        )
    else:
        from .search.sections import find_on_section

        used, outcome = find_on_section(system, start, settings, progress, should_stop)
    outcome = replace(outcome, section=used.section_name)
    if cut := used.section:
        from .results.periapses import unless_inside_a_body

        outcome = unless_inside_a_body(outcome, cut)
    outcome = used.interpreted(outcome)
    if isinstance(system, Sectioned) and settings.method != "newton":
        # They are the start's, and not those of its first crossing.
        outcome = replace(
            outcome, elements=system.elements(system.check_state(start), settings.about)
        )
    frame = section.flow.frame if (section := system.section) else None
    return replace(outcome, notes=frame.notes + outcome.notes) if frame else outcome
