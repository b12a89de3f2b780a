"""Coordinates for a start, in which small changes and averages are nearly linear."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.flow import Section
from ....core.dynamics.maps import ReturnMap, Sectioned, SymplecticMap
from ...bodies.elements import element_rows, states_with
from ...bodies.frames import frame_of, rotating_frame
from ...bodies.osculating import about_body, from_body, mass_of, on_section, orbited_body

# The columns of `regular_elements`. The angles are in radians.
SIZE, E_COS, E_SIN, TILT, NODE, LATITUDE = range(6)


def regular_elements(states: Floats, gm: float) -> Floats:
    """ln a, e cos ω, e sin ω, i, the node and the argument of latitude, as (..., 6).

    Unlike the classical elements, they are regular on a circular orbit.
    """
    axis, ecc, *degrees = np.moveaxis(element_rows(states, gm), -1, 0)
    tilt, node, argument, anomaly = np.radians(degrees)
    vector = ecc * np.cos(argument), ecc * np.sin(argument)
    return np.stack([np.log(axis), *vector, tilt, node, argument + anomaly], axis=-1)


def states_with_regular(elements: Floats, gm: float) -> Floats:
    """The inverse of `regular_elements`, for ellipses."""
    size, e_cos, e_sin, tilt, node, latitude = np.moveaxis(elements, -1, 0)
    argument = np.arctan2(e_sin, e_cos)
    degrees = np.degrees([tilt, node, argument, latitude - argument])
    return states_with(np.stack([np.exp(size), np.hypot(e_cos, e_sin), *degrees], axis=-1), gm)


class StartChart(Protocol):
    def coordinates(self, start: Floats) -> Floats: ...

    def start(self, coordinates: Floats) -> Floats:
        """NaN where there is none."""
        ...


class StateChart:
    """The state itself."""

    def coordinates(self, start: Floats) -> Floats:
        return start

    def start(self, coordinates: Floats) -> Floats:
        return coordinates


@dataclass(frozen=True)
class ElementChart:
    """The `regular_elements` about a `body`. All its starts are at one `time`."""

    section: Section
    body: int
    time: float

    def coordinates(self, start: Floats) -> Floats:
        return self.of_states(self.section.lift(start), self.time)

    def start(self, coordinates: Floats) -> Floats:
        return on_section(self.section, self.state(coordinates, self.time), self.time)

    def of_states(self, states: Floats, times: Floats | float) -> Floats:
        """The flow's states at their own times. One that is no ellipse has NaN for its size."""
        frame = rotating_frame(self.section.flow)
        with np.errstate(all="ignore"):
            relative = about_body(frame, states, times, self.body)
            return regular_elements(relative, mass_of(frame, self.body))

    def state(self, coordinates: Floats, time: float) -> Floats:
        """The inverse of `of_states`, for one state."""
        if not np.hypot(coordinates[E_COS], coordinates[E_SIN]) < 1:
            return np.full(6, np.nan)
        frame = rotating_frame(self.section.flow)
        relative = states_with_regular(coordinates, mass_of(frame, self.body))
        return from_body(frame, relative, time, self.body)


def chart_for(system: SymplecticMap, start: Floats) -> StartChart:
    """Elements, if the start is an ellipse of a three-body system that has them."""
    frame = frame_of(system)
    section = system.section
    if frame is None or section is None or not isinstance(system, Sectioned | ReturnMap):
        return StateChart()
    time = float(section.start_times(start))
    chart = ElementChart(section, orbited_body(frame, section.lift(start), time), time)
    return chart if np.isfinite(chart.coordinates(start)).all() else StateChart()
