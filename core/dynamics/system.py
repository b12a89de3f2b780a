"""What the search needs of a symplectic map, and the further abilities that one may offer."""

import hashlib
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..observable import Observable
from ..results.settings import STROBOSCOPIC, Settings
from ..trajectory import Fate, OrbitBatch, Trajectory
from .flow import Section, Stroboscope

_DIFFERENCE_STEP = 1e-4  # with differences of the fourth order


class System(Protocol):
    """A symplectic map with its parameters fixed. Instances are immutable and picklable.

    It may also have `fingerprint`, `jacobians`, `section`, `notes`, `is_unproven`, `measures` and
    `frequency_names`. Ask for those through the functions below, which make do without them. With
    `interpreted`, it puts each search's outcome in its own terms.

    A system with no `section` gets a space view by giving `in_space` and `space_axes`. `fixtures`
    adds curves to that view, and `section_text` says what a dot of the section is.
    """

    @property
    def name(self) -> str: ...

    @property
    def coordinates(self) -> tuple[str, ...]:
        """The names of a state's entries."""
        ...

    @property
    def parameters(self) -> dict[str, Any]:
        """JSON values from which the registry rebuilds this system."""
        ...

    def check_state(self, state: ArrayLike | str) -> Floats:
        """`state` as an array, or an InputError that says what is wrong with it."""
        ...

    def orbit(self, start: ArrayLike | str, length: int) -> Trajectory:
        """The first `length` states from `start`, fewer if the orbit ends."""
        ...

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        """`trajectory` continued to `length` states."""
        ...

    def orbits(self, starts: ArrayLike, length: int) -> OrbitBatch:
        """The first `length` states from each row of `starts`."""
        ...

    def observable(self, states: Floats) -> Observable:
        """An observable that is injective around `states`."""
        ...

    def symplectic_form(self) -> Floats:
        """The constant matrix Ω that the map's Jacobian J preserves: Jᵀ Ω J = Ω."""
        ...


@runtime_checkable
class ReturnMap(System, Protocol):
    """A flow's map from one crossing of a surface to the next, with the time in its state."""

    @property
    def section_name(self) -> str:
        """As `Settings.section` has it."""
        ...

    @property
    def surface_text(self) -> str: ...

    def first_crossing(self, state: Floats) -> tuple[Floats, float]:
        """That of a state which may be off the surface, and the flow's time to it."""
        ...

    def steepness(self, states: Floats) -> float:
        """From 0, for crossings of an orbit that grazes the surface, to 1."""
        ...


@runtime_checkable
class Sectioned(System, Protocol):
    """A stroboscopic map whose flow can be cut by surfaces too. `about` names a body."""

    @property
    def element_names(self) -> tuple[str, ...]:
        """The keys of the numbers among its `elements`."""
        ...

    def return_map(
        self, start: Floats, surface: str, about: str | None
    ) -> tuple[ReturnMap, Floats]:
        """With the `start` as one of its states."""
        ...

    def likely_surfaces(self, start: Floats, about: str | None) -> list[str]:
        """The sections that may serve the orbit, the likeliest first; this map may be one."""
        ...

    def elements(self, start: Floats, about: str | None) -> dict[str, Any] | None: ...


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def fingerprint_of(system: System) -> str | None:
    """A digest of the system's equations, whatever its parameters; None if it gives none."""
    return getattr(system, "fingerprint", None)


def section_of(system: System) -> Section | None:
    """How the map is cut from a flow, if it is."""
    return getattr(system, "section", None)


def notes_of(system: System) -> tuple[str, ...]:
    """Remarks on how the system was defined, which each of its outcomes repeats."""
    return getattr(system, "notes", ())


def is_unproven(system: System) -> bool:
    """Whether a search must check that the map is symplectic and exact, as with a user's."""
    return getattr(system, "is_unproven", False)


def measures_of(system: System) -> tuple[str, ...]:
    """The numbers that `interpreted` puts in a torus's metadata, under `measures`, for tables."""
    return getattr(system, "measures", ())


def frequency_names_of(system: System) -> tuple[str, ...]:
    """Those by which `interpreted` may give a torus's frequencies."""
    return getattr(system, "frequency_names", ())


def section_name_of(system: System) -> str | None:
    """As `Settings.section` has it; None unless the map has a `section`."""
    if isinstance(section_of(system), Stroboscope):
        return STROBOSCOPIC
    return getattr(system, "section_name", None)


def check_section(system: System, start: Floats, settings: Settings) -> None:
    """Refuse a section or a body that the system lacks. Auto may stand for its only section."""
    section = settings.section
    if isinstance(system, Sectioned):
        system.return_map(start, settings.surface or "y", settings.about)
    elif section not in (None, "auto", section_name_of(system) or STROBOSCOPIC):
        raise InputError(f"{system.name} has no section {section}; the two ER3BP systems have")
    elif settings.about is not None:
        raise InputError(f"--about is for er3bp-planar and er3bp-spatial, not {system.name}")


def jacobians_of(system: System, states: Floats) -> Floats:
    """The map's Jacobian at each of `states` (N, n); NaN where the orbit ends."""
    exact = getattr(system, "jacobians", None)
    return exact(states) if exact else jacobians_by_differences(system, states)


def jacobians_by_differences(
    system: System, states: Floats, step: float = _DIFFERENCE_STEP
) -> Floats:
    size = states.shape[1]
    steps = step * np.maximum(1.0, np.abs(states))
    shifts = np.multiply.outer([1, -1, 2, -2], steps[:, :, None] * np.eye(size))
    images = images_of(system, (states[:, None] + shifts).reshape(-1, size)).reshape(shifts.shape)
    near, far = system.observable(states).gaps(images[::2], images[1::2])
    return ((8 * near - far) / (12 * steps[:, :, None])).swapaxes(1, 2)


def images_of(system: System, states: Floats) -> Floats:
    """One iterate of each of `states` (N, n); NaN where the orbit ends."""
    batch = system.orbits(states, 2)
    return np.where((batch.fates == Fate.BOUNDED)[:, None], batch.states[:, 1], np.nan)
