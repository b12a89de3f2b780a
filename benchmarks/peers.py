"""What the product is measured against: heyoka, and the paper's stages in plain dense numpy."""

from collections.abc import Callable
from typing import Any

import heyoka
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import chebyshev
from scipy.linalg import solve_triangular

TURN = 2 * np.pi


Shape = tuple[float, float, float]  # J2, C22 and the radius, in the primaries' semi-major axis


def shape_of(system: Any) -> Shape | None:
    shape = system.frame.scales.shape
    return shape and (shape.j2, shape.c22, shape.radius)


def shape_pull(x: Any, y: Any, z: Any, mu: Any, e: Any, j2: Any, c22: Any, radius: Any) -> list:
    """The gradient of the potential in docs/shapes.md, with as few operations as we could find."""
    cosine, sine = heyoka.cos(heyoka.time), heyoka.sin(heyoka.time)
    nearness, root = 1.0 + e * cosine, (1 - e * e) ** 0.5
    eccentric = -2.0 * heyoka.atan(e * sine / (root + nearness))  # E - f
    twice = 2.0 * (eccentric - e * root * sine / nearness)
    along, across = 3 * c22 * heyoka.cos(twice), 3 * c22 * heyoka.sin(twice)
    slopes = [(j2 / 2 + along) * x + across * y, (j2 / 2 - along) * y + across * x, -j2 * z]
    square = heyoka.sum([x**2, y**2, z**2])
    form = 2.5 * heyoka.sum([x * slopes[0], y * slopes[1], z * slopes[2]]) / square
    strength = 2 * mu * (radius / (1 - e * e)) ** 2 * nearness**2 * square**-2.5
    return [strength * (slope - form * q) for slope, q in zip(slopes, (x, y, z), strict=True)]


def er3bp_equations(
    mu: float, e: float, number: Callable = float, shape: Shape | None = None
) -> list:
    x, y, z, vx, vy, vz = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
    mu, e = number(mu), number(e)
    larger = (1 - mu) * heyoka.sum([(x + mu) ** 2, y**2, z**2]) ** -1.5
    smaller = mu * heyoka.sum([(x - (1 - mu)) ** 2, y**2, z**2]) ** -1.5
    stretch, inward = 1.0 / (1.0 + e * heyoka.cos(heyoka.time)), 1.0 - larger - smaller
    along = x - larger * (x + mu) - smaller * (x - (1 - mu))
    gx, gy, gz = shape_pull(x - (1 - mu), y, z, mu, e, *map(number, shape)) if shape else (0.0,) * 3
    return [
        (x, vx),
        (y, vy),
        (z, vz),
        (vx, 2.0 * vy + stretch * (along + gx)),
        (vy, stretch * (inward * y + gy) - 2.0 * vx),
        (vz, (stretch * inward - 1.0) * z + stretch * gz),
    ]


class Heyoka:
    """Its adaptive Taylor integrator at full precision, compiled before anything is timed."""

    def __init__(self, mu: float, e: float, shape: Shape | None = None) -> None:
        equations = er3bp_equations(mu, e, float, shape)
        self.lanes = heyoka.recommended_simd_size()
        self._single = heyoka.taylor_adaptive(equations, np.ones(6))
        self._batch = heyoka.taylor_adaptive_batch(equations, np.ones((6, self.lanes)))
        self._exact = heyoka.taylor_adaptive(
            er3bp_equations(mu, e, np.longdouble, shape),
            np.ones(6, dtype=np.longdouble),
            fp_type=np.longdouble,
            compact_mode=True,
        )

    def orbit(self, start: np.ndarray, length: int) -> np.ndarray:
        return self.path(start, TURN * np.arange(length))

    def path(self, start: np.ndarray, times: np.ndarray) -> np.ndarray:
        self._single.time, self._single.state[:] = times[0], start
        return self._single.propagate_grid(times)[-1]

    def orbits(self, starts: np.ndarray, length: int) -> None:
        times = np.repeat(TURN * np.arange(length)[:, None], self.lanes, axis=1)
        for group in starts.reshape(-1, self.lanes, 6):
            self._batch.set_time(0.0)
            self._batch.state[:] = group.T
            self._batch.propagate_grid(times)

    def exact_state(self, start: np.ndarray, periods: int) -> np.ndarray:
        """In extended precision, where the platform has it."""
        self._exact.time, self._exact.state[:] = np.longdouble(0), start
        self._exact.propagate_until(periods * 8 * np.arctan(np.longdouble(1)))
        return self._exact.state.astype(float)


