"""A moon with a shape, by scipy, on fixed axes and in true time, in no code of ours.

The semi-major axis and the mean motion are 1. The origin is the moon's centre.
"""

import numpy as np
from scipy.integrate import solve_ivp


def turned(vector, angle):
    flat = (vector[0] + 1j * vector[1]) * np.exp(1j * angle)
    return np.array([flat.real, flat.imag, vector[2]])


class ShapedMoon:
    def __init__(self, system):
        self.mu, self.e = system.frame.mu, system.frame.e
        self.j2, self.c22 = (system.parameters.get(name, 0.0) for name in ("j2", "c22"))
        self.radius = system.frame.radii[1]

    def carry(self, state, anomaly, span):
        """A spatial state of the pulsating frame, through a span of true anomaly."""
        times = self._time(anomaly), self._time(anomaly + span)
        start = self._fixed(state, anomaly)
        end = solve_ivp(self._rates, times, start, "DOP853", rtol=3e-14, atol=1e-18).y[:, -1]
        origin = self._fixed(np.zeros(6), anomaly + span)
        matrix = np.transpose([self._fixed(unit, anomaly + span) - origin for unit in np.eye(6)])
        return np.linalg.solve(matrix, end - origin)

    def _time(self, f):
        e = self.e
        turns = np.round(f / (2 * np.pi))
        anomaly = 2 * np.arctan(np.sqrt((1 - e) / (1 + e)) * np.tan(f / 2 - np.pi * turns))
        return anomaly - e * np.sin(anomaly) + 2 * np.pi * turns

    def _fixed(self, state, f):
        e = self.e
        distance = (1 - e**2) / (1 + e * np.cos(f))
        place = state[:3] - [1 - self.mu, 0, 0]
        velocity = (
            state[3:] + np.cross([0, 0, 1], place) + place * e * np.sin(f) / (1 + e * np.cos(f))
        )
        rate = np.sqrt(1 - e**2) / distance**2
        return np.r_[turned(place * distance, f), turned(velocity * distance * rate, f)]

    def _rates(self, time, state):
        e, place = self.e, state[:3]
        anomaly = time
        for _ in range(8):
            anomaly -= (anomaly - e * np.sin(anomaly) - time) / (1 - e * np.cos(anomaly))
        moon = np.array([np.cos(anomaly) - e, np.sqrt(1 - e**2) * np.sin(anomaly), 0])
        tide = moon / np.linalg.norm(moon) ** 3 - (place + moon) / np.linalg.norm(place + moon) ** 3
        # The gradient of its potential, by a complex step, on axes that turn with the time.
        x, y, z = turned(place, -time)[:, None] + 1e-30j * np.eye(3)
        square = x * x + y * y + z * z
        bulge = self.j2 * (square - 3 * z * z) / 2 + 3 * self.c22 * (x * x - y * y)
        potential = self.mu / np.sqrt(square) * (1 + self.radius**2 * bulge / square**2)
        return np.r_[state[3:], (1 - self.mu) * tide + turned(potential.imag * 1e30, time)]
