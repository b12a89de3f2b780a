"""A map as the core sees it: a `System`, with a default for each further ability."""

import hashlib
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..observable import Observable
from ..trajectory import Fate, OrbitBatch, Trajectory
from .flow import STROBOSCOPIC, Section, Stroboscope

DEFAULT_TOLERANCE = 1e-11  # of R_KAM; rounding seldom allows much less
_DIFFERENCE_STEP = 1e-4  # with differences of the fourth order


class SymplecticMap(ABC):
    """The base of every map. `System` describes the abstract members.

    Attributes
    ----------
    fingerprint
        A digest of the equations, whatever the parameters; None if there is none.
    section
        How the map is cut from a flow, if it is.
    notes
        Remarks on how the map was defined, which each of its outcomes repeats.
    is_unproven
        Whether a search must check that the map is symplectic and exact, as with a user's.
    declared_form
        The symplectic form that its user has declared, for that check.
    default_tolerance
        The R_KAM that a search works toward.
    measures, frequency_names
        The numbers and the frequencies that `interpreted` may add to a torus, for tables.
    """

    name: str
    coordinates: tuple[str, ...]
    parameters: dict[str, Any]

    fingerprint: str | None = None
    section: Section | None = None
    notes: tuple[str, ...] = ()
    is_unproven: bool = False
    declared_form: Floats | None = None
    default_tolerance: float = DEFAULT_TOLERANCE
    measures: tuple[str, ...] = ()
    frequency_names: tuple[str, ...] = ()

    @abstractmethod
    def check_state(self, state: ArrayLike | str) -> Floats: ...

    @abstractmethod
    def orbit(self, start: ArrayLike | str, length: int) -> Trajectory: ...

    @abstractmethod
    def extend(self, trajectory: Trajectory, length: int) -> Trajectory: ...

    @abstractmethod
    def orbits(self, starts: ArrayLike, length: int) -> OrbitBatch: ...

    @abstractmethod
    def observable(self, states: Floats) -> Observable: ...

    @abstractmethod
    def symplectic_form(self) -> Floats: ...

    @property
    def section_name(self) -> str | None:
        """As `Settings.section` has it; None unless the map has a `section`."""
        return STROBOSCOPIC if isinstance(self.section, Stroboscope) else None

    @property
    def spatial(self) -> "SymplecticMap":
        """The same problem in three dimensions, if this is its planar part; otherwise itself."""
        return self

    def jacobians(self, states: Floats) -> Floats:
        """The Jacobian at each of `states` (N, n); NaN where the orbit ends."""
        return jacobians_by_differences(self, states)

    def invariant_density(self, states: Floats) -> Floats | None:
        """The density at `states` (N, n) that a map cut from a user's flow keeps."""
        return None

    def interpreted(self, outcome: Any) -> Any:
        """A search's `Outcome`, with what only this map knows, such as its frequencies' names."""
        return outcome


class ReturnMap(SymplecticMap):
    """A flow's map from one crossing of a surface to the next, with the time in its state."""

    @property
    @abstractmethod
    def surface_text(self) -> str:
        """Such as "the plane y = 0"."""

    @abstractmethod
    def first_crossing(self, state: Floats) -> tuple[Floats, float]:
        """That of a state which may be off the surface, and the flow's time to it."""

    @abstractmethod
    def steepness(self, states: Floats) -> float:
        """From 0, for crossings of an orbit that grazes the surface, to 1."""


class Sectioned(SymplecticMap):
    """A stroboscopic map whose flow can be cut by surfaces too. `about` names a body."""

    element_names: tuple[str, ...]  # the keys of the numbers among its `elements`

    @abstractmethod
    def return_map(
        self, start: Floats, surface: str, about: str | None
    ) -> tuple[ReturnMap, Floats]:
        """With the `start` as one of its states."""

    @abstractmethod
    def likely_surfaces(self, start: Floats, about: str | None) -> list[str]:
        """The sections that may serve the orbit, the likeliest first; this map may be one."""

    @abstractmethod
    def elements(self, start: Floats, about: str | None) -> dict[str, Any] | None:
        """The start's osculating elements, if it orbits a body."""


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def jacobians_by_differences(
    system: SymplecticMap, states: Floats, step: float = _DIFFERENCE_STEP
) -> Floats:
    size = states.shape[1]
    steps = step * np.maximum(1.0, np.abs(states))
    shifts = np.multiply.outer([1, -1, 2, -2], steps[:, :, None] * np.eye(size))
    images = images_of(system, (states[:, None] + shifts).reshape(-1, size)).reshape(shifts.shape)
    near, far = system.observable(states).gaps(images[::2], images[1::2])
    return ((8 * near - far) / (12 * steps[:, :, None])).swapaxes(1, 2)


def images_of(system: SymplecticMap, states: Floats) -> Floats:
    """One iterate of each of `states` (N, n); NaN where the orbit ends."""
    batch = system.orbits(states, 2)
    return np.where((batch.fates == Fate.BOUNDED)[:, None], batch.states[:, 1], np.nan)
