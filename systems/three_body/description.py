"""A search's outcome in the terms of an orbit about one body: its elements, its frequencies, and
the forces that the model lacks there."""

from dataclasses import replace
from typing import Any

from ...core.arrays import Floats
from ...core.dynamics.flow import Section
from ...core.dynamics.maps import SymplecticMap
from ...core.errors import InputError
from ...core.results.outcome import Outcome, Status
from ..bodies.frames import rotating_frame
from ..bodies.missing_forces import STATES_JUDGED, MissingForce, missing_forces
from ..bodies.osculating import elements_of, orbited_body
from ..bodies.scales import BODY_WORDS
from .flow import as_three_body
from .frequencies import named_frequencies

_LIBRATES = "the argument of periapsis librates, so the apsides' frequency is that libration's"


def about_a_body(system: SymplecticMap, outcome: Outcome) -> Outcome:
    """A torus of Newton's method is about a periodic orbit instead, so it has no elements."""
    outcome = with_model(system, outcome)
    section = system.section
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


def with_model(system: SymplecticMap, outcome: Outcome) -> Outcome:
    """With its name, and notes on what it lacks: the real orbit's fate may be another."""
    section = system.section
    assert section is not None
    flow = as_three_body(section.flow)
    outcome = replace(outcome, model=flow.model_name)
    is_far_out = outcome.status is Status.ESCAPED and outcome.end_time == 0
    if outcome.states is None or is_far_out:
        return outcome
    notes = [force.note for force in forces_left_out(section, outcome.states[:STATES_JUDGED])]
    notes += flow.frame.scales.notes_on_shape
    return replace(outcome, notes=tuple(dict.fromkeys([*notes, *outcome.notes])))


def forces_left_out(section: Section, states: Floats) -> tuple[MissingForce, ...]:
    """Those that matter to the orbit through these `states` of the section's map."""
    flow = as_three_body(section.flow)
    times = section.start_times(states)
    # Newton's method gives a planar system's tori in space.
    spatial = states if states.shape[1] == len(flow.coordinates) else section.lift(states)
    return missing_forces(flow.frame, spatial, times, flow.further_bodies)


def known_elements(system: SymplecticMap, state: Floats, body: int) -> dict[str, Any] | None:
    """None if the units are unknown, or the state falls straight."""
    try:
        return elements_of(system, state, BODY_WORDS[body])
    except InputError:
        return None
