"""The frequency of an angle on a torus, exact and unaliased.

An angle that winds k times round the torus's own advances by k·ω turns a cycle, and some whole
turns. A rough count along the orbit is enough to settle those.
"""

import itertools
from collections.abc import Iterable

import numpy as np

from ..arrays import Complexes, Floats
from .torus import Torus

_POINTS_A_WAVE = 4
_FEWEST_POINTS = 256
_LONGEST_STEP = 0.3  # turns between points, beyond which an angle may have gone the other way
_LONGEST_VECTOR = 6  # a reduced basis leaves a free angle a short wavenumber
_WORST_ESTIMATE = 0.3  # turns a cycle; one that is further from every candidate settles nothing


def loops_of(torus: Torus, origin: Floats | None = None) -> list[Floats]:
    """The states along a closed line round each angle of the first island."""
    loops = []
    for axis, highest in enumerate(np.abs(torus.wavenumbers).max(axis=0).tolist()):
        shape = [1] * torus.dimension
        shape[axis] = max(_FEWEST_POINTS, _POINTS_A_WAVE * highest)
        values = torus.grid(shape, origin).reshape(shape[axis], -1)
        loops.append(torus.observable.invert(values))
    return loops


def first_states(torus: Torus, cycles: int) -> Floats:
    """Those of the torus's own orbit, in order."""
    theta = np.arange(cycles)[:, None] * torus.rotation_vector
    orbit = np.stack([torus.states(theta, island) for island in range(torus.period)], axis=1)
    return orbit.reshape(-1, orbit.shape[-1])


def short_vectors_across(known: Floats) -> Floats:
    """The whole turns of the torus's angles that turn none of the `known` ones, shortest first."""
    reach = range(-_LONGEST_VECTOR, _LONGEST_VECTOR + 1)
    box = np.array(list(itertools.product(reach, repeat=known.shape[1])), dtype=np.float64)
    across = box[~(box @ known.T).any(axis=1) & box.any(axis=1)]
    return across[np.argsort(np.abs(across).sum(axis=1), kind="stable")]


def free_directions(known: Floats) -> Floats:
    """A basis of those, as rows."""
    basis = np.empty((0, known.shape[1]))
    count = known.shape[1] - (np.linalg.matrix_rank(known) if len(known) else 0)
    for vector in short_vectors_across(known):
        if len(basis) == count:
            break
        if np.linalg.matrix_rank(longer := np.vstack([basis, vector])) > len(basis):
            basis = longer
    return basis


def turns_along(signal: Complexes) -> Floats:
    """How far the argument turns along the first axis; NaN where it moves too fast to follow."""
    steps = np.angle(signal[1:] * signal[:-1].conj()) / (2 * np.pi)
    is_followed = (np.abs(steps) < _LONGEST_STEP).all(axis=0) & signal.all(axis=0)
    return np.where(is_followed, steps.sum(axis=0), np.nan)


def windings(on_loops: Iterable[Complexes]) -> Floats:
    """Of a signal's argument round each loop: whole numbers, or NaN."""
    return np.rint([turns_along(np.append(signal, signal[0])) for signal in on_loops])


def advance(torus: Torus, wavenumber: Floats, estimate: float) -> float:
    """In turns a cycle: that of an angle with this `wavenumber` which is near the `estimate`.

    It is NaN if either is, or if none is near.
    """
    aliased = float(wavenumber @ torus.rotation_vector)
    exact = aliased + np.rint(estimate - aliased)
    return float(exact) if abs(exact - estimate) < _WORST_ESTIMATE else np.nan
