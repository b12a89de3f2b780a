"""The sparse fit: modes are added where the residual calls for them, and ω is refined.

Each round looks for the residual at the wavenumbers next to the current modes, admits those
that stand out, and takes one step of iterative refinement on all coefficients.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Integers
from .banded import kaiser_weights, solve_normal
from .fit import Fit, assemble_fit, split_samples
from .spectrum import wrapped
from .waves import Waves, pack, unpack

MAX_MODES = 30_000  # of a ±k pair, one counts
_MAX_ROUNDS = 30
_SAMPLES_A_MODE = 5
_KEY_BASE = 1 << 20
_NEIGHBOUR_SHARE = 0.3  # a mode's expected size over its neighbour's
_PLAUSIBLE = 300.0  # how far a new mode may exceed its expected size
_DESCENT = 30.0


@dataclass(frozen=True, eq=False)
class Seed:
    """A first guess: the rotation vector, and wavenumbers with their rough sizes."""

    rotation_vector: Floats
    period: int
    wavenumbers: Integers
    magnitudes: Floats


def fit_sparse(
    values: Floats,
    seed: Seed,
    held_out: float,
    target: float,
    report: Callable[[int, float], None],
) -> Fit:
    """Fit `values` toward an RMS error of `target`; `report` gets the modes and R_h each round."""
    growth = _Growth(values, seed, held_out, target)
    best = None
    for _ in range(_MAX_ROUNDS):
        progressing = growth.step()
        report(*growth.validation())
        if best is None or growth.error < best[0]:
            best = growth.error, growth.snapshot()
        if not progressing:
            break
    assert best is not None
    return best[1]()


class _Growth:
    """Modes are held as sorted non-negative keys, linear in k, so that -k has minus the key."""

    def __init__(self, values: Floats, seed: Seed, held_out: float, target: float) -> None:
        self._rows, self._fitted = split_samples(values, seed.period, held_out)
        self._period, self._rotation = seed.period, seed.rotation_vector
        self._units = _KEY_BASE ** np.arange(len(self._rotation))
        # The transforms are centred on the fitted samples, and padded to reach the held-out ones.
        self._pad = len(self._rows) - self._fitted
        self._weights = np.pad(kaiser_weights(self._fitted), self._pad)
        self._centre = self._weights[self._pad :] @ self._rows
        self._signal = np.pad(pack(self._rows - self._centre), ((0, 0), (self._pad, 0)))
        self._waves = Waves(len(self._weights), 2 * len(self._signal))
        self._residual = self._signal
        self.error = self._extent = self._weighted_error()
        self._target = max(
            target * np.sqrt(seed.period), 0.3 * self._waves.precision * self._extent
        )
        self._threshold = 1e-4 * self._extent
        self._stalls = 0

        keys = np.append(0, np.abs(seed.wavenumbers @ self._units))
        self._keys, self._expected = _merged(keys, np.append(self._extent, 2 * seed.magnitudes))
        self._cosines, self._sines = np.zeros((2, len(self._keys), 2 * len(self._signal)))
        self._capacity = min(MAX_MODES, self._fitted // _SAMPLES_A_MODE)
        self._started = False

    def step(self) -> bool:
        """One round; False once further rounds would not help."""
        weighted = self._residual * (2 * self._weights)
        if self._started:
            turn = self._rotation_step(weighted)
            projections, ridge = self._reselect(weighted)
        else:
            turn, self._started = 0.0, True
            projections = self._waves.project(self._frequencies(self._keys), weighted)
            ridge = (0.1 * self._threshold / self._expected) ** 2
        pulled = (
            projections[0] - ridge[:, None] * self._cosines,
            projections[1] - ridge[:, None] * self._sines,
        )
        steps = solve_normal(self._frequencies(self._keys), self._fitted, ridge, pulled)
        self._cosines, self._sines = self._cosines + steps[0], self._sines + steps[1]
        self._rotation = self._rotation + turn
        model = self._waves.synthesize(self._frequencies(self._keys), self._cosines, self._sines)
        self._residual = self._signal - model

        before, self.error = self.error, self._weighted_error()
        self._stalls = self._stalls + 1 if self.error > 0.7 * before else 0
        return self.error > self._target and self._stalls < 3

    def validation(self) -> tuple[int, float]:
        misses = self._residual[:, -self._pad :]
        size = np.linalg.norm(self._rows[self._fitted :])
        return 2 * len(self._keys) - 1, float(np.linalg.norm(misses) / size) if size else 0.0

    def snapshot(self) -> Callable[[], Fit]:
        rotation, keys, cosines, sines = self._rotation, self._keys, self._cosines, self._sines
        misses = unpack(self._residual[:, -self._pad :])

        def assemble() -> Fit:
            amplitudes = (cosines - 1j * sines)[:, : self._rows.shape[1]]
            amplitudes[0] += self._centre
            middle, held_out = self._fitted // 2, self._rows[self._fitted :]
            wavenumbers = self._wavenumbers(keys)
            return assemble_fit(
                rotation, wavenumbers, amplitudes, self._period, middle, held_out, misses
            )

        return assemble

    def _reselect(self, weighted: np.ndarray) -> tuple[tuple[Floats, Floats], Floats]:
        """Drop faint modes and admit new ones; returns their projections and ridge."""
        sizes = _sizes(self._cosines, self._sines)
        lowest = self._target / np.sqrt(len(self._keys))
        threshold = max(min(self._threshold, self.error / _DESCENT**2), lowest)
        keys, expected = self._neighbourhood(sizes, threshold)
        current = np.searchsorted(keys, self._keys)
        cosines, sines = self._waves.project(self._frequencies(keys), weighted)
        calls = _sizes(cosines, sines)
        # Most candidates hold nothing, so the lower ones measure the noise.
        noise = 3 * float(np.quantile(calls, 0.25))
        self._threshold = threshold = max(
            threshold, min(noise, 6 * self.error / np.sqrt(self._fitted))
        )

        merit = np.where(calls < _PLAUSIBLE * expected, np.minimum(calls, 10 * expected), 0.0)
        merit[current] = 3 * sizes
        merit[0] = np.inf
        chosen = np.flatnonzero(merit > threshold)
        if len(chosen) > self._capacity:
            chosen = np.sort(np.argpartition(merit, -self._capacity)[-self._capacity :])
        kept = np.zeros((2, *cosines.shape))
        kept[0, current], kept[1, current] = self._cosines, self._sines
        self._keys, self._cosines, self._sines = keys[chosen], kept[0, chosen], kept[1, chosen]
        ridge = (0.1 * threshold / expected[chosen]) ** 2
        return (cosines[chosen], sines[chosen]), ridge

    def _neighbourhood(self, sizes: Floats, threshold: float) -> tuple[Integers, Floats]:
        """The current modes and those within reach, each with the size expected of it.

        A nonlinear map mixes modes, so k + k' is expected at about the product of their sizes.
        """
        ranked = np.argsort(-sizes[1:]) + 1
        ranks = np.unique(np.geomspace(1, len(ranked), 16).astype(np.int64)) - 1
        partners = ranked[ranks] if len(ranked) else ranked
        offsets = np.concatenate([self._units, 2 * self._units, self._keys[partners]])
        share = np.full(len(self._units), _NEIGHBOUR_SHARE)
        shares = np.concatenate(
            [share, share**2, _NEIGHBOUR_SHARE * sizes[partners] / self._extent]
        )
        parents = np.append(self._extent, sizes[1:])
        expected = parents[:, None] * shares
        parent, offset = np.nonzero(expected > threshold / 10)
        base, shift, expected = self._keys[parent], offsets[offset], expected[parent, offset]
        keys = np.concatenate([self._keys, base + shift, np.abs(base - shift)])
        own = np.maximum(_NEIGHBOUR_SHARE * parents, 1e-3 * threshold)
        return _merged(keys, np.concatenate([own, expected, expected]))

    def _rotation_step(self, weighted: np.ndarray) -> Floats:
        """A Gauss-Newton step on ω, from how the residual's phases drift with time."""
        times, wavenumbers = self._waves.times, self._wavenumbers(self._keys)
        cosines, sines = self._waves.project(self._frequencies(self._keys), weighted * times)
        drift = np.sum(self._sines * cosines - self._cosines * sines, axis=1)
        sizes = _sizes(self._cosines, self._sines) + 1e-300
        spread = 2 * np.pi * (self._weights @ times**2)
        design = sizes[:, None] * wavenumbers
        return np.linalg.lstsq(design, drift / sizes / spread, rcond=1e-12)[0]

    def _weighted_error(self) -> float:
        power = np.sum(self._residual.real**2 + self._residual.imag**2, axis=0)
        return float(np.sqrt(power @ self._weights))

    def _wavenumbers(self, keys: Integers) -> Integers:
        shifted = keys + int(self._units.sum()) * (_KEY_BASE // 2)
        return shifted[:, None] // self._units % _KEY_BASE - _KEY_BASE // 2

    def _frequencies(self, keys: Integers) -> Floats:
        return wrapped(self._wavenumbers(keys) @ self._rotation)


def _sizes(cosines: Floats, sines: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", cosines, cosines) + np.einsum("ij,ij->i", sines, sines))


def _merged(keys: Integers, sizes: Floats) -> tuple[Integers, Floats]:
    """Each key once, in order, with the largest of its sizes."""
    order = np.argsort(keys)
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[firsts], np.maximum.reduceat(sizes[order], firsts)
