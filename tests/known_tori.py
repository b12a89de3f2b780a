"""Maps and signals whose tori are known by construction."""

import itertools

import numpy as np
from torusscope.core.trajectory import Trajectory
from torusscope.systems.base import BaseSystem


class HiddenRotation(BaseSystem):
    """Oscillators with twist, seen through nonlinear symplectic shears.

    The orbit from `start(radii)` turns oscillator j by `rotation[j]` an iterate.
    """

    name = "hidden-rotation"
    title = "Hidden rotation"

    def __init__(self, rotation, radii, seed, shear=0.25):
        random = np.random.default_rng(seed)
        self.rotation, self.radii = np.array(rotation), np.array(radii)
        size = len(rotation)
        self.parameters = {}
        self.coordinates = tuple(f"{letter}{i}" for letter in "qp" for i in range(size))
        self._directions = random.normal(size=(2, 2, size))
        self._shear = shear

    def example_state(self):
        return self._show(self.radii + 0j)

    def extend(self, trajectory, length):
        times = np.arange(1, length - len(trajectory) + 1)[:, None]
        circles = self._hide(trajectory.states[-1])
        turns = self.rotation + 0.02 * (np.abs(circles) ** 2 - self.radii**2)
        later = self._show(circles * np.exp(2j * np.pi * (times * turns % 1)))
        return Trajectory(np.concatenate([trajectory.states, later]))

    def _gradient(self, which, x):
        return self._shear * np.sin(x @ self._directions[which].T + 1) @ self._directions[which]

    def _show(self, circles):
        p = circles.imag + self._gradient(0, circles.real)
        return np.concatenate([circles.real + self._gradient(1, p), p], axis=-1)

    def _hide(self, state):
        q, p = np.split(state, 2)
        q = q - self._gradient(1, p)
        return q + 1j * (p - self._gradient(0, q))


def sample_series(rotation, wavenumbers, magnitudes, length, seed, columns=4):
    """Samples of a Fourier series whose coefficients point in random directions."""
    random = np.random.default_rng(seed)
    terms = random.normal(size=(len(wavenumbers), 2 * columns)).view(complex)
    terms *= np.array(magnitudes)[:, None] / np.linalg.norm(terms, axis=1, keepdims=True)
    turns = np.outer(np.arange(length), np.array(wavenumbers) @ np.array(rotation) % 1) % 1
    return 2 * (np.exp(2j * np.pi * turns) @ terms).real


def sample_analytic_torus(rotation, length, seed, decay=2.5, reach=3):
    box = np.array(list(itertools.product(range(-reach, reach + 1), repeat=len(rotation))))
    half = box[len(box) // 2 + 1 :]
    magnitudes = np.exp(-decay * np.abs(half).sum(axis=1))
    return sample_series(rotation, half, magnitudes, length, seed, columns=2 * len(rotation))


def nonresonant_rotation(dimension, seed, gap=2e-3):
    """A random rotation vector that is `gap` from every resonance of order up to 6."""
    random = np.random.default_rng([dimension, seed])
    box = np.array(list(itertools.product(range(-6, 7), repeat=dimension)))
    low = box[(np.abs(box).sum(axis=1) <= 6) & box.any(axis=1)]
    while True:
        rotation = random.uniform(0, 0.5, dimension)
        if np.abs((low @ rotation + 0.5) % 1 - 0.5).min() > gap:
            return rotation


def same_lattice(found, truth, tolerance, reach=3):
    """Whether `found` is `truth` times a unimodular matrix, modulo 1."""
    if len(found) != len(truth):
        return False
    box = np.array(list(itertools.product(range(-reach, reach + 1), repeat=len(truth))))
    gaps = np.abs((np.subtract.outer(found, box @ np.array(truth)) + 0.5) % 1 - 0.5)
    change = box[gaps.argmin(axis=1)]
    return gaps.min(axis=1).max() < tolerance and round(abs(np.linalg.det(change))) == 1


def invariance_at_random_points(system, torus, count=40):
    """The invariance error over the extent, by direct summation and one orbit at a time."""
    theta = np.random.default_rng(1).random((count, torus.dimension))
    misses = []
    for island in range(torus.period):
        is_last = island == torus.period - 1
        target = torus.evaluate(
            theta + is_last * torus.rotation_vector, (island + 1) % torus.period
        )
        images = np.array(
            [system.orbit(state, 2).states[1] for state in torus.states(theta, island)]
        )
        misses.append(torus.observable.observe(images) - target)
    return np.sqrt(np.mean(np.sum(np.square(misses), axis=-1))) / torus.extent
