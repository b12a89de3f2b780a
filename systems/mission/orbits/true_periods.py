"""The periods of a torus's angles in the flow, which its map knows only up to whole turns."""

import math

import numpy as np

from ....core.numerics.series import even_points
from ...bodies.osculating import orbited_body
from .extrusion import Extrusion

# Along each angle, by their number. Only the strongest line is wanted, so a coarse grid will do.
_POINTS_AN_ANGLE = {1: 32, 2: 12}
_FEWEST_POINTS = 7
# In time, over one iterate. Several a turn keep the strongest line from being aliased.
_SAMPLES_A_TURN = 6
_FEWEST_SAMPLES = 32
_MOST_SAMPLES = 4096
_LAP_POINTS = 128  # of the torus, over which a lap's time is a mean
_SAMPLES_A_LAP = 48  # so that no step goes half way round a body, which would miscount the laps


def true_periods(extrusion: Extrusion) -> list[float | None]:
    """In the flow's time: for each angle, that of its strongest line in the spectrum of position.

    An angle with rotation ω has lines at ω + n turns, for whole n. One that stands still has None.
    """
    torus = extrusion.torus
    shape = (_POINTS_AN_ANGLE.get(torus.dimension, _FEWEST_POINTS),) * torus.dimension
    theta = np.indices(shape).reshape(torus.dimension, -1).T / shape
    count = _sample_count(extrusion)
    shares = np.arange(count) / count
    islands = [extrusion.iterate(theta, shares, j)[1][..., :3] for j in range(torus.period)]
    positions = np.concatenate(islands)
    elapsed = np.arange(len(positions)) / len(positions)
    periods = []
    for angle, rotation in zip(theta.T, torus.rotation_vector.tolist(), strict=True):
        # This angle's first harmonic, less its known rotation, is periodic in time.
        harmonic = np.exp(-2j * np.pi * angle) @ positions
        lines = np.fft.fft(harmonic * np.exp(-2j * np.pi * rotation * elapsed)[:, None], axis=0)
        whole = np.fft.fftfreq(len(lines), 1 / len(lines))[np.linalg.norm(lines, axis=1).argmax()]
        turns = abs(rotation + round(float(whole)))
        periods.append(extrusion.iterate_time * torus.period / turns if turns else None)
    return periods


def _sample_count(extrusion: Extrusion) -> int:
    theta = np.arange(4)[:, None] * extrusion.torus.rotation_vector
    pace = extrusion.flow.pace(extrusion.iterate(theta, np.linspace(0, 1, 65))[1]).mean()
    turns = pace * extrusion.iterate_time / (2 * math.pi)
    return int(np.clip(_SAMPLES_A_TURN * turns, _FEWEST_SAMPLES, _MOST_SAMPLES))


def mean_lap(extrusion: Extrusion) -> tuple[int, float] | None:
    """The body that the orbit circles, the smaller if both, and the mean time of a lap."""
    torus = extrusion.torus
    frame = extrusion.frame
    theta = even_points(_LAP_POINTS, torus.dimension)
    shares = np.linspace(0, 1, _SAMPLES_A_LAP * _sample_count(extrusion) // _SAMPLES_A_TURN)
    paths = [extrusion.iterate(theta, shares, island)[1] for island in range(torus.period)]
    for body in (1, 0):
        places = (np.array(paths)[..., :2] - frame.body_states[body, :2]) @ [1, 1j]
        turns = np.angle(places[:, 1:] / places[:, :-1]).sum(axis=1) / (2 * math.pi)
        # An orbit that only swings to and fro turns as much one way as the other.
        if turns.min() * turns.max() > 0:
            return body, extrusion.iterate_time / abs(float(turns.mean()))
    return None


def central_body(extrusion: Extrusion) -> int:
    """The one that the orbit goes round. A quasi-satellite's is the smaller, which it circles."""
    start = extrusion.torus.states(np.zeros(extrusion.torus.dimension))
    if orbited_body(extrusion.frame, extrusion.section.lift(start), extrusion.start_time()):
        return 1
    lap = mean_lap(extrusion)
    return lap[0] if lap else 0
