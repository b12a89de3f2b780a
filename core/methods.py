"""The entry point for a system and a start, which picks the method."""

from collections.abc import Callable
from dataclasses import replace

from numpy.typing import ArrayLike

from .dynamics.adapter import as_map
from .dynamics.maps import Sectioned
from .dynamics.system import System
from .errors import InputError
from .results.events import Event
from .results.outcome import Outcome
from .results.settings import Settings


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
    system = as_map(system)
    settings = settings or Settings()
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
