"""How errors grow beside a torus held at stations, and in which directions."""

import numpy as np

from ..arrays import Floats
from ..dynamics.flow import Flow
from ..search.classify.evidence import birkhoff_weights
from ..tori.stations import Stations
from .shooting import chained, paired_eigenvalues

# Growth slower than this a period cannot be told from a torus's shear in _PERIODS periods.
SLOWEST_GROWTH = 1.01
_SETTLING = 200  # periods that are left out of the average, while the axes turn into place
_PERIODS = 400
_SETTLED = 30.0  # e-foldings after which a vector has turned into the unstable direction


def monodromies(stations: Stations, flow: Flow, phases: Floats) -> Floats:
    """The Jacobian of a whole period from the first station, at each of `phases` (N, 2)."""
    return chained(flow.linearize(*stations.segments(flow, phases))[1])


def growth_factors(stations: Stations, flow: Flow) -> Floats:
    """The sizes of the multipliers over one period, largest first.

    On a torus they are the exponentials of Lyapunov's exponents, averaged along the rotation.
    """
    if len(stations.wavenumbers) == 1:
        factors = np.abs(paired_eigenvalues(monodromies(stations, flow, np.zeros((1, 2)))[0]))
    else:
        phases = np.arange(_SETTLING + _PERIODS)[:, None] * stations.rotation
        size = stations.coefficients.shape[2]
        axes = _oblique(size, size // 2)
        logarithms = []
        for matrix in monodromies(stations, flow, phases):
            axes, triangle = np.linalg.qr(matrix @ axes)
            logarithms.append(np.log(np.abs(triangle.diagonal())))
        factors = np.exp(birkhoff_weights(_PERIODS) @ np.array(logarithms[_SETTLING:]))
    growing = np.sort(factors)[::-1][: stations.coefficients.shape[2] // 2]
    growing[growing < SLOWEST_GROWTH] = 1.0
    return np.concatenate([growing, 1 / growing[::-1]])


def doubling_time(factors: Floats, period: float) -> float | None:
    return float(period * np.log(2) / np.log(factors[0])) if factors[0] > 1 else None


def departures(
    stations: Stations, flow: Flow, theta: Floats, time: float, growth: float, is_stable: bool
) -> Floats:
    """The unstable or the stable direction at each of the points θ (N, d) at `time`.

    Any vector turns into it when carried from the far past, or back from the far future. Each
    has unit length in position at the first station, less its steady `growth` since.
    """
    past, phases = stations.locate(flow, theta, time)
    count = min(int(_SETTLED / np.log(growth)) + 1, _SETTLING + _PERIODS)
    size = stations.coefficients.shape[2]
    vectors = np.tile(_oblique(size, 1), (len(phases), 1, 1))
    for lap in range(count - 1, -1, -1) if is_stable else range(-count, 0):
        matrices = monodromies(stations, flow, phases + lap * stations.rotation)
        vectors = np.linalg.solve(matrices, vectors) if is_stable else matrices @ vectors
        vectors /= np.linalg.norm(vectors[:, : size // 2], axis=1, keepdims=True)
    # One side of the torus is the same side all the way round.
    typical = np.linalg.svd(vectors[..., 0], full_matrices=False)[2][0]
    vectors *= np.sign(typical @ vectors)[..., None] * np.sign(typical[np.abs(typical).argmax()])
    states, clocks, spans = stations.segments(flow, phases)
    so_far = flow.linearize(states, clocks, np.clip(past - stations.times[:, None], 0, spans))[1]
    steady = growth ** (past / stations.period * (-1 if is_stable else 1))
    return (chained(so_far) @ vectors)[..., 0] / steady[:, None]


def _oblique(rows: int, columns: int) -> Floats:
    """Vectors that lie in no special subspace."""
    return np.cos(1.0 + np.arange(rows * columns) ** 2).reshape(rows, columns)
