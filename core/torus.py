"""A Fourier parameterization of an invariant torus, or of a chain of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Complexes, Floats, Integers
from .errors import InputError, finite_array, whole_number
from .formats import torus_file
from .formats.archive import read_archive
from .formats.atomic import PathLike, atomic_file
from .observable import Observable

_TERMS_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False, repr=False)
class Torus:
    """h(S_j(θ)) = Σ_m coefficients[j, m] exp(2πi wavenumbers[m]·θ), with θ in turns.

    S_0(0) is the start. The map takes S_j(θ) to S_(j+1)(θ), and the last island to S_0(θ + ω).
    """

    rotation_vector: Floats
    wavenumbers: Integers
    coefficients: Complexes
    metadata: dict[str, Any] = field(default_factory=dict)

    @property
    def dimension(self) -> int:
        return len(self.rotation_vector)

    @property
    def period(self) -> int:
        return len(self.coefficients)

    @property
    def n_modes(self) -> int:
        return len(self.wavenumbers)

    @property
    def extent(self) -> float:
        """The RMS distance of h from the centre of its island."""
        moving = self.wavenumbers.any(axis=1)
        return float(np.sqrt(np.sum(np.abs(self.coefficients[:, moving]) ** 2) / self.period))

    @property
    def observable(self) -> Observable:
        stored = self.metadata.get("observable")
        return Observable.from_dict(stored) if stored else Observable(self.coefficients.shape[2])

    def evaluate(self, theta: ArrayLike, island: int = 0) -> Floats:
        """The observable h at angles (..., d); the result is (..., D)."""
        return self._sum_series(theta, self._island(island))

    def derivative(self, theta: ArrayLike, island: int = 0) -> Floats:
        """∂h/∂θ at angles (..., d); the result is (..., D, d)."""
        terms = 2j * np.pi * self._island(island)[:, :, None] * self.wavenumbers[:, None, :]
        flat = self._sum_series(theta, terms.reshape(self.n_modes, -1))
        return flat.reshape(*flat.shape[:-1], -1, self.dimension)

    def states(self, theta: ArrayLike, island: int = 0) -> Floats:
        """The system's states at angles (..., d)."""
        return self.observable.invert(self.evaluate(theta, island))

    def grid(
        self, shape: Sequence[int], origin: ArrayLike | None = None, island: int = 0
    ) -> Floats:
        """h at θ = origin + index / shape, by FFT; the result is (*shape, D).

        An axis of length 1 gives the slice at that angle of `origin`.
        """
        if len(shape) != self.dimension:
            raise InputError(f"the grid needs {self.dimension} sizes, not {len(shape)}")
        shape = tuple(whole_number("a grid size", size, 1, 1 << 24) for size in shape)
        terms = self._island(island)
        if origin is not None:
            turns = self.wavenumbers @ self._angles(origin).reshape(self.dimension)
            terms = terms * np.exp(2j * np.pi * turns)[:, None]
        # Wavenumbers equal modulo the grid size take equal values on it, so folding is exact.
        folded = np.zeros((*shape, terms.shape[1]), dtype=np.complex128)
        np.add.at(folded, tuple((self.wavenumbers % shape).T), terms)
        return np.fft.ifftn(folded, axes=range(self.dimension), norm="forward").real

    def save(self, path: PathLike) -> None:
        """Write the torus file, atomically."""
        with atomic_file(path) as stream:
            np.savez(stream, allow_pickle=False, **torus_to_arrays(self))

    @classmethod
    def load(cls, path: PathLike) -> "Torus":
        """Read a torus file of this or any earlier release."""
        arrays = read_archive(path, "a torus file", torus_file.MAX_BYTES)
        return torus_from_arrays(arrays, str(path))

    def __repr__(self) -> str:
        return (
            f"Torus(rotation_vector={self.rotation_vector.tolist()}, period={self.period}, "
            f"n_modes={self.n_modes})"
        )

    def _island(self, island: int) -> Complexes:
        return self.coefficients[whole_number("island", island, 0, self.period - 1)]

    def _angles(self, theta: ArrayLike) -> Floats:
        angles = finite_array("theta", theta)
        if self.dimension == 1 and angles.shape[-1:] != (1,):
            angles = angles[..., None]
        if angles.shape[-1:] != (self.dimension,):
            raise InputError(f"theta needs {self.dimension} angles a point, not {angles.shape}")
        return angles % 1

    def _sum_series(self, theta: ArrayLike, terms: Complexes) -> Floats:
        angles = self._angles(theta)
        points = angles.reshape(-1, self.dimension)
        # One exponential for each distinct wavenumber of an axis, not for each mode.
        axes = [np.unique(column, return_inverse=True) for column in self.wavenumbers.T]
        values = np.empty((len(points), terms.shape[1]))
        rows = max(1, _TERMS_AT_ONCE // self.n_modes)
        for first in range(0, len(points), rows):
            block = points[first : first + rows]
            waves = np.ones((self.n_modes, len(block)), dtype=np.complex128)
            for axis, (distinct, position) in enumerate(axes):
                waves *= np.exp(2j * np.pi * np.outer(distinct, block[:, axis]))[position]
            values[first : first + rows] = (waves.T @ terms).real
        return values.reshape(*angles.shape[:-1], terms.shape[1])


def torus_to_arrays(torus: Torus) -> dict[str, NDArray[Any]]:
    """The arrays of the torus file, for files and messages that embed one."""
    return torus_file.encode(
        (torus.rotation_vector, torus.wavenumbers, torus.coefficients, torus.metadata)
    )


def torus_from_arrays(arrays: Mapping[str, NDArray[Any]], source: str) -> Torus:
    """The checked inverse of `torus_to_arrays`; `source` names the arrays in messages."""
    return Torus(*torus_file.decode(arrays, source))
