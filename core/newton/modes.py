"""The centre modes of a periodic orbit: the small oscillations about it that grow into tori."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Complexes
from .correction import closing_matrix, shift_matrix
from .mesh import TorusMesh, resampled
from .shooting import Loop, chained

_ON_CIRCLE = 1e-4  # how far rounding may move a multiplier off the unit circle
_MOST_MODE_POINTS = 45  # the eigenproblem is dense, and a guess need not be finer


@dataclass(frozen=True, eq=False)
class Mode:
    """Its turns a period, in (0, 1/2), and its vector at each station and point."""

    turn: float
    vectors: Complexes


def centre_multipliers(loop: Loop) -> list[complex]:
    """One of each pair on the unit circle."""
    return [v for v in loop.multipliers.tolist() if v.imag > 0 and abs(abs(v) - 1) < _ON_CIRCLE]


def centre_modes(mesh: TorusMesh) -> list[Mode]:
    """Those of a periodic orbit, the one that most keeps out of the last coordinate first."""
    loop = Loop(mesh.flow, mesh.grid[:, 0, 0], mesh.times / mesh.period, mesh.period)
    values, vectors = np.linalg.eig(chained(loop.segments[1]))
    chosen = [int(np.abs(values - value).argmin()) for value in centre_multipliers(loop)]
    chosen.sort(key=lambda index: np.abs(vectors[[len(values) // 2 - 1, -1], index]).sum())
    return [_mode(mesh, values[index], vectors[None, None, :, index]) for index in chosen]


def forced_mode(mesh: TorusMesh, unforced: Mode) -> Mode | None:
    """What has become of an orbit's mode on its forced counterpart; None if it is a centre no more.

    Every eigenvalue has copies turned by multiples of the rotation. The smoothest is taken.
    """
    count = min(mesh.shape[0], _MOST_MODE_POINTS)
    monodromies = chained(mesh.regridded((count, 1)).segments[1])[:, 0]
    back = np.kron(shift_matrix(count, -mesh.rotation[0]), np.eye(monodromies.shape[-1]))
    values, vectors = np.linalg.eig(back @ closing_matrix(monodromies, np.zeros((count, count))))
    vectors = vectors.T.reshape(len(values), count, 1, -1)
    # A mode's symplectic product with its own conjugate is zero for every other mode.
    dual = mesh.flow.symplectic_form() @ unforced.vectors[0, 0, 0].conj()
    best = int(np.abs(vectors.mean(axis=(1, 2)) @ dual).argmax())
    if abs(abs(values[best]) - 1) > 100 * _ON_CIRCLE:
        return None
    parts = resampled(np.array([vectors[best].real, vectors[best].imag]), mesh.shape)
    return _mode(mesh, values[best], parts[0] + 1j * parts[1])


def _mode(mesh: TorusMesh, value: complex, first: np.ndarray) -> Mode:
    vectors = [first / np.abs(first).max()]
    for jacobians in mesh.segments[1][:-1]:
        vectors.append(np.einsum("...ij,...j->...i", jacobians, vectors[-1]))
    return Mode(float(np.angle(value)) / (2 * np.pi), np.array(vectors))


def displaced(mesh: TorusMesh, mode: Mode, size: float) -> TorusMesh:
    wave = np.exp(2j * np.pi * np.arange(mesh.shape[1]) / mesh.shape[1])[:, None]
    return replace(mesh, grid=mesh.grid + size * np.real(mode.vectors * wave))
