"""The observable h: an embedding of states in Euclidean space, where Fourier series live."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from .arrays import Floats


@dataclass(frozen=True)
class Circle:
    """An angle of a state, as an `Observable` draws it: a radius times its cosine and its sine.

    Parameters
    ----------
    angle : int
        The angle's index in the state.
    radius : int, optional
        The index of a coordinate that is added to the radius.
    offset : float, default 1
        The rest of the radius.
    turn : float, default 1
        The angle's full turn, in its own units.

    Examples
    --------
    >>> in_degrees = ts.Observable(1, (ts.Circle(0, turn=360.0),))
    >>> in_degrees.observe(np.array([60.0])).round(3)
    array([0.5  , 0.866])
    """

    angle: int
    radius: int | None = None
    offset: float = 1.0
    turn: float = 1.0


@dataclass(frozen=True)
class Observable:
    """The observable h: a state as a point without angles, of which a Fourier series can be made.

    It has each circle's cosine and sine, and then the state's other coordinates unchanged.

    Parameters
    ----------
    state_size : int
    circles : tuple of Circle, optional
        One for each coordinate that is an angle.

    Examples
    --------
    >>> h = ts.Observable(2, (ts.Circle(0),))
    >>> h.size, h.invert(h.observe(np.array([1.25, 7.0])))
    (3, array([0.25, 7.  ]))
    """

    state_size: int
    circles: tuple[Circle, ...] = ()

    @property
    def size(self) -> int:
        """D, the number of its values."""
        return 2 * len(self.circles) + len(self.plain_coordinates)

    @property
    def plain_coordinates(self) -> list[int]:
        """The indices of those that belong to no circle."""
        used = {index for circle in self.circles for index in (circle.angle, circle.radius)}
        return [index for index in range(self.state_size) if index not in used]

    def observe(self, states: Floats) -> Floats:
        """States (..., state_size) to observations (..., size)."""
        if not self.circles:
            return states
        values = np.empty((*states.shape[:-1], self.size))
        for slot, circle in enumerate(self.circles):
            phase = (2 * np.pi / circle.turn) * states[..., circle.angle]
            radius = circle.offset + (0 if circle.radius is None else states[..., circle.radius])
            values[..., 2 * slot] = radius * np.cos(phase)
            values[..., 2 * slot + 1] = radius * np.sin(phase)
        values[..., 2 * len(self.circles) :] = states[..., self.plain_coordinates]
        return values

    def invert(self, values: Floats) -> Floats:
        """Observations back to states, with each angle in [0, turn)."""
        if not self.circles:
            return values
        states = np.empty((*values.shape[:-1], self.state_size))
        for slot, circle in enumerate(self.circles):
            cosine = values[..., 2 * slot]
            sine = values[..., 2 * slot + 1]
            states[..., circle.angle] = np.arctan2(sine, cosine) / (2 * np.pi) % 1 * circle.turn
            if circle.radius is not None:
                states[..., circle.radius] = np.hypot(cosine, sine) - circle.offset
        states[..., self.plain_coordinates] = values[..., 2 * len(self.circles) :]
        return states

    def gaps(self, states: Floats, others: Floats) -> Floats:
        """`states - others`, with each angle's difference taken the short way round."""
        gaps = states - others
        for circle in self.circles:
            gaps[..., circle.angle] -= circle.turn * np.rint(gaps[..., circle.angle] / circle.turn)
        return gaps

    def to_dict(self) -> dict[str, Any]:
        """Return it as JSON values."""
        return {"state_size": self.state_size, "circles": [asdict(c) for c in self.circles]}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Observable":
        """The inverse of `to_dict`. Raises KeyError, TypeError or ValueError on anything else."""
        size = int(stored["state_size"])
        circles = tuple(
            Circle(
                int(entry["angle"]),
                None if entry["radius"] is None else int(entry["radius"]),
                float(entry["offset"]),
                float(entry["turn"]),
            )
            for entry in stored["circles"]
        )
        used = [i for circle in circles for i in (circle.angle, circle.radius) if i is not None]
        if not 0 < size <= 1_000_000 or len(set(used)) < len(used):
            raise ValueError("the observable's coordinates are inconsistent")
        if not all(0 <= index < size for index in used) or any(c.turn <= 0 for c in circles):
            raise ValueError("the observable's circles are out of range")
        return cls(size, circles)
