"""The entry point for a system and a start, which picks the method."""

from collections.abc import Callable
from dataclasses import replace

from numpy.typing import ArrayLike

from .errors import InputError
from .events import Event
from .flow import frame_in
from .outcome import Outcome
from .settings import Settings
from .system import System, section_of


def find_torus(
    system: System,
    start: ArrayLike | str,
    settings: Settings | None = None,
    *,
    progress: Callable[[Event], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Outcome:
    """Search for the invariant torus of `system` through `start`, or by Newton's method around it.

    `progress` receives the search's events. `should_stop` is polled often; when it returns True,
    or the time budget runs out, the result is the best verified torus so far.
    """
    # Each method is slow to import, and a process often needs only one.
    if settings is not None and settings.method == "newton":
        from .newton.find import find_by_newton

        outcome = find_by_newton(system, start, settings, progress, should_stop)
    elif settings is not None and (settings.amplitude_km or settings.rotation):
        raise InputError(
            f"an amplitude or a rotation needs the method newton, not {settings.method}"
        )
    else:
        from .search import find as from_trajectory

        outcome = from_trajectory.find_torus(
            system, start, settings, progress=progress, should_stop=should_stop
        )
    if interpreted := getattr(system, "interpreted", None):
        outcome = interpreted(outcome)
    frame = frame_in(section.flow) if (section := section_of(system)) else None
    return replace(outcome, notes=frame.notes + outcome.notes) if frame else outcome
