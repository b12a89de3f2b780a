"""The sparse fit: modes are added where the residual calls for them, and ω is refined.

Each round looks for the residual at the wavenumbers around the current modes, admits those that
stand out, and takes one step of iterative refinement on all coefficients. A ridge from each
mode's expected size settles which of two modes of nearly one frequency gets the signal.

Three things make a round quick. Along the orbit the series is a sum over frequencies alone, which
one non-uniform FFT evaluates. A Kaiser window makes modes of distant frequencies orthogonal, so
the normal equations are banded. And a good fit to a shorter trajectory is the first guess for a
longer one.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Complexes, Floats
from ...numerics.banded import kaiser_weights, solve_normal
from ...numerics.series import wrapped
from ...numerics.waves import Waves, pack, unpack, wave_sizes
from ...tori.torus import Torus
from ..spectrum import Labelling
from .layout import Fit, assemble_fit, phases_at, split_samples
from .modes import ModeLattice, merged
from .phase_drift import CosineSeries, JointStep
from .wander import Wander

_MAX_PAIRS = 30_000  # of modes ±k; it bounds the memory of the banded solve
_MAX_ROUNDS = 30  # a guard: fits stall or finish well before
_SAMPLES_A_PAIR = 3  # so that there are more equations than unknowns
_FAINTEST = 5e-4  # the least size of a mode, over the present error
_PLAUSIBLE = 300.0  # how far a new mode may exceed its expected size
_FAR_EXTRAPOLATION = 10.0  # how much more is expected of far modes once growth stalls
# A generous bound on the wander that rounding causes, over the extent and length^(3/2).
_WANDER = 1e-13
_LEAST_FOR_WANDER = 200  # samples; fewer would give its spline too few knots

# When to stop. Stopping sooner saves rounds, and may leave a rougher fit.
_OVERFITTED = 10.0  # the error on the held-out samples, over that on the fitted ones
_WORTH_A_ROUND = 1.2  # the least gain in the judged error
_CLEAR_GAIN = 3.0  # in the held-out error; a round that gains more needs no costly judge
_FITTED_GAIN = 1.5  # a gain in the fitted error that the judged one should have followed
_AS_GOOD = 1.05  # a later round is kept if its error is within this ratio of the least
_SLOW = 0.8  # a round that leaves this share of the error has made little progress
_SLOW_HELD_OUT = 0.7  # the same, of the held-out error
_STILL_GROWING = 1.1  # a slow round is no stall if it multiplies the modes by this
_ROUNDS_IN_A_ROW = 2  # of stalls or of overfitting, since one may be chance

# Which modes to hold. Each bar that is lowered admits more signal, and more noise.
_NOISE_QUARTILES = 3  # the noise in a projection, in lower quartiles of them all
_NOISE_SIGMAS = 6  # and at most so many standard errors, were the whole residual noise
_MOST_SURPRISE = 10  # a candidate counts for at most so many times its expected size
_INCUMBENT = 3  # a mode that is held counts for so many times its size, so that none flickers

Pair = tuple[Floats, Floats]  # for cosines and for sines


def fit_sparse(
    values: Floats,
    seed: Labelling,
    held_out: float,
    target: float,
    report: Callable[[int, float], None],
    earlier: Torus | None = None,
    judge: Callable[[Torus], float] | None = None,
) -> Fit:
    """Fit `values` toward an RMS error of `target`; `report` gets the modes and R_h each round.

    `earlier` is such a fit to fewer of the values, to go on from. `judge` measures a torus's error
    by other means, which tells when to stop once the held-out samples no longer do: on an orbit
    with close passes, the map magnifies the error of a fit that goes on too long.
    """
    growth = _Growth(values, seed, held_out, target, earlier)
    best = growth.draft
    least_error = growth.error
    judged = np.inf
    for _ in range(_MAX_ROUNDS):
        error = growth.error
        miss = growth.miss
        progressing = growth.step()
        report(*growth.score())
        if judge and progressing and growth.miss > miss / _CLEAR_GAIN:
            before = judged
            judged = judge(growth.fit(*growth.draft).torus)
            has_fitted_gain = growth.error < error / _FITTED_GAIN
            if judged > before / _WORTH_A_ROUND and (has_fitted_gain or growth.is_exact):
                return growth.fit(*(growth.draft if judged < before else best))
        if growth.error < _AS_GOOD * least_error:
            best = growth.draft
            least_error = min(growth.error, least_error)
        if not progressing:
            break
    return growth.fit(*best)


class _Growth:
    def __init__(
        self,
        values: Floats,
        seed: Labelling,
        held_out: float,
        target: float,
        earlier: Torus | None,
    ) -> None:
        self._rows, self._fitted = split_samples(values, seed.period, held_out)
        self._period = seed.period
        # The transforms are centred on the fitted samples, and padded to reach the held-out ones.
        self._pad = len(self._rows) - self._fitted
        self._weights = np.pad(kaiser_weights(self._fitted), self._pad)
        self._centre = self._weights[self._pad :] @ self._rows
        self._signal = np.pad(pack(self._rows - self._centre), ((0, 0), (self._pad, 0)))
        self._waves = Waves(len(self._weights), 2 * len(self._signal))
        self._lattice = ModeLattice(seed.rotation_vector, seed.wavenumbers, self._fitted)

        self._extent = self._weighted_size(self._signal) + 1e-300
        # The transforms' own rounding sets a floor under the target.
        self._target = max(target * seed.period**0.5, 0.3 * self._waves.precision * self._extent)
        self._wander = _WANDER * self._fitted**1.5 * self._extent
        self._capacity = min(_MAX_PAIRS, self._fitted // _SAMPLES_A_PAIR + 2)
        self._extrapolation = 1.0
        self._stalls = 0
        self._overfits = 0
        self._unseen = self._signal[:, -self._pad :].copy()
        self._walk: Wander | None = None
        if earlier:
            self._resume(earlier)
        else:
            self._begin(seed)

    def _resume(self, torus: Torus) -> None:
        count = torus.n_modes // 2 + 1
        rotation = torus.rotation_vector
        wavenumbers = torus.wavenumbers[:count]  # in the order of their keys, as `fit` left them
        terms = torus.coefficients[:, :count].swapaxes(0, 1).reshape(count, -1)
        terms = 2 * terms * phases_at(self._fitted // 2, rotation, wavenumbers)
        terms[0] = terms[0] / 2 - self._centre
        terms = np.pad(terms, ((0, 0), (0, terms.shape[1] % 2)))
        self._keys = self._lattice.keys(wavenumbers)
        none = np.zeros(terms.shape)
        self._move(CosineSeries(rotation, wavenumbers, none, none), terms.real, -terms.imag, 0.0)

    def _begin(self, seed: Labelling) -> None:
        self._keys, expected = merged(
            np.append(0, self._lattice.keys(seed.wavenumbers)),
            np.append(self._extent, 2 * seed.peaks.magnitudes),
        )
        empty = np.zeros((len(self._keys), 2 * len(self._signal)))
        series = CosineSeries(
            seed.rotation_vector, self._lattice.wavenumbers(self._keys), empty, empty
        )
        projections = self._waves.project(series.frequencies, self._signal * (2 * self._weights))
        # No error is known yet, so the ridge is only enough to part modes of one frequency.
        ridge = (1e-5 * self._extent / (expected + 1e-100)) ** 2
        self._move(series, *solve_normal(series.frequencies, self._fitted, ridge, projections), 0.0)

    def step(self) -> bool:
        """One round; False once further rounds would not help."""
        error = self.error
        count = len(self._keys)
        miss = self.miss
        joint = JointStep(self._series, self._fitted)
        leaders = self._keys[joint.leaders]
        series, projections, probed, ridge = self._reselect(joint)
        pulled = (
            projections[0] - ridge[:, None] * series.cosines,
            projections[1] - ridge[:, None] * series.sines,
        )
        leaders = np.searchsorted(self._keys, leaders)
        self._move(series, *joint.solve(series.frequencies, leaders, ridge, pulled, probed))

        is_slow = self.error > _SLOW * error
        # Near a resonance, strong modes lie far beyond the weak ones that the fit has reached.
        if (
            is_slow
            and self._extrapolation == 1
            and self._wander < self.error
            and 2 * count < self._capacity
        ):
            self._extrapolation = _FAR_EXTRAPOLATION
        else:
            has_stalled = is_slow and len(self._keys) < _STILL_GROWING * count
            self._stalls = self._stalls + 1 if has_stalled else 0
        # Where the samples leave gaps in the torus, as near a resonance, it gains on them alone.
        is_overfitted = self.miss > max(
            _SLOW_HELD_OUT * miss, _OVERFITTED * self.error, self._wander
        )
        self._overfits = self._overfits + 1 if is_overfitted else 0
        return self.error > self._target and max(self._stalls, self._overfits) < _ROUNDS_IN_A_ROW

    @property
    def is_exact(self) -> bool:
        """Whether little but the orbit's rounding can be left."""
        return self.error < 1e-3 * self._wander

    @property
    def miss(self) -> float:
        return float(np.linalg.norm(self._misses) / np.sqrt(len(self._misses)))

    @property
    def draft(self) -> tuple[CosineSeries, Floats]:
        """The series, and its misses on the held-out samples: what `fit` needs."""
        return self._series, self._misses

    def score(self) -> tuple[int, float]:
        """The number of modes, and R_h."""
        size = float(np.linalg.norm(self._rows[self._fitted :]))
        miss = float(np.linalg.norm(self._misses[:, : self._rows.shape[1]]))
        return 2 * len(self._keys) - 1, miss / size if size else 0.0

    def fit(self, series: CosineSeries, misses: Floats) -> Fit:
        amplitudes = (series.cosines - 1j * series.sines)[:, : self._rows.shape[1]]
        amplitudes[0] += self._centre
        return assemble_fit(
            series.rotation_vector,
            series.wavenumbers,
            amplitudes,
            self._period,
            self._fitted // 2,
            self._rows[self._fitted :],
            misses,
        )

    def _reselect(self, joint: JointStep) -> tuple[CosineSeries, Pair, Pair, Floats]:
        """Drop faint modes and admit new ones.

        Returns the modes, the projections on them, those at the probes of `joint`, and the ridge.
        """
        series = self._series
        root_length = np.sqrt(self._fitted)
        sizes = np.append(self._extent, series.sizes[1:])
        threshold = max(_FAINTEST * self.error, self._target / np.sqrt(len(sizes)))
        keys, expected = self._lattice.neighbourhood(
            self._keys, sizes, threshold / _MOST_SURPRISE, self._extrapolation
        )
        current = np.searchsorted(keys, self._keys)
        wavenumbers = self._lattice.wavenumbers(keys)
        frequencies = np.append(wrapped(wavenumbers @ series.rotation_vector), joint.probes)
        both = self._waves.project(frequencies, self._residual * (2 * self._weights))
        cosines, sines = both[0][: len(keys)], both[1][: len(keys)]
        calls = wave_sizes(cosines, sines)
        # Most candidates hold nothing, so the fainter ones measure the noise.
        noise = _NOISE_QUARTILES * np.partition(calls, len(calls) // 4)[len(calls) // 4]
        threshold = max(threshold, min(noise, _NOISE_SIGMAS * self.error / root_length))

        is_plausible = calls < _PLAUSIBLE * expected
        merit = np.where(is_plausible, np.minimum(calls, _MOST_SURPRISE * expected), 0.0)
        merit[current] = _INCUMBENT * sizes
        merit[0] = merit[current[joint.leaders]] = np.inf
        chosen = np.flatnonzero(merit > threshold)
        if len(chosen) > (most := max(self._capacity, len(joint.leaders) + 1)):
            chosen = np.sort(np.argpartition(merit, -most)[-most:])
        self._keys = keys[chosen]
        kept = np.zeros((2, *cosines.shape))
        kept[0, current] = series.cosines
        kept[1, current] = series.sines
        # The ridge is a projection's noise over the mode's likely size, squared. That size rises
        # toward the projection where this is far above what was expected.
        prior = np.maximum(expected, 0.1 * np.minimum(calls, _PLAUSIBLE * expected))[chosen]
        return (
            CosineSeries(
                series.rotation_vector, wavenumbers[chosen], kept[0, chosen], kept[1, chosen]
            ),
            (cosines[chosen], sines[chosen]),
            (both[0][len(keys) :], both[1][len(keys) :]),
            (0.8 * self.error / root_length / prior) ** 2,
        )

    def _move(
        self, series: CosineSeries, cosines: Floats, sines: Floats, turn: Floats | float
    ) -> None:
        self._series = series = replace(
            series,
            rotation_vector=series.rotation_vector + turn,
            cosines=series.cosines + cosines,
            sines=series.sines + sines,
        )
        model = self._waves.synthesize(series.frequencies, series.cosines, series.sines)
        self._residual = self._signal - model
        self._misses = unpack(self._unseen - model[:, -self._pad :])
        self.error = self._weighted_size(self._residual)
        # Without this, R_KAM of a stroboscopic three-body orbit may be a hundred times worse.
        if self._target < self.error < self._wander and self._fitted > _LEAST_FOR_WANDER:
            self._walk = self._walk or Wander(self._waves, self._weights, series, self._wander)
            explained = self._walk.step(self._residual, self.error)
            self._signal -= explained
            self._residual -= explained
            self.error = self._weighted_size(self._residual)

    def _weighted_size(self, signal: Complexes) -> float:
        return float(np.sqrt(np.sum(signal.real**2 + signal.imag**2, axis=0) @ self._weights))
