"""A torus that is only good enough to draw: the search's stages, with quicker checks."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..dynamics.maps import SymplecticMap
from ..numerics.series import even_points
from ..observable import Observable
from ..tori.basis import in_reduced_basis
from ..tori.checks import is_minimal
from ..tori.slices import StateFunction
from ..tori.torus import Torus
from ..trajectory import Fate
from .fit.sparse import fit_sparse
from .frequencies.fft_peaks import windowed_spectrum
from .frequencies.zoom import sharpened
from .label.relations import explaining_labelling
from .spectrum import reduce_labelling

_HELD_OUT = 0.1  # of the samples, at their end
_CHECKED = 64  # states, at most, in each check
_FLOWN = 4  # points of the torus, which together cost about a quarter of the orbit at most
_FLOWN_SHARE = 16  # each for so many times fewer iterates than the orbit has
_MOST_FLOWN = 48  # iterates; over more, the drift along the torus is too far to follow in a step
_PIXELS_OFF_ORBIT = 1.5  # the errors at both ends of a flight are in that miss
_LONGEST_CHAIN = 24  # the islands of a longer one are too small to see
_SPARE = 4  # the fit aims so many times below the allowed miss, since that is its worst point's
_NUDGE = 1e-7  # of the observable's spread
_CONSTANT = 1e-10  # of that spread; a coordinate that moves less has only rounding in it


def sketched_torus(system: SymplecticMap, states: Floats, pixels: StateFunction) -> Torus | None:
    """Fit a torus to an orbit, as closely as a picture needs.

    Parameters
    ----------
    system
        The map.
    states
        Successive states (N, n) of the orbit.
    pixels
        Continuous coordinates of states in the picture, in pixels.

    Returns
    -------
    Torus or None
        One that predicts, to about a pixel, both states of the orbit that it was not fitted to and
        the orbits of other points of its own. That is far too little for a verdict.
    """
    observable = system.observable(states)
    values = observable.observe(states)
    spread = float(np.linalg.norm(values.std(axis=0)))
    if not spread:
        return None
    target = 1 / (_SPARE * _magnification(values, _NUDGE * spread, observable, pixels))
    spectrum = sharpened(windowed_spectrum(values), values)
    # A planar orbit of a spatial system has only the angles of a planar one.
    moving = int(np.sum(np.ptp(states, axis=0) > _CONSTANT * spread))
    labelling = explaining_labelling(spectrum, min(3, max(1, moving // 2)), _LONGEST_CHAIN)
    if labelling is None:
        return None
    fit = fit_sparse(values, reduce_labelling(labelling), _HELD_OUT, target, lambda *_: None)
    torus, _ = in_reduced_basis(fit.torus)
    torus = replace(torus, metadata={"observable": observable.to_dict()})
    is_good = (
        _miss_on_orbit(torus, states, pixels) < 1
        and is_minimal(torus, fit.held_out_error)
        and _miss_off_orbit(system, torus, len(states), pixels) < _PIXELS_OFF_ORBIT
    )
    return torus if is_good else None


def _magnification(
    values: Floats, nudge: float, observable: Observable, pixels: StateFunction
) -> float:
    """The most pixels that a unit error of the observable moves a typical point."""
    some = values[:: max(1, len(values) // _CHECKED)]
    size = values.shape[1]
    nudged = some + nudge * np.eye(size + 1, size, -1)[:, None]
    places = pixels(observable.invert(nudged.reshape(-1, size))).reshape(size + 1, len(some), -1)
    moves = np.linalg.norm(places[1:] - places[0], axis=2).max(axis=0)
    return float(np.median(np.nan_to_num(moves))) / nudge or 1.0


def _miss_on_orbit(torus: Torus, states: Floats, pixels: StateFunction) -> float:
    """The worst, at states of which half are among the held-out ones."""
    last = len(states) // torus.period - 1
    count = max(2, _CHECKED // torus.period)
    spans = [np.linspace(first, last, count) for first in (0, (1 - _HELD_OUT) * last + 1)]
    cycles = np.unique(np.minimum(spans, last).astype(np.int64))
    angles = np.outer(cycles, torus.rotation_vector)
    islands = np.arange(torus.period)
    predicted = np.stack([torus.states(angles, island) for island in islands.tolist()], axis=1)
    return _worst_gap(predicted, states[cycles[:, None] * torus.period + islands], pixels)


def _miss_off_orbit(
    system: SymplecticMap, torus: Torus, length: int, pixels: StateFunction
) -> float:
    """Near a resonance an orbit keeps to a few strands, and the fit may be wrong between them."""
    cycles = max(1, min(length // _FLOWN_SHARE, _MOST_FLOWN) // torus.period)
    origins = even_points(_FLOWN, torus.dimension)
    batch = system.orbits(torus.states(origins), cycles * torus.period + 1)
    if (batch.fates != Fate.BOUNDED).any():
        return np.inf
    seen = np.unique(np.linspace(1, cycles, _CHECKED // _FLOWN).astype(np.int64))
    angles = origins[:, None] + np.outer(seen, torus.rotation_vector)
    flown = batch.states[:, seen * torus.period]
    # A drift along the torus moves no curve, so the angles follow it.
    misses = torus.observable.observe(flown) - torus.evaluate(angles)
    angles += np.einsum("...ij,...j->...i", np.linalg.pinv(torus.derivative(angles)), misses)
    return _worst_gap(torus.states(angles), flown, pixels)


def _worst_gap(first: Floats, second: Floats, pixels: StateFunction) -> float:
    size = first.shape[-1]
    here, there = np.split(
        pixels(np.vstack([first.reshape(-1, size), second.reshape(-1, size)])), 2
    )
    return float(np.linalg.norm(here - there, axis=1).max())