class HeyokaMisses:
    """Flies random points of a torus until the time at which it predicts their next iterate."""

    def __init__(self, shape: Shape | None = None) -> None:
        equations = er3bp_equations(heyoka.par[0], heyoka.par[1], lambda value: value, shape)
        self._integrator = heyoka.taylor_adaptive(equations, np.ones(6))

    def measure(self, torus: Any, points: int) -> tuple[np.ndarray, np.ndarray, float]:
        """Each spatial miss, its anomaly, and their RMS over the extent of the torus's states."""
        integrator = self._integrator
        parameters = torus.metadata["parameters"]
        integrator.pars[:] = parameters["mu"], parameters["e"]
        theta = np.random.default_rng(0).random((points // torus.period + 8, torus.dimension))
        islands = [torus.states(theta, island) for island in range(torus.period)]
        starts = np.vstack(islands)
        predicted = np.vstack([*islands[1:], torus.states(theta + torus.rotation_vector)])
        columns = [0, 1, 3, 4] if starts.shape[1] < 6 else list(range(6))
        size = len(columns)
        is_timed = starts.shape[1] > size  # on a surface, a state ends in its anomaly
        begun = starts[:, -1] if is_timed else np.zeros(len(starts))
        spans = (predicted[:, -1] - begun) % TURN if is_timed else begun + TURN
        misses = np.zeros((len(starts), 6))
        misses[:, columns] = -predicted[:, :size]
        for miss, start, time, span in zip(misses, starts, begun, spans, strict=True):
            integrator.time = time
            integrator.state[:] = 0.0
            integrator.state[columns] = start[:size]
            integrator.propagate_for(span)
            miss += integrator.state
        extent = np.sqrt(np.mean([island[:, :size].var(axis=0).sum() for island in islands]))
        return misses, begun + spans, float(np.linalg.norm(misses) / len(misses) ** 0.5 / extent)


class HeyokaTangents:
    """Its batch integrator of the variational equations, with the signature of `linearize`."""

    def __init__(self, mu: float, tolerance: float = 0.0, shape: Shape | None = None) -> None:
        equations = er3bp_equations(mu, heyoka.par[0], lambda value: value, shape)
        self.lanes = heyoka.recommended_simd_size()
        self._batch = heyoka.taylor_adaptive_batch(
            heyoka.var_ode_sys(equations, heyoka.var_args.vars),
            np.ones((6, self.lanes)),
            tol=tolerance,
        )
        self._identity = self._batch.state[6:].copy()

    def linearize(
        self, e: float, states: np.ndarray, times: np.ndarray, spans: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        shape = np.broadcast_shapes(states.shape[:-1], np.shape(times), np.shape(spans))
        starts = np.broadcast_to(states, (*shape, 6)).reshape(-1, 6)
        times, spans = (np.broadcast_to(part, shape).ravel() for part in (times, spans))
        batch, images = self._batch, np.empty((len(starts), 42))
        batch.pars[:] = e
        for first in range(0, len(starts), self.lanes):
            rows = np.minimum(first + np.arange(self.lanes), len(starts) - 1)
            batch.set_time(times[rows])
            batch.state[:6], batch.state[6:] = starts[rows].T, self._identity
            batch.propagate_for(spans[rows])
            images[rows] = batch.state.T
        return images[:, :6].reshape(*shape, 6), images[:, 6:].reshape(*shape, 6, 6)


def exact_tangents(mu: float, e: float) -> Callable[[np.ndarray, float, float], np.ndarray]:
    """A state's image and then its Jacobian, flattened, in extended precision."""
    equations = heyoka.var_ode_sys(er3bp_equations(mu, e, np.longdouble), heyoka.var_args.vars)
    exact = heyoka.taylor_adaptive(
        equations, np.ones(6, dtype=np.longdouble), fp_type=np.longdouble, compact_mode=True
    )

    def image(state: np.ndarray, time: float, span: float) -> np.ndarray:
        exact.time, exact.state[:] = np.longdouble(time), np.append(state, np.eye(6))
        exact.propagate_for(np.longdouble(span))
        return exact.state.astype(float)

    return image


def dense_spectrum(values: np.ndarray, half_length: int) -> np.ndarray:
    """The frequencies, strongest first, by QR, colleague eigenvalues and lstsq."""
    size = 2 * half_length + 1
    hankel = sliding_window_view(np.diff(values, axis=0), size, axis=0).reshape(-1, size)
    lags, orders = np.arange(-half_length, half_length + 1), np.arange(1, half_length + 1)
    basis = np.sqrt(2 / size) * np.cos(TURN * (np.outer(lags, orders) % size) / size)
    triangle = np.linalg.qr(np.column_stack([hankel @ basis, hankel.mean(axis=1)]), mode="r")
    taps = (1 / size - basis @ solve_triangular(triangle[:-1, :-1], triangle[:-1, -1]))[
        half_length:
    ]

    roots = chebyshev.chebroots(np.append(taps[0], 2 * taps[1:]))
    frequencies = np.arccos(roots[(roots.imag == 0) & (np.abs(roots) < 1)].real) / TURN
    phases = TURN * np.outer(np.arange(len(values)), frequencies)
    design = np.hstack([np.cos(phases), np.sin(phases), np.ones((len(values), 1))])
    amplitudes = np.linalg.lstsq(design, values)[0][:-1].reshape(2, len(frequencies), -1)
    return frequencies[np.argsort(-np.sum(amplitudes**2, axis=(0, 2)))]
