"""The fit of noisy samples: unweighted, with only the modes that stand above the noise."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Complexes, Floats, Integers
from ...numerics.series import wavenumber_box, wrapped
from ...numerics.waves import Waves, pack, unpack, wave_sizes
from ..frequencies.amplitudes import solve_waves
from ..frequencies.lines import separate
from ..noise import WhiteNoise, coloured_power, power_beyond_rounding
from ..spectrum import Labelling
from .layout import Fit, NoiseBudget, assemble_fit, split_samples
from .phase_drift import CosineSeries, PhaseDrift

_MAX_ROUNDS = 20  # a guard: the modes above the noise run out well before
_MOST_PAIRS = 600  # its solve is dense
_SAMPLES_A_PAIR = 8  # so that the modes take up little of the noise
_LONGER = 8  # a rotation vector holds its phase over this many times the samples that gave it
_MOST_CANDIDATES = 6 * _MOST_PAIRS  # the shortest; telling them apart costs their number squared
_ABOVE_SIDE_LOBES = 0.05  # the power of an unwindowed line's first side lobe, over its own


def fit_noisy(
    values: Floats,
    seed: Labelling,
    held_out: float,
    rounding: Floats,
    checkpoint: Callable[[], None],
) -> Fit:
    """Fit `values`, whose columns were rounded to the steps `rounding`, and gauge their noise."""
    rows, fitted = split_samples(values, seed.period, held_out)
    rotation = seed.rotation_vector
    length = seed.peaks.length // seed.period
    while True:
        length = min(fitted, _LONGER * length | 1)
        series, faint = _grow(rows[:length], rotation, seed.wavenumbers, checkpoint)
        rotation = series.rotation_vector
        if length == fitted:
            break
    later = len(rows) - fitted
    waves = Waves(fitted + 2 * later, series.cosines.shape[1])
    model = unpack(waves.synthesize(series.frequencies, series.cosines, series.sines))
    misses = rows - model[later:, : rows.shape[1]]
    amplitudes = (series.cosines - 1j * series.sines)[:, : rows.shape[1]]
    fit = assemble_fit(
        rotation,
        series.wavenumbers,
        amplitudes,
        seed.period,
        fitted // 2,
        rows[fitted:],
        misses[fitted:],
    )

    misses = misses.reshape(-1, values.shape[1])
    modes = fit.torus.n_modes
    noise = WhiteNoise.like(misses[: fitted * seed.period])
    # Each coefficient takes up its share of the noise, and each frequency three shares at the end.
    # Two shares more stand for a mode that is just too faint to see.
    shares = noise.power * (modes + 2) + 3 * noise.variances.max() * seed.dimension
    absorbed = shares / (fitted - modes)
    expected = (noise.power + 2 * absorbed) * noise.ceiling(1, later * seed.period / 2)
    coloured = coloured_power(misses)
    missed = max(coloured, faint / seed.period, fit.held_out_error**2 - expected)
    if rounding.any():
        parts = misses, misses[fitted * seed.period :]
        missed = min(missed, max(power_beyond_rounding(part, rounding) for part in parts))
    white = max(0.0, noise.power - min(coloured, missed))
    return replace(fit, budget=NoiseBudget(*np.sqrt([white, absorbed, missed]).tolist()))


def _grow(
    rows: Floats, rotation: Floats, wavenumbers: Integers, checkpoint: Callable[[], None]
) -> tuple[CosineSeries, float]:
    """The series, and the power of the modes around it that are too faint to admit singly."""
    length = len(rows)
    signal = pack(rows)
    waves = Waves(length, 2 * len(signal))
    drift = PhaseDrift(waves, np.full(length, 1 / length))
    capacity = min(_MOST_PAIRS, length // _SAMPLES_A_PAIR + 1)

    def usable(wavenumbers: Integers) -> Integers:
        """Of two modes at one frequency, or of ±k, the earlier."""
        return wavenumbers[separate(wrapped(wavenumbers @ rotation), length)]

    def solve() -> tuple[CosineSeries, Complexes]:
        parts, residual = solve_waves(waves, signal, wrapped(wavenumbers @ rotation), passes=1)
        return CosineSeries(rotation, wavenumbers, *parts), residual

    wavenumbers = usable(np.vstack([0 * wavenumbers[:1], wavenumbers]))[:capacity]
    faint = 0.0
    steps = wavenumber_box([2 if len(rotation) < 3 else 1] * len(rotation))
    for _ in range(_MAX_ROUNDS):
        checkpoint()
        for _ in range(2):
            rotation = rotation + drift.rotation_step(*solve())
        series, residual = solve()
        # Twice the strong modes too, since a symmetry may leave out every other one.
        shifts = np.vstack([steps, 2 * wavenumbers[1:4], -2 * wavenumbers[1:4]])
        around = np.unique((wavenumbers[:, None] + shifts).reshape(-1, len(rotation)), axis=0)
        around = around[np.argsort(np.abs(around).sum(axis=1), kind="stable")][:_MOST_CANDIDATES]
        around = usable(np.vstack([wavenumbers, around]))[len(usable(wavenumbers)) :]
        if not len(around):
            break
        noise = WhiteNoise.like(unpack(residual))
        powers = wave_sizes(*waves.project(wrapped(around @ rotation), residual)) ** 2 / length
        called = np.flatnonzero(powers > noise.power * noise.ceiling(len(around), surprise=0))
        # A strong mode's side lobes would call for its neighbours in frequency.
        called = called[powers[called] > _ABOVE_SIDE_LOBES * powers.max()]
        called = called[: capacity - len(wavenumbers)]
        usual = noise.power * noise.ceiling(1, len(around), surprise=1)
        faint = 2 * max(0.0, float(np.sum(powers - usual))) / length
        if not len(called):
            return series, faint
        wavenumbers = np.vstack([wavenumbers, around[called]])
    return solve()[0], faint
