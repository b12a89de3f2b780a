"""A trajectory on a torus, in the three-body model, as the records of an ephemeris."""

import math

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.dynamics.flow import Motion
from ....core.errors import InputError, Remedy
from ....core.formats.ephemeris.records import INTERPOLATION_DEGREE, Ephemeris
from ....core.formats.ephemeris.spacing import MAX_RECORDS, StatesAt, equal_steps, fitted_steps
from ....core.tori.torus import Torus
from ...bodies.frames import RotatingFrame, mean_anomaly, rotating_frame, true_anomaly
from ...three_body.flow import as_three_body
from ..correction.start import TorusStart
from ..orbits.extrusion import Extrusion, checked_angles, follow
from ..orbits.mean_angles import slot_angles
from .request import ModelPlacement, Records, Span

# Closer records interpolate better, and make a larger file.
_RECORDS_A_RADIAN = 8
_FEWEST_A_REVOLUTION = 256  # of the primaries, however slow the orbit is
_MOST_EQUAL_STEPS = 50_000  # beyond this, steps that follow the pace keep the file small


def model_ephemeris(
    torus: Torus, start: TorusStart, span: Span, records: Records, placement: ModelPlacement
) -> Ephemeris:
    """The orbit that is in the `start`'s slot at the epoch, or else has its angles at the last
    section up to the epoch."""
    extrusion = Extrusion(torus)
    frame = extrusion.frame
    time_s = frame.units[1]
    e = frame.e
    theta = checked_angles(torus, start.theta)
    f0 = extrusion.start_time(theta)
    centre = centre_name(frame, records, placement)
    section_mean = mean_anomaly(f0, e)
    if placement.periapsis_time is None:
        since_periapsis = section_mean * time_s
    else:
        since_periapsis = (span.epoch - placement.periapsis_time).total_seconds()
    # The margin keeps an epoch that is at the section from being taken as just before it.
    period = as_three_body(extrusion.flow).clock_period
    cycles, past_section = divmod(since_periapsis / time_s - section_mean + 1e-9, period)
    at_epoch = section_mean + (past_section - 1e-9)  # the mean anomaly
    turned = cycles * (period - 2 * math.pi)  # by the primaries, if the forces' period is another
    if start.slot is not None:
        anomaly = float(true_anomaly(np.asarray(at_epoch), e))
        ((theta, past),) = slot_angles(extrusion, [start.slot], anomaly)
        f0 = anomaly - past

    def states_at(seconds: Floats) -> Floats:
        anomalies = true_anomaly(at_epoch + seconds / time_s, e)
        states = follow(torus, anomalies - f0, theta=theta)
        in_km = frame.in_km(states, anomalies + turned, records.centre, "inertial")
        return oriented(in_km, placement)

    seconds = span.seconds(_microseconds(extrusion, span, records.step_s, states_at))
    return Ephemeris(
        epoch=span.epoch,
        seconds=seconds,
        states=states_at(seconds),
        centre=centre,
        frame=records.reference_frame,
        comments=tuple(model_comments(extrusion.flow, records, placement, since_periapsis)),
    )


def centre_name(frame: RotatingFrame, records: Records, placement: ModelPlacement) -> str:
    if name := (placement.centre_name or "").strip():
        return name
    bodies = frame.scales.bodies
    if any(body.islower() for body in bodies):
        raise InputError(
            f"mu = {frame.mu:g} is of no known primaries, and an ephemeris must name its centre",
            remedy=Remedy("give a name, such as Neptune,", "centre_name"),
        )
    x = frame.centre_state(records.centre)[0]
    return "-".join(bodies) + " Barycenter" if x == 0 else bodies[1 if x > 0 else 0]


def _microseconds(
    extrusion: Extrusion, span: Span, step_s: float | None, states_at: StatesAt
) -> Integers:
    """Equal steps that suit the quickest point or, if those are many, steps fitted to the orbit."""
    time_s = extrusion.frame.units[1]
    whole = span.microseconds(time_s)
    if step_s is not None:
        return equal_steps(whole, round(step_s * 1e6))
    longest = 2e6 * math.pi * time_s / _FEWEST_A_REVOLUTION
    quickest = 1e6 * time_s / (_RECORDS_A_RADIAN * extrusion.quickest_pace)
    step = min(longest, quickest, whole / INTERPOLATION_DEGREE)
    unit = 10 ** max(0, math.floor(math.log10(max(1, step))) - 1)
    step = max(1, unit * math.floor(step / unit))
    if whole / step > _MOST_EQUAL_STEPS and whole / longest < MAX_RECORDS:
        return fitted_steps(states_at, whole, longest, step / 4)
    return equal_steps(whole, step)


def oriented(states: Floats, placement: ModelPlacement) -> Floats:
    """From the model's inertial axes to the file's."""

    def turn(degrees: float, axes: list[int]) -> Floats:
        cosine = math.cos(math.radians(degrees))
        sine = math.sin(math.radians(degrees))
        matrix = np.eye(3)
        matrix[np.ix_(axes, axes)] = [[cosine, -sine], [sine, cosine]]
        return matrix

    node, inclination, argument = placement.orientation
    matrix = turn(node, [0, 1]) @ turn(inclination, [1, 2]) @ turn(argument, [0, 1])
    return (states.reshape(-1, 2, 3) @ matrix.T).reshape(-1, 6)


def model_comments(
    flow: Motion, records: Records, placement: ModelPlacement, since_periapsis: float
) -> list[str]:
    """Enough to integrate the same trajectory in another program."""
    frame = rotating_frame(flow)
    length_km, time_s = frame.units
    larger, smaller = frame.scales.bodies
    total = length_km**3 / time_s**2
    node, inclination, argument = placement.orientation
    return [
        *as_three_body(flow).model_notes,
        f"GM of {larger} = {total * (1 - frame.mu):.16g} km**3/s**2",
        f"GM of {smaller} = {total * frame.mu:.16g} km**3/s**2",
        f"Orbit of {smaller} about {larger}, in {records.reference_frame}:",
        f"semi-major axis = {length_km:.16g} km",
        f"eccentricity = {frame.e:.16g}",
        f"inclination = {inclination:.16g} deg",
        f"ascending node = {node:.16g} deg",
        f"argument of periapsis = {argument:.16g} deg",
        f"time past periapsis at START_TIME = {since_periapsis:.16g} s",
    ]
