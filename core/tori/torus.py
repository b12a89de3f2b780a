"""A Fourier parameterization of an invariant torus, or of a chain of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import builder
from ..arrays import Arrays, Complexes, Floats, Integers
from ..dynamics.flow import Section
from ..dynamics.system import section_of
from ..errors import InputError, finite_array, whole_number
from ..files.archive import read_archive
from ..files.atomic import PathLike, atomic_file
from ..numerics.series import series_slopes, sum_series
from ..observable import Observable
from . import torus_file
from .stations import Stations


@dataclass(frozen=True, eq=False, repr=False)
class Torus:
    """h(S_j(θ)) = Σ_m coefficients[j, m] exp(2πi wavenumbers[m]·θ), with θ in turns.

    S_0(0) is the start. The map takes S_j(θ) to S_(j+1)(θ), and the last island to S_0(θ + ω).

    A torus found by Newton's method is held in `stations`, from which every method evaluates it.
    Its `wavenumbers` and `coefficients` are then only an outline, good for pictures.
    """

    rotation_vector: Floats
    wavenumbers: Integers
    coefficients: Complexes
    metadata: dict[str, Any] = field(default_factory=dict)
    stations: Stations | None = None

    @property
    def dimension(self) -> int:
        return len(self.rotation_vector)

    @property
    def period(self) -> int:
        return len(self.coefficients)

    @property
    def n_modes(self) -> int:
        return len((self.stations or self).wavenumbers)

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
        terms = self._island(island)
        angles = self._angles(theta)
        if self.stations:
            return self.stations.states(self._section.flow, angles, self._section.time)
        return sum_series(self.wavenumbers, terms, angles)

    def derivative(self, theta: ArrayLike, island: int = 0) -> Floats:
        """∂h/∂θ at angles (..., d); the result is (..., D, d)."""
        terms = self._island(island)
        angles = self._angles(theta)
        if self.stations:
            return self.stations.slopes(self._section.flow, angles, self._section.time)
        return series_slopes(self.wavenumbers, terms, angles)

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
        corner = np.zeros(self.dimension) if origin is None else self._angles(origin)
        corner = corner.reshape(self.dimension)
        if self.stations:
            return self.evaluate(corner + np.moveaxis(np.indices(shape), 0, -1) / shape, island)
        terms = self._island(island)
        if origin is not None:
            terms = terms * np.exp(2j * np.pi * (self.wavenumbers @ corner))[:, None]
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

    @cached_property
    def _section(self) -> Section:
        name = self.metadata.get("system")
        section = section_of(builder.make_system(name, **self.metadata.get("parameters") or {}))
        if section is None or len(section.flow.coordinates) != self.coefficients.shape[2]:
            raise InputError(f"the torus is damaged: its stations are not of a flow of {name}")
        return section


def torus_to_arrays(torus: Torus) -> Arrays:
    """The arrays of the torus file, for files and messages that embed one."""
    return torus_file.encode(
        (
            torus.rotation_vector,
            torus.wavenumbers,
            torus.coefficients,
            torus.metadata,
            torus.stations,
        )
    )


def torus_from_arrays(arrays: Mapping[str, NDArray[Any]], source: str) -> Torus:
    """The checked inverse of `torus_to_arrays`; `source` names the arrays in messages."""
    return Torus(*torus_file.decode(arrays, source))
