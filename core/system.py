"""What the search needs of a symplectic map, and the further abilities that one may offer."""

import hashlib
from typing import Any, Protocol

from numpy.typing import ArrayLike

from .arrays import Floats
from .observable import Observable
from .trajectory import OrbitBatch, Trajectory


class System(Protocol):
    """A symplectic map with its parameters fixed. Instances are immutable and picklable.

    It may also have `fingerprint`, `jacobians` and `section`. Ask for those through the functions
    below, which make do without them.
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


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def fingerprint_of(system: System) -> str | None:
    """A digest of the system's equations, whatever its parameters; None if it gives none."""
    return getattr(system, "fingerprint", None)
