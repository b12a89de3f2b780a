"""A search on the section that is asked for, or on the one that suits the orbit."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice

from numpy.typing import ArrayLike

from ..arrays import Floats
from ..dynamics.flow import STROBOSCOPIC
from ..dynamics.maps import ReturnMap, Sectioned, SymplecticMap
from ..errors import InputError, Remedy
from ..results.events import Event
from ..results.outcome import Alternative, Outcome, Status
from ..results.periapses import unless_inside_a_body
from ..results.settings import Settings, changed_settings
from ..trajectory import Fate
from .find import find_torus_of_map

_SECTIONED = "the ER3BP and the bicircular problem"
_LOOK = 192  # crossings: several months of a lunar orbit, in a few milliseconds
_CLEAN = 0.4  # a steepness in that look which the slow cycles seldom bring down to a graze
_SURFACES_TRIED = 2  # if the orbit grazes so many, it is probably chaotic
_SECONDS_FOR_OTHER_SECTION = 4.0  # by the clock: the most that an offer may add to a search

MapAndStart = tuple[SymplecticMap, Floats]


def find_on_section(
    system: SymplecticMap,
    start: ArrayLike | str,
    settings: Settings,
    progress: Callable[[Event], None] | None,
    should_stop: Callable[[], bool] | None,
) -> tuple[SymplecticMap, Outcome]:
    """With the map that the outcome is of."""
    start = system.check_state(start)
    check_section(system, start, settings)
    if isinstance(system, Sectioned):
        return _SectionSearch(system, start, settings, progress, should_stop).run()
    return system, find_torus_of_map(system, start, settings, progress, should_stop)


def check_section(system: SymplecticMap, start: Floats, settings: Settings) -> None:
    """Refuse a section or a body that the system lacks. Auto may stand for its only section."""
    section = settings.section
    if isinstance(system, Sectioned):
        system.return_map(start, settings.surface or "y", settings.about)
    elif section not in (None, "auto", system.section_name or STROBOSCOPIC):
        raise InputError(f"{system.name} has no section {section}; {_SECTIONED} have")
    elif settings.about is not None:
        raise InputError(f"{system.name} has no body for a section to be about; {_SECTIONED} have")


def chosen_map(system: SymplecticMap, start: Floats, settings: Settings) -> MapAndStart:
    """The map that a search would begin with, and the first state of its orbit."""
    check_section(system, start, settings)
    if isinstance(system, Sectioned):
        system, start = next(_SectionSearch(system, start, settings, None, None).choices())
    return system, system.first_crossing(start)[0] if isinstance(system, ReturnMap) else start


class _SectionSearch:
    """Its searches and its looks share one time budget."""

    def __init__(
        self,
        system: Sectioned,
        start: Floats,
        settings: Settings,
        progress: Callable[[Event], None] | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self._system = system
        self._start = start
        self._settings = settings
        self._progress = progress
        self._should_stop = should_stop
        self._seconds = 0.0
        self._clean = self._clean_surfaces()

    def run(self) -> tuple[SymplecticMap, Outcome]:
        if self._settings.section == "auto":
            used, outcome = self._first_suited(self.choices(), self._progress)
        else:
            used, start = next(self.choices())
            outcome = self._searched((used, start), self._seconds_left(), self._progress)
        if outcome.needs_other_section:
            used, outcome = self._on_better_section(used, outcome)
        elif outcome.status is Status.UNRESOLVED and used is self._system:
            used, outcome = self._with_next_surface(outcome)
        return used, replace(outcome, timings=outcome.timings | {"total": self._seconds})

    def choices(self) -> Iterator[MapAndStart]:
        """The best first; the last is the stroboscope. Only auto has more than one."""
        if self._settings.section == "auto":
            yield from islice(self._clean, _SURFACES_TRIED)
        elif surface := self._settings.surface:
            yield self._system.return_map(self._start, surface, self._settings.about)
        yield self._system, self._start

    def _clean_surfaces(self) -> Iterator[MapAndStart]:
        """Those that a short look finds clean."""
        about = self._settings.about
        for surface in self._system.likely_surfaces(self._start, about):
            # The stroboscope needs no look. Only auto may begin with it; otherwise it comes last.
            if surface == STROBOSCOPIC and self._settings.section == "auto":
                yield self._system, self._start
            if surface in (STROBOSCOPIC, self._settings.section):
                continue
            system, start = self._system.return_map(self._start, surface, about)
            first, _ = system.first_crossing(start)  # which may compile, so is before the clock
            began = time.perf_counter()
            look = system.orbit(first, _LOOK)
            steepness = system.steepness(look.states) if look.fate != Fate.STALLED else 0.0
            self._seconds += time.perf_counter() - began
            if steepness >= _CLEAN:
                yield system, start

    def _first_suited(
        self, choices: Iterator[MapAndStart], progress: Callable[[Event], None] | None
    ) -> tuple[SymplecticMap, Outcome]:
        """The last of the `choices` is the stroboscope, which suits any orbit."""
        while True:
            choice = next(choices)
            outcome = self._searched(choice, self._seconds_left(), progress)
            if not outcome.needs_other_section:
                return choice[0], outcome

    def _on_better_section(
        self, grazed: SymplecticMap, failure: Outcome
    ) -> tuple[SymplecticMap, Outcome]:
        """For an orbit that grazes the surface asked for.

        A torus on another is offered. Any other verdict is the orbit's own, and so is taken.
        """
        choices = chain(islice(self._clean, _SURFACES_TRIED), [(self._system, self._start)])
        used, outcome = self._first_suited(choices, None)
        outcome = unless_inside_a_body(outcome, used.section)
        if outcome.torus:
            return grazed, self._offering(failure, used)
        if outcome.status is Status.UNRESOLVED:
            return grazed, failure
        note = f"the section {grazed.section_name} does not suit the orbit, so another was used"
        return used, replace(outcome, notes=(*outcome.notes, note))

    def _with_next_surface(self, failure: Outcome) -> tuple[SymplecticMap, Outcome]:
        """For an orbit of many laps a month, which the stroboscope sees too seldom.

        It is tried even if the time has run out, since that is how such a search often fails.
        """
        is_stopped = self._should_stop and self._should_stop()
        if is_stopped or (choice := next(self._clean, None)) is None:
            return self._system, failure
        seconds = min(_SECONDS_FOR_OTHER_SECTION, self._settings.time_budget)
        outcome = self._searched(choice, seconds, None)
        if outcome.torus is None:
            return self._system, failure
        if self._settings.section == "auto":
            return choice[0], outcome
        if unless_inside_a_body(outcome, choice[0].section).torus is None:
            return self._system, failure
        return self._system, self._offering(failure, choice[0])

    def _offering(self, failure: Outcome, better: SymplecticMap) -> Outcome:
        name = better.section_name
        instead = Alternative(
            text=f"the section {name}",
            system=self._system.name,
            parameters=self._system.parameters,
            start=tuple(self._start.tolist()),
            settings=changed_settings(replace(self._settings, section=name)),
        )
        remedy = Remedy(f"the section {name} has a torus")
        return replace(failure, instead=instead).explained(failure.cause, remedy)

    def _searched(
        self, choice: MapAndStart, seconds: float, progress: Callable[[Event], None] | None
    ) -> Outcome:
        outcome = find_torus_of_map(*choice, self._settings, progress, self._should_stop, seconds)
        self._seconds += outcome.timings["total"]
        return outcome

    def _seconds_left(self) -> float:
        return self._settings.time_budget - self._seconds
