"""The paper's adaptive fit: a box of modes, grown by descent on the validation error."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import qr, solve_triangular

from ...arrays import Floats, Integers
from ...numerics.series import wavenumber_box, wrapped
from ...results.settings import Settings
from ..spectrum import Labelling
from .layout import Fit, assemble_fit, split_samples

MAX_SAMPLES = 12_000  # an island; bounds the dense factors at about 300 MB
_STRONG = 0.03  # of the strongest peak; the first box holds the labels of those above it
_TARGETS = {"rre": 1e-14, "auto": 1e-10}  # of R_h; for auto this fit is only a second opinion
# A wrong rotation vector shows as an error still above this share of a constant's.
_HOPELESS = 0.1
_MODES_BEFORE_GIVING_UP = 500
_ABOUT_AS_GOOD = 1.5  # a ratio of R_h that the few held-out samples cannot tell from 1


def fit_box(
    values: Floats,
    labelling: Labelling,
    settings: Settings,
    report: Callable[[int, float], None],
) -> Fit:
    """Fit `values` by unweighted least squares; `report` gets the modes and R_h at each step."""
    rotation_vector = labelling.rotation_vector
    period = labelling.period
    samples = _Samples(values[: MAX_SAMPLES * period], rotation_vector, period, settings)
    max_modes = min(settings.max_modes, samples.fitted)
    # The paper starts from a constant, and can stall before the high harmonics of a thin torus.
    strong = labelling.peaks.magnitudes > _STRONG * labelling.peaks.magnitudes.max()
    reach = np.abs(labelling.wavenumbers[strong]).max(axis=0)
    if settings.method == "rre" or _count(reach) > max_modes / 2:
        reach = 0 * reach
    with np.errstate(all="ignore"):  # a degenerate box overflows, and is then passed over
        factors, size = _descend(samples, reach, max_modes, settings, report)
    fit = factors.fit(size)
    if settings.method == "rre" or size == 1:
        return fit
    # Beyond the paper: ω is refined against the fit, which matters on noisy samples.
    samples.rotation = rotation_vector + factors.rotation_step(size)
    reach = np.abs(factors.wavenumbers[:size]).max(axis=0)
    factors = _BoxFactors(samples, max_modes)
    factors.grow(reach)
    refined = factors.fit(size)
    return refined if refined.validation < _ABOUT_AS_GOOD * fit.validation else fit


def _descend(
    samples: "_Samples",
    reach: Integers,
    max_modes: int,
    settings: Settings,
    report: Callable[[int, float], None],
) -> tuple["_BoxFactors", int]:
    """Factors whose first wavenumbers are the best box, and how many those are."""
    steps = np.eye(len(samples.rotation), dtype=np.int64)
    # One factorization for each direction, always a step ahead along it (Appendix A).
    ahead = [_BoxFactors(samples, max_modes) for _ in steps]
    ahead[0].grow(reach)
    best_error = ahead[0].error
    best = (ahead[0], len(ahead[0].wavenumbers))
    hopeless = _HOPELESS * float(
        np.linalg.norm(samples.held_out - samples.held_out.mean(axis=0))
        / (np.linalg.norm(samples.held_out) + 1e-300)
    )
    while best_error > min(settings.tolerance or 1.0, _TARGETS[settings.method]):
        allowed = [j for j, step in enumerate(steps) if _count(reach + step) <= max_modes]
        if not allowed or (_count(reach) > _MODES_BEFORE_GIVING_UP and best_error > hopeless):
            break
        for direction in allowed:
            ahead[direction].grow(reach + steps[direction])
        direction = min(allowed, key=lambda j: ahead[j].error)
        reach = reach + steps[direction]
        error = ahead[direction].error
        report(_count(reach), error)
        if not error < settings.hill_tolerance * best_error:
            break
        if error < best_error:
            best_error = error
            best = (ahead[direction], len(ahead[direction].wavenumbers))
    return best


def _count(reach: Integers) -> int:
    return int(np.prod(2 * reach + 1))


class _Samples:
    """The fitted samples' even and odd parts about their middle, and the held-out samples."""

    def __init__(self, values: Floats, rotation: Floats, period: int, settings: Settings) -> None:
        rows, self.fitted = split_samples(values, period, settings.validation_fraction)
        self.rotation = rotation
        self.period = period
        self.middle = self.fitted // 2
        self.held_out = rows[self.fitted :]
        # Each folded row stands for two samples, except the middle one.
        self.weights = np.append(np.sqrt(0.5), np.ones(self.middle))[:, None]
        later = rows[self.middle : self.fitted]
        earlier = rows[self.middle :: -1]
        self.parts = [self.weights * (later + sign * earlier) / 2 for sign in (1, -1)]
        self.times = np.arange(len(rows) - self.middle, dtype=np.float64)

    def columns(self, wavenumbers: Integers) -> list[Floats]:
        """Cosines and sines, from the middle sample to the last held-out one."""
        phases = 2 * np.pi * wrapped(np.outer(wrapped(wavenumbers @ self.rotation), self.times)).T
        columns = [np.cos(phases), np.sin(phases)]
        for block in columns:
            block[: len(self.weights)] *= self.weights
        return columns


