"""What the shipped systems share: input checks, and what the window needs to draw one."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Flags, Floats
from ..core.dynamics.maps import SymplecticMap, digest
from ..core.errors import InputError, finite_array, whole_number
from ..core.observable import Observable
from ..core.trajectory import MAX_BATCH_STATES, MAX_LENGTH, OrbitBatch, Trajectory

MAX_COORDINATE = 1e12
_SECONDS_A_FORMULA = 2e-7  # of a few compiled terms


@dataclass(frozen=True)
class Parameter:
    """A keyword of a system's constructor. `example` is what the window starts from."""

    name: str
    help: str
    example: float | str | tuple[float, ...] | None
    required: bool = True


@dataclass(frozen=True)
class Landmark:
    """A body or equilibrium, drawn in views whose two axes are both keys of `position`."""

    name: str
    position: dict[str, float]
    radius: float = 0.0


class BaseSystem(SymplecticMap):
    """A subclass supplies `extend`, and may speed up `_batch`.

    One with no `section` gets a space view by giving `space_axes`, as an `IntegratedSystem` may.
    """

    title: ClassVar[str]
    parameter_list: ClassVar[tuple[Parameter, ...]] = ()

    angles: tuple[int, ...] = ()  # the coordinates that are taken modulo a full turn
    space_axes: tuple[str, ...] = ()
    fixtures: tuple[Floats, ...] = ()  # further curves in the space view, such as coils
    section_text: str = ""  # what a dot of the section is, if the usual words will not do

    @property
    def turns(self) -> dict[int, float]:
        """Each angle's full turn."""
        return dict.fromkeys(self.angles, 1.0)

    @property
    def fingerprint(self) -> str:
        """A shipped system's name fixes its equations."""
        return digest(self.name.encode())

    @property
    def formula_seconds(self) -> float:
        """The nominal cost of an iterate that takes no steps of an integrator."""
        return _SECONDS_A_FORMULA

    @abstractmethod
    def example_state(self) -> Floats:
        """A start with tori nearby, which supplies a new view's hidden coordinates."""

    @property
    def spatial(self) -> "BaseSystem":
        return self

    def orbit(self, start: ArrayLike | str, length: int) -> Trajectory:
        length = whole_number("the length", length, 1, MAX_LENGTH)
        return self.extend(Trajectory(self.check_state(start)[None]), length)

    def orbits(self, starts: ArrayLike, length: int) -> OrbitBatch:
        rows = finite_array("the starts", starts)
        if rows.ndim != 2 or rows.shape[1] != len(self.coordinates):
            raise InputError(f"the starts must be rows of {len(self.coordinates)} values")
        most = min(MAX_LENGTH, MAX_BATCH_STATES // max(1, len(rows)))
        return self._batch(rows, whole_number("the length", length, 1, most))

    def check_state(self, state: ArrayLike | str) -> Floats:
        values = finite_array("the state", state)
        if values.shape != (len(self.coordinates),):
            raise InputError(
                f"a state of {self.name} has {len(self.coordinates)} values "
                f"({', '.join(self.coordinates)}), not {values.size if values.ndim < 2 else 'rows'}"
            )
        if np.abs(values).max() > MAX_COORDINATE:
            raise InputError(f"the state's values must be at most {MAX_COORDINATE:g} in size")
        return values

    def observable(self, states: Floats) -> Observable:
        return Observable(len(self.coordinates))

    def symplectic_form(self) -> Floats:
        return pairing_form(np.eye(len(self.coordinates) // 2))

    def view_ranges(self) -> dict[str, tuple[float, float]]:
        """The default range of each coordinate, for views and random seeds."""
        return dict.fromkeys(self.coordinates, (-1.0, 1.0))

    def derived_coordinates(self) -> dict[str, Floats]:
        """Further axes, such as momenta, each as the weights of a linear function of the state."""
        return {}

    def landmarks(self) -> list[Landmark]:
        return []

    def resonances(self) -> dict[str, dict[str, float]]:
        """For each coordinate that sets a frequency, its value at each of the chief resonances."""
        return {}

    def allowed(self, states: Floats) -> Flags:
        """Which rows of `states` exist; the window shades the rest."""
        return np.ones(len(states), dtype=bool)

    def __repr__(self) -> str:
        return self._call_text(f"make_system({self.name!r}")

    def _call_text(self, start: str) -> str:
        values = "".join(f", {name}={value!r}" for name, value in self.parameters.items())
        return f"{start}{values})"

    def _batch(self, starts: Floats, length: int) -> OrbitBatch:
        states = np.empty((len(starts), length, starts.shape[1]))
        lengths, fates = np.empty((2, len(starts)), dtype=np.int64)
        for index, start in enumerate(starts):
            orbit = self.extend(Trajectory(start[None]), length)
            states[index, : len(orbit)] = orbit.states
            states[index, len(orbit) :] = orbit.states[-1]
            lengths[index] = len(orbit)
            fates[index] = orbit.fate
        return OrbitBatch(states, lengths, fates)


def pairing_form(matrix: Floats) -> Floats:
    """The matrix of dq ∧ matrix dp, for states that list q and then p."""
    return np.block([[0 * matrix, matrix], [-matrix.T, 0 * matrix]])


def with_room(states: Floats, length: int) -> Floats:
    """A copy of `states` with uninitialised rows added, up to `length` rows in all."""
    longer = np.empty((max(length, len(states)), states.shape[1]))
    longer[: len(states)] = states
    return longer
