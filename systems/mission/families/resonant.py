"""Resonant orbits: Kepler ellipses about the larger body, continued to the real mass ratio."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....core.arrays import Floats
from ....core.newton.shooting import STATIONS, Loop, NoConvergence, close, solved
from ...bodies.frames import true_anomaly
from ...three_body.flow import ThreeBodyFlow

# p laps of the larger body in q revolutions of the primaries: those of JPL's catalogue.
RATIOS = ((1, 2), (1, 3), (1, 4), (2, 1), (2, 3), (3, 1), (3, 2), (3, 4), (4, 1), (4, 3))
_PERIAPSES = np.linspace(0.2, 0.8, 13)  # over the lesser of the two orbits' semi-major axes
_SAMPLES = np.linspace(0, 1, 800)
_MASS_STEPS = 20
_NEWTON_STEPS = 12
_SETTLED = 1e-9
_MOST_DELAY = 0.5  # in time; a longer step would be heading for another crossing


def resonant_loop(p: int, q: int, flow: ThreeBodyFlow) -> Loop:
    """A member that keeps well clear of both bodies. It starts at periapsis, between the two."""

    def clearance(periapsis: float) -> float:
        places = _ellipse(p, q, periapsis, _SAMPLES)[:, :2]
        return float(min(np.hypot(*places.T).min(), np.hypot(*(places - [1, 0]).T).min()))

    for periapsis in sorted(_PERIAPSES.tolist(), key=clearance, reverse=True):
        with suppress(NoConvergence):
            return _continued_in_mass(p, q, periapsis, flow)
    raise NoConvergence


def _continued_in_mass(p: int, q: int, periapsis: float, flow: ThreeBodyFlow) -> Loop:
    start = _ellipse(p, q, periapsis, np.zeros(1))[0]
    half = np.pi * q
    for share in np.linspace(0, 1, _MASS_STEPS + 1)[1:] ** 2:
        lighter = ThreeBodyFlow(replace(flow.frame, mu=share * flow.frame.mu))
        start[0] = periapsis * min(1.0, (q / p) ** (2 / 3)) - lighter.frame.mu
        start, half = _symmetric(lighter, start, half)
    count = max(STATIONS, 2 * (p + q) + 1)
    shares = np.arange(count) / count
    loop = Loop(
        flow, flow.carry(start, 0.0, 2 * half * (shares - shares.round())), shares, 2 * half
    )
    return close(loop, holding_start(loop))


def _symmetric(flow: ThreeBodyFlow, start: Floats, half: float) -> tuple[Floats, float]:
    """The speed and the half period with which `start` next meets the x axis at right angles.

    Without that symmetry, a Kepler ellipse could turn freely, and Newton's method is lost.
    """
    for _ in range(_NEWTON_STEPS):
        end, jacobian = flow.linearize(start, 0.0, half)
        slopes = np.column_stack([jacobian[:, 4], flow.rates(end, 0.0)])
        speed, time = solved(slopes[[1, 3]], -end[[1, 3]]).tolist()
        if not abs(time) < _MOST_DELAY:
            break
        start = start + speed * np.eye(6)[4]
        half = half + time
        if abs(speed) + abs(time) < _SETTLED:
            return start, half
    raise NoConvergence


def holding_start(loop: Loop) -> Floats:
    """The condition that keeps the first x, which is the periapsis."""
    return np.eye(loop.states.size + 1)[0]


def _ellipse(p: int, q: int, periapsis: float, shares: Floats) -> Floats:
    """States in the rotating frame of a massless smaller body, at `shares` of the period."""
    axis = (q / p) ** (2 / 3)
    e = 1 - periapsis * min(1.0, axis) / axis
    anomaly = true_anomaly(2 * np.pi * p * shares, e)
    latus = axis * (1 - e**2)
    turn = np.exp(1j * (anomaly - 2 * np.pi * q * shares))
    place = latus / (1 + e * np.cos(anomaly)) * turn
    motion = (e * np.sin(anomaly) + 1j * (1 + e * np.cos(anomaly))) / np.sqrt(latus) * turn
    motion -= 1j * place
    zero = np.zeros(len(shares))
    return np.column_stack([place.real, place.imag, zero, motion.real, motion.imag, zero])