class _GrowingQr:
    """QR factors that take new columns. Rows past the fitted ones undergo the same operations,
    which yields the prediction there without solving for coefficients."""

    def __init__(self, right: Floats, total_rows: int, capacity: int) -> None:
        self._residual = right.copy()
        self._fitted = len(right)
        self._basis = np.empty((total_rows, capacity), order="F")
        self._triangle = np.zeros((capacity, capacity))
        self._projections = np.empty((capacity, right.shape[1]))
        self._size = 0
        self.prediction = np.zeros((total_rows - len(right), right.shape[1]))

    def append(self, block: Floats) -> None:
        fitted = self._fitted
        old = self._size
        new = slice(old, old + block.shape[1])
        basis = self._basis[:, :old]
        triangle = np.eye(block.shape[1])
        # Gram-Schmidt twice over stays orthogonal even when the columns are nearly dependent.
        for _ in range(2):
            overlap = basis[:fitted].T @ block[:fitted]
            block = block - basis @ overlap
            self._triangle[:old, new] += overlap @ triangle
            upper, factor = qr(block[:fitted], mode="economic", check_finite=False)  # pyright: ignore
            np.fill_diagonal(factor, np.where(factor.diagonal() == 0, 1e-30, factor.diagonal()))
            lower = solve_triangular(factor, block[fitted:].T, trans=1, check_finite=False).T
            block = np.vstack([upper, lower])
            triangle = factor @ triangle
            # A wave's norm is about √fitted. If a tenth of it is left, one pass will do.
            if np.abs(factor.diagonal()).min() > 0.1 * np.sqrt(fitted):
                break
        self._basis[:, new] = block
        self._triangle[new, new] = triangle
        self._size = new.stop
        self._projections[new] = block[:fitted].T @ self._residual
        self._residual -= block[:fitted] @ self._projections[new]
        self.prediction += block[fitted:] @ self._projections[new]

    def solve(self, size: int) -> Floats:
        """The least-squares coefficients on the first `size` columns."""
        return solve_triangular(self._triangle[:size, :size], self._projections[:size])

    def unexplained(self, signals: Floats, size: int) -> Floats:
        """`signals`, each (fitted rows, columns), less what the first `size` columns explain."""
        basis = self._basis[: self._fitted, :size]
        return signals - basis @ (basis.T @ signals)


class _BoxFactors:
    def __init__(self, samples: _Samples, max_modes: int) -> None:
        self._samples = samples
        self._factors = [
            _GrowingQr(part, len(samples.times), max_modes // 2 + 1) for part in samples.parts
        ]
        self._reach = np.full(len(samples.rotation), -1)
        self.wavenumbers = np.zeros((0, len(samples.rotation)), dtype=np.int64)
        self.error = np.inf

    def grow(self, reach: Integers) -> None:
        box = wavenumber_box(reach)
        half = box[len(box) // 2 :]
        added = half[(np.abs(half) > self._reach).any(axis=1)]
        cosines, sines = self._samples.columns(added)
        for factors, block in zip(
            self._factors, (cosines, sines[:, added.any(axis=1)]), strict=True
        ):
            if block.size:
                factors.append(block)
        self._reach = reach
        self.wavenumbers = np.vstack([self.wavenumbers, added])
        held_out = self._samples.held_out
        misses = held_out - sum(factors.prediction for factors in self._factors)
        error = np.linalg.norm(misses) / (np.linalg.norm(held_out) + 1e-300)
        self.error = float(error) if np.isfinite(error) else np.inf

    def fit(self, size: int) -> Fit:
        """The fit on the first `size` wavenumbers, which are an earlier box."""
        samples = self._samples
        wavenumbers = self.wavenumbers[:size]
        cosines, sines = self._coefficients(size)
        even, odd = (block[len(samples.weights) :] for block in samples.columns(wavenumbers))
        misses = samples.held_out - even @ cosines - odd @ sines
        return assemble_fit(
            samples.rotation,
            wavenumbers,
            cosines - 1j * sines,
            samples.period,
            samples.middle,
            samples.held_out,
            misses,
        )

    def rotation_step(self, size: int) -> Floats:
        """A Gauss-Newton step on ω, with the coefficients eliminated."""
        samples = self._samples
        wavenumbers = self.wavenumbers[:size]
        cosines, sines = self._coefficients(size)
        rows = len(samples.weights)
        factors = 2 * np.pi * wavenumbers.T[:, :, None]
        even, odd = (block[:rows] for block in samples.columns(wavenumbers))
        times = samples.times[:rows, None]
        slopes = (-times * (odd @ (factors * cosines)), times * (even @ (factors * sines)))
        system = [
            factor.unexplained(np.concatenate([slope, part[None]]), count).reshape(
                len(slope) + 1, -1
            )
            for factor, slope, part, count in zip(
                self._factors, slopes, samples.parts, (size, size - 1), strict=True
            )
        ]
        *design, residual = np.hstack(system)
        return np.linalg.lstsq(np.transpose(design), residual)[0]

    def _coefficients(self, size: int) -> tuple[Floats, Floats]:
        cosines = self._factors[0].solve(size)
        sines = np.zeros_like(cosines)
        if size > 1:
            sines[1:] = self._factors[1].solve(size - 1)
        return cosines, sines
