"""An invariant torus, or a chain of them: one face over its two representations."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Arrays, Complexes, Floats, Integers
from ..dynamics.maps import SymplecticMap
from ..errors import InputError, finite_array, whole_number
from ..files.archive import read_archive
from ..files.atomic import PathLike, atomic_file
from ..notebook import Tabulated
from ..observable import Observable
from ..phrases import count_text
from ..units import entries_text
from . import torus_file
from .fourier_series import FourierSeries
from .nearest_angles import NearestAngles
from .representation import Representation
from .rotation_error import rotation_errors, stored_number
from .stations import Stations

# Of the extent: how far off a state may be by default, and still count as on the torus.
_LEAST_ALLOWANCE = 1e-6  # so that a state which was printed to nine digits passes
_ALLOWANCE_IF_UNKNOWN = 1e-3
_WORST_OVER_RMS = {"invariance": 100.0, "noise": 10.0}  # a fit's error gathers at a few places
_STATES_AT_ONCE = 256  # so that a refusal comes quickly


@dataclass(frozen=True, eq=False, repr=False)
class Torus(Tabulated):
    """An invariant torus S of a map, or a chain of p such islands S_j.

    Angles θ are in turns. S_0(0) is the start of the search. The map takes S_j(θ) to S_(j+1)(θ),
    and the last island to S_0(θ + ω). The series is of the *observable* h, which is the state with
    each of its angles drawn as a cosine and a sine.

    Attributes
    ----------
    rotation_vector : ndarray (d,)
        ω, in turns a cycle of the islands.
    wavenumbers : ndarray (M, d)
    coefficients : ndarray (p, M, D)
        h(S_j(θ)) = Σ_m coefficients[j, m] exp(2πi wavenumbers[m]·θ).
    metadata : dict
        The system, its parameters, the start, the settings and the residuals.
    stations : object or None
        A torus from Newton's method is held as a series at each of these patch points, and is
        evaluated from them. Its `wavenumbers` and `coefficients` are then only an outline, good for
        pictures.

    Examples
    --------
    >>> system = ts.make_system("standard-map", k=[0.5])
    >>> torus = ts.find_torus(system, [0.1, 0.3]).torus
    >>> torus.dimension, torus.period
    (1, 1)
    >>> torus.states([[0.0]]).round(6)
    array([[0.1, 0.3]])
    >>> torus.angles_of(torus.states([[0.25], [0.5]])).round(6)
    array([[0.25],
           [0.5 ]])
    """

    rotation_vector: Floats
    wavenumbers: Integers
    coefficients: Complexes
    metadata: dict[str, Any] = field(default_factory=dict)
    stations: Stations | None = None

    @property
    def dimension(self) -> int:
        """d, the number of angles."""
        return len(self.rotation_vector)

    @property
    def period(self) -> int:
        """p, the number of islands."""
        return len(self.coefficients)

    @property
    def n_modes(self) -> int:
        """The number of terms in its series."""
        return len(self.representation.wavenumbers)

    @property
    def extent(self) -> float:
        """The RMS distance of h from the centre of its island."""
        moving = self.wavenumbers.any(axis=1)
        return float(np.sqrt(np.sum(np.abs(self.coefficients[:, moving]) ** 2) / self.period))

    @property
    def rotation_errors(self) -> Floats:
        """The likely error of each entry of `rotation_vector`, in turns."""
        return rotation_errors(self._outline, self.metadata)

    @property
    def observable(self) -> Observable:
        """h, which also turns its values back into states."""
        stored = self.metadata.get("observable")
        return Observable.from_dict(stored) if stored else Observable(self.coefficients.shape[2])

    @property
    def representation(self) -> Representation:
        """What it is evaluated from, and stored as. This is not public."""
        return self.stations or self._outline

    def states(self, theta: ArrayLike, island: int = 0) -> Floats:
        """Return the system's states at some angles.

        Parameters
        ----------
        theta : array_like (..., d)
            In turns. Give a 1-torus its last axis too, as in ``[[0.1], [0.2]]``. It may be left
            out, but then ``[0.1]`` is one point and ``[0.1, 0.2]`` is a list of two.
        island : int, default 0

        Returns
        -------
        ndarray (..., n)
        """
        return self.observable.invert(self.evaluate(theta, island))

    def angles_of(
        self, states: ArrayLike, island: int = 0, *, tolerance: float | None = None
    ) -> Floats:
        """Return the angles of states on the torus. This is the inverse of `states`.

        Parameters
        ----------
        states : array_like (..., n)
        island : int, default 0
        tolerance : float, optional
            How far a state may be from the torus, as a share of its `extent`. The default is 100
            times the torus's own error, and at least 1e-6. With ``numpy.inf``, any state gets the
            angles of the nearest point that is found.

        Returns
        -------
        ndarray (..., d)
            In turns, from 0 to 1.

        Raises
        ------
        InputError
            If a state is off the torus. The message says which, and how far.
        """
        given = finite_array("the states", states)
        size = self.observable.state_size
        if given.shape[-1:] != (size,):
            wanted = count_text(size, "value")
            raise InputError(f"a state of this torus has {wanted}, not shape {given.shape}")
        allowed = self._allowance if tolerance is None else tolerance
        if not isinstance(allowed, Real) or not allowed > 0:
            raise InputError("the tolerance must be a positive number")
        allowed = float(allowed)
        points = self.observable.observe(given.reshape(-1, size))
        nearest = NearestAngles(self.representation, self._outline, self._island(island))
        theta = np.empty((len(points), self.dimension))
        extent = self.extent
        for first in range(0, len(points), _STATES_AT_ONCE):
            rows = slice(first, first + _STATES_AT_ONCE)
            theta[rows], gaps = nearest.of(points[rows], min(allowed, self._allowance) * extent)
            if len(off := np.flatnonzero(gaps > allowed * extent)):
                which = "the state" if given.ndim == 1 else f"state {first + off[0]}"
                where = f"island {island} of the torus" if self.period > 1 else "the torus"
                raise InputError(
                    f"{which} is off {where} by {gaps[off[0]] / extent:.1e} of its extent, "
                    f"and the tolerance is {allowed:.1e}"
                )
        return theta.reshape(*given.shape[:-1], self.dimension)

    def evaluate(self, theta: ArrayLike, island: int = 0) -> Floats:
        """Return the observable h, as (..., D). The parameters are those of `states`."""
        return self.representation.evaluate(self._angles(theta), self._island(island))

    def derivative(self, theta: ArrayLike, island: int = 0) -> Floats:
        """Return ∂h/∂θ a turn, as (..., D, d). The parameters are those of `states`."""
        return self.representation.derivative(self._angles(theta), self._island(island))

    def grid(
        self, shape: Sequence[int], origin: ArrayLike | None = None, island: int = 0
    ) -> Floats:
        """Return the observable h on a regular grid of angles, by FFT where that can be done.

        Parameters
        ----------
        shape : sequence of d ints
            The grid is θ = origin + index / shape. An axis of length 1 gives a slice.
        origin : array_like (d,), default 0
        island : int, default 0

        Returns
        -------
        ndarray (*shape, D)
        """
        if len(shape) != self.dimension:
            wanted = count_text(self.dimension, "size")
            raise InputError(f"the grid needs {wanted}, not {len(shape)}")
        shape = tuple(whole_number("a grid size", size, 1, 1 << 24) for size in shape)
        corner = np.zeros(self.dimension) if origin is None else self._angles(origin)
        corner = corner.reshape(self.dimension)
        return self.representation.grid(shape, corner, self._island(island))

    def save(self, path: PathLike) -> None:
        """Write the torus file (.npz) at `path`, atomically."""
        with atomic_file(path) as stream:
            np.savez(stream, allow_pickle=False, **torus_to_arrays(self))

    @classmethod
    def load(cls, path: PathLike) -> "Torus":
        """Read the torus file at `path`, of this or any earlier release."""
        arrays = read_archive(path, "a torus file", torus_file.MAX_BYTES)
        return torus_from_arrays(arrays, str(path), _shipped_system)

    def __repr__(self) -> str:
        return (
            f"Torus(rotation_vector={self.rotation_vector.tolist()}, period={self.period}, "
            f"n_modes={self.n_modes})"
        )

    def _table_rows(self) -> dict[str, object]:
        return {
            "system": self.metadata.get("system") or "samples",
            "dimension": self.dimension,
            "islands": self.period,
            "rotation vector": entries_text(self.rotation_vector, self.rotation_errors),
            "modes": self.n_modes,
            "error / extent": f"{error:.1e}" if (error := self._residual("invariance")) else None,
        }

    @property
    def _outline(self) -> FourierSeries:
        return FourierSeries(self.wavenumbers, self.coefficients)

    @property
    def _allowance(self) -> float:
        errors = [factor * self._residual(name) for name, factor in _WORST_OVER_RMS.items()]
        return max(_LEAST_ALLOWANCE, *errors) if any(errors) else _ALLOWANCE_IF_UNKNOWN

    def _residual(self, name: str) -> float:
        return stored_number((self.metadata.get("residuals") or {}).get(name))

    def _island(self, island: int) -> int:
        return whole_number("island", island, 0, self.period - 1)

    def _angles(self, theta: ArrayLike) -> Floats:
        angles = finite_array("theta", theta)
        if self.dimension == 1 and angles.shape[-1:] != (1,):
            angles = angles[..., None]
        if angles.shape[-1:] != (self.dimension,):
            raise InputError(f"theta needs {self.dimension} angles a point, not {angles.shape}")
        return angles % 1


def torus_to_arrays(torus: Torus) -> Arrays:
    """The arrays of the torus file, for files and messages that embed one."""
    outline = FourierSeries(torus.wavenumbers, torus.coefficients)
    return torus_file.encode(torus.rotation_vector, torus.representation, outline, torus.metadata)


def torus_from_arrays(
    arrays: Mapping[str, NDArray[Any]], source: str, make_system: Callable[..., SymplecticMap]
) -> Torus:
    """The checked inverse of `torus_to_arrays`; `source` names the arrays in messages.

    Stations are handed the flow of the system that `make_system` makes of the metadata.
    """
    torus = Torus(*torus_file.decode(arrays, source))
    if torus.stations is None:
        return torus
    try:
        parameters = torus.metadata.get("parameters") or {}
        system = make_system(torus.metadata.get("system"), **parameters)
    except InputError:  # its frequencies and its outline can still be read
        return torus
    return replace(torus, stations=replace(torus.stations, section=system.section))


def _shipped_system(name: str, /, **parameters: Any) -> SymplecticMap:
    """`Torus.load` is given only a path. This is the one place where the core calls upward."""
    from ... import make_system

    return make_system(name, **parameters)
