"""What the search needs of a user's own symplectic map."""

from typing import Any, Protocol

from numpy.typing import ArrayLike

from ..arrays import Floats
from ..observable import Observable
from ..trajectory import OrbitBatch, Trajectory


class System(Protocol):
    """A symplectic map with its parameters fixed.

    `make_system`, `make_map`, `make_flow` and the `load_` functions each give one. Write a class
    with these members only to bring an integrator of your own. Its instances must not change, and
    a survey needs to pickle them.

    Examples
    --------
    >>> system = ts.make_system("standard-map", k=[0.5])
    >>> system.coordinates
    ('x1', 'y1')
    >>> system.orbit([0.1, 0.3], 100).states.shape
    (100, 2)
    """

    @property
    def name(self) -> str:
        """What messages and files call it."""
        ...

    @property
    def coordinates(self) -> tuple[str, ...]:
        """The names of a state's n entries."""
        ...

    @property
    def parameters(self) -> dict[str, Any]:
        """JSON values by name, which are stored with each torus."""
        ...

    def check_state(self, state: ArrayLike | str) -> Floats:
        """Return `state` as an array (n,), or raise an `InputError` that says what is wrong."""
        ...

    def orbit(self, start: ArrayLike | str, length: int) -> Trajectory:
        """Return the first `length` states from `start` (n,), or fewer if the orbit ends."""
        ...

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        """Return `trajectory` continued to `length` states. It may hold the start alone."""
        ...

    def orbits(self, starts: ArrayLike, length: int) -> OrbitBatch:
        """Return the first `length` states from each row of `starts` (N, n)."""
        ...

    def observable(self, states: Floats) -> Observable:
        """Return an embedding that is one to one around `states` (N, n)."""
        ...

    def symplectic_form(self) -> Floats:
        """Return the constant matrix Ω (n, n) that the map's Jacobian J keeps: Jᵀ Ω J = Ω."""
        ...
