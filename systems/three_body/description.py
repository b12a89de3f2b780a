"""A search's outcome in the terms of an orbit about one body: its elements and its frequencies."""

from dataclasses import replace
from typing import Any

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.outcome import Outcome
from ...core.system import System, section_of
from ..bodies.frames import rotating_frame
from ..bodies.osculating import elements_of, orbited_body
from ..bodies.scales import BODY_WORDS
from .frequencies import named_frequencies

_LIBRATES = "the argument of periapsis librates, so the apsides' frequency is that libration's"


def about_a_body(system: System, outcome: Outcome) -> Outcome:
    """A torus of Newton's method is about a periodic orbit instead, and is left as it is."""
    section = section_of(system)
    assert section is not None
    frame = rotating_frame(section.flow)
    states = outcome.states
    torus = outcome.torus
    if states is None or not frame.has_units or (torus and torus.stations):
        return outcome
    body = orbited_body(frame, section.lift(states[0]), float(section.start_times(states[0])))
    outcome = replace(outcome, elements=known_elements(system, states[0], body))
    if torus is None:
        return outcome
    named, librates = named_frequencies(section, torus, states, body)
    if librates and "apsides" in named:
        outcome = replace(outcome, notes=(*outcome.notes, _LIBRATES))
    return outcome.with_frequencies(named)


def known_elements(system: System, state: Floats, body: int) -> dict[str, Any] | None:
    """None if the units are unknown, or the state falls straight."""
    try:
        return elements_of(system, state, BODY_WORDS[body])
    except InputError:
        return None
