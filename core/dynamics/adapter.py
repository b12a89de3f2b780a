"""A user's own `System` class as a `SymplecticMap`. Each public function adapts it on entry."""

from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, shortened
from ..observable import Observable
from ..trajectory import OrbitBatch, Trajectory
from .maps import SymplecticMap
from .system import System

_REQUIRED = ("name", "coordinates", "parameters")
# A class that has one of these members of `SymplecticMap` keeps it.
_OPTIONAL = (
    *("fingerprint", "section", "notes", "is_unproven", "default_tolerance"),
    *("measures", "frequency_names", "jacobians", "interpreted"),
)


def as_map(system: System) -> SymplecticMap:
    """`system` itself, unless it lacks the defaults of the base class."""
    if isinstance(system, SymplecticMap):
        return system
    if not all(hasattr(system, name) for name in _REQUIRED):
        raise InputError(
            f"{shortened(system)} is not a system; make one with make_system, make_map or make_flow"
        )
    return _Adapted(system)


class _Adapted(SymplecticMap):
    def __init__(self, own: System) -> None:
        self._own = own
        for name in (*_REQUIRED, *_OPTIONAL):
            if hasattr(own, name):
                setattr(self, name, getattr(own, name))

    def check_state(self, state: ArrayLike | str) -> Floats:
        return self._own.check_state(state)

    def orbit(self, start: ArrayLike | str, length: int) -> Trajectory:
        return self._own.orbit(start, length)

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        return self._own.extend(trajectory, length)

    def orbits(self, starts: ArrayLike, length: int) -> OrbitBatch:
        return self._own.orbits(starts, length)

    def observable(self, states: Floats) -> Observable:
        return self._own.observable(states)

    def symplectic_form(self) -> Floats:
        return self._own.symplectic_form()
