"""A trajectory on a torus, in the three-body model, as the records of an ephemeris."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.errors import InputError
from ....core.formats.ephemeris.records import INTERPOLATION_DEGREE, Ephemeris
from ....core.formats.ephemeris.spacing import MAX_RECORDS, StatesAt, equal_steps, fitted_steps
from ....core.formats.ephemeris.time_scales import tdb_seconds
from ....core.torus import Torus
from ....core.units import DAY
from .extrusion import Extrusion, follow
from .frames import RotatingFrame, mean_anomaly, true_anomaly

_RECORDS_A_RADIAN, _FEWEST_A_REVOLUTION = 8, 256
_MOST_EQUAL_STEPS = 50_000
_MODEL_NOTES = (
    "This trajectory is of the ER3BP model (elliptic restricted three-body problem).",
    "It is not a real ephemeris: two point masses move on one fixed Kepler ellipse.",
)


@dataclass(frozen=True, kw_only=True)
class EphemerisRequest:
    """Dates are TDB, and the span and the step are by the clock `time_system`.

    `orientation` is the node, inclination and argument of periapsis of the smaller body's orbit
    in the reference frame, in degrees. None stands for a default.
    """

    epoch: datetime
    periapsis_time: datetime | None
    span_days: float | None
    step_s: float | None
    theta: Floats | None
    orientation: tuple[float, float, float]
    centre: str
    centre_name: str | None
    reference_frame: str
    time_system: str

    def span(self, time_s: float) -> int:
        """In microseconds. The default is a revolution of primaries with this unit of time."""
        days = self.span_days
        span = round(2e6 * math.pi * time_s if days is None else days * DAY * 1e6)
        if span / 1e6 > (datetime.max - self.epoch).total_seconds():
            raise InputError("the ephemeris would end after the year 9999; shorten the span")
        return span

    def seconds(self, microseconds: Integers) -> Floats:
        """In TDB, when the file's clock has counted these since the epoch."""
        counted = microseconds / 1e6
        return counted if self.time_system == "TDB" else tdb_seconds(self.epoch, counted)


def model_ephemeris(torus: Torus, request: EphemerisRequest) -> Ephemeris:
    """The orbit that has the angles `theta` at the last section up to the epoch."""
    extrusion = Extrusion(torus)
    frame = extrusion.frame
    time_s, e, f0 = frame.units[1], frame.e, extrusion.section.time
    centre, section_mean = centre_name(frame, request), mean_anomaly(f0, e)
    if request.periapsis_time is None:
        since_periapsis = section_mean * time_s
    else:
        since_periapsis = (request.epoch - request.periapsis_time).total_seconds()
    # The margin keeps an epoch that is at the section from being taken as just before it.
    past_section = (since_periapsis / time_s - section_mean + 1e-9) % (2 * math.pi) - 1e-9

    def states_at(seconds: Floats) -> Floats:
        anomalies = true_anomaly(section_mean + past_section + seconds / time_s, e)
        states = follow(torus, anomalies - f0, theta=request.theta)
        return oriented(frame.in_km(states, anomalies, request.centre, "inertial"), request)

    seconds = request.seconds(_microseconds(extrusion, request, states_at))
    return Ephemeris(
        epoch=request.epoch,
        seconds=seconds,
        states=states_at(seconds),
        centre=centre,
        frame=request.reference_frame,
        comments=tuple(model_comments(extrusion.flow, request, since_periapsis)),
    )


def centre_name(frame: RotatingFrame, request: EphemerisRequest) -> str:
    if name := (request.centre_name or "").strip():
        return name
    bodies = frame.scales.bodies
    if any(body.islower() for body in bodies):
        raise InputError(
            f"mu = {frame.mu:g} is of no known pair of bodies, and an ephemeris must name its "
            "centre; export with a centre name (--centre-name), such as Neptune"
        )
    x = frame.centre_state(request.centre)[0]
    return "-".join(bodies) + " Barycenter" if x == 0 else bodies[1 if x > 0 else 0]


def _microseconds(extrusion: Extrusion, request: EphemerisRequest, states_at: StatesAt) -> Integers:
    """Equal steps that suit the quickest point or, if those are many, steps fitted to the orbit."""
    time_s = extrusion.frame.units[1]
    span, longest = request.span(time_s), 2e6 * math.pi * time_s / _FEWEST_A_REVOLUTION
    if request.step_s is not None:
        return equal_steps(span, round(request.step_s * 1e6))
    quickest = 1e6 * time_s / (_RECORDS_A_RADIAN * extrusion.quickest_pace)
    step = min(longest, quickest, span / INTERPOLATION_DEGREE)
    unit = 10 ** max(0, math.floor(math.log10(max(1, step))) - 1)
    step = max(1, unit * math.floor(step / unit))
    if span / step > _MOST_EQUAL_STEPS and span / longest < MAX_RECORDS:
        return fitted_steps(states_at, span, longest, step / 4)
    return equal_steps(span, step)


def oriented(states: Floats, request: EphemerisRequest) -> Floats:
    """From the model's inertial axes to the file's."""

    def turn(degrees: float, axes: list[int]) -> Floats:
        cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        matrix = np.eye(3)
        matrix[np.ix_(axes, axes)] = [[cosine, -sine], [sine, cosine]]
        return matrix

    node, inclination, argument = request.orientation
    matrix = turn(node, [0, 1]) @ turn(inclination, [1, 2]) @ turn(argument, [0, 1])
    return (states.reshape(-1, 2, 3) @ matrix.T).reshape(-1, 6)


def model_comments(flow: Any, request: EphemerisRequest, since_periapsis: float) -> list[str]:
    """Enough to integrate the same trajectory in another program."""
    frame: RotatingFrame = flow.frame
    length_km, time_s = frame.units
    larger, smaller = frame.scales.bodies
    total = length_km**3 / time_s**2
    node, inclination, argument = request.orientation
    return [
        *getattr(flow, "model_notes", _MODEL_NOTES),
        f"GM of {larger} = {total * (1 - frame.mu):.16g} km**3/s**2",
        f"GM of {smaller} = {total * frame.mu:.16g} km**3/s**2",
        f"Orbit of {smaller} about {larger}, in {request.reference_frame}:",
        f"semi-major axis = {length_km:.16g} km",
        f"eccentricity = {frame.e:.16g}",
        f"inclination = {inclination:.16g} deg",
        f"ascending node = {node:.16g} deg",
        f"argument of periapsis = {argument:.16g} deg",
        f"time past periapsis at START_TIME = {since_periapsis:.16g} s",
    ]
