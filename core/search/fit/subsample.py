"""Fitting a very long trajectory on every n-th sample.

A long span is what separates nearly resonant modes; a few samples a mode are enough to fit them,
and transforms that outgrow the processor's cache are slow.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...numerics.series import wrapped
from ..spectrum import Labelling
from .layout import Fit

_ENOUGH_SAMPLES = 100_000  # their transforms still fit in the processor's cache
_LEAST_STRIDE = 3  # a smaller saving is not worth the risk of fitting twice
_SAMPLES_A_MODE = 8  # with fewer, the fit may have been short of samples
_ACCURATE = 1e-6  # of the extent; a rougher fit is made again on all the samples


def fit_subsampled(
    values: Floats, labelling: Labelling, fit: Callable[[Floats, Labelling], Fit]
) -> Fit:
    """`fit` on a subsample where that is as good, and otherwise on all of `values`."""
    period = labelling.period
    cycles = len(values) // period
    longest = cycles // _ENOUGH_SAMPLES
    if longest >= _LEAST_STRIDE:
        strides = range(longest, longest // 2, -1)
        stride = next((s for s in strides if _keeps_peaks_apart(labelling, s, cycles)), 1)
        if stride > 1:
            rows = values[: cycles * period].reshape(cycles, period, -1)[::stride]
            faster = replace(labelling, rotation_vector=stride * labelling.rotation_vector)
            found = fit(rows.reshape(-1, values.shape[1]), faster)
            torus = replace(found.torus, rotation_vector=found.torus.rotation_vector / stride)
            is_sparse = _SAMPLES_A_MODE * torus.n_modes < len(rows)
            if is_sparse and found.held_out_error < _ACCURATE * torus.extent:
                return replace(found, torus=torus)
    return fit(values, labelling)


def _keeps_peaks_apart(labelling: Labelling, stride: int, cycles: int) -> bool:
    """Whether no two labelled modes, or mirror images, alias to within two bins of each other."""
    both = np.unique(np.vstack([labelling.wavenumbers, -labelling.wavenumbers]), axis=0)
    aliases = np.sort(wrapped(stride * both @ labelling.rotation_vector))
    return bool(np.diff(aliases, append=aliases[0] + 1).min() * cycles / stride > 2)
