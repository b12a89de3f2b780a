"""A flow, and how a map is cut from one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..arrays import Floats, Integers

Times = Floats | float
STROBOSCOPIC = "stroboscopic"  # the name of a `Stroboscope` among sections


class Frame(Protocol):
    """The bodies and the physical units that a flow may have, as its `frame`."""

    @property
    def units(self) -> tuple[float, float]:
        """Of length in km and of time in seconds; an InputError if they are unknown."""
        ...

    @property
    def has_units(self) -> bool: ...

    def days(self, span: Any, start: Any = None) -> Any:
        """How long a span of the flow's time lasts: from `start`, or else on average."""
        ...

    def span(self, days: Any, start: Any = None) -> Any:
        """The inverse of `days`."""
        ...

    def time_text(self, span: float) -> str:
        """Such as "3.2 days"; in the flow's own time if the units are unknown."""
        ...

    def length_text(self, length: float) -> str:
        """Such as "1800 km"."""
        ...

    @property
    def radii(self) -> tuple[float, ...]: ...

    @property
    def notes(self) -> tuple[str, ...]:
        """What is in doubt about the bodies."""
        ...

    def distances(self, states: Floats, times: Times) -> Floats:
        """From each body's centre, (..., B), in the unit of length."""
        ...

    def separation(self, times: Times, /) -> Floats:
        """The unit of the flow's positions, in the unit of length."""
        ...

    def body_phrase(self, index: int) -> str:
        """Such as "the Moon"."""
        ...


class Motion(Protocol):
    """Equations of motion. Methods take states (..., n), and times and spans that broadcast.

    A state that cannot be followed becomes NaN. Bodies are points, so a path may enter one.
    """

    @property
    def frame(self) -> Frame | None: ...

    @property
    def coordinates(self) -> tuple[str, ...]: ...

    def carry(self, states: Floats, times: Times, spans: Times) -> Floats:
        """Each state, taken at its time, after its span, which may have either sign."""
        ...

    def linearize(self, states: Floats, times: Times, spans: Times) -> tuple[Floats, Floats]:
        """As `carry`, with the Jacobians (..., n, n)."""
        ...

    def rates(self, states: Floats, times: Times) -> Floats: ...

    def pace(self, states: Floats, times: Times = 0.0) -> Floats:
        """About how many radians a path turns in unit time, at each state."""
        ...


class Flow(Motion, Protocol):
    """A Hamiltonian flow that is steady or periodically forced, and so can have tori."""

    @property
    def forcing_period(self) -> float | None:
        """None if the flow does not depend on time."""
        ...

    @property
    def forcing(self) -> tuple[str, float]:
        """The name and value of the parameter that makes it depend on time."""
        ...

    def weakened(self, share: float) -> "Flow":
        """The flow with this share of its forcing; at 0 it does not depend on time."""
        ...

    def with_forcing(self, value: float) -> "Flow":
        """The flow with exactly this value of that parameter."""
        ...

    def symplectic_form(self) -> Floats: ...

    def energy(self, states: Floats) -> Floats:
        """The Hamiltonian, which is constant while the flow is not forced."""
        ...

    def describe(self, nodes: Any, periods: Sequence[float]) -> list[dict[str, Any]]:
        """The fields of a `PeriodicOrbit` that only this flow knows, for each closed path."""
        ...

    def describe_torus(self, orbit: Any, mesh: Any) -> dict[str, Any]:
        """The same for the metadata of the torus `mesh` around a `PeriodicOrbit`."""
        ...

    def remark_without_mode(self, loop: Any) -> str:
        """Where else to look, if a periodic orbit has no tori around it; or ""."""
        ...

    def separations(
        self, states: Floats, times: Floats, spans: Floats, samples: int
    ) -> tuple[Integers, Floats, Floats]:
        """Each orbit's fate, how long it lasted, and ln of a tangent's length at equal times."""
        ...


def as_rows(states: Floats, *numbers: Times) -> tuple[Floats, Floats]:
    """For a kernel: a copy of the `states`, and a flat row for each of `numbers`, all broadcast."""
    shape = np.broadcast(states[..., 0], *numbers).shape
    copy = np.empty((*shape, states.shape[-1]))
    copy[...] = states
    rows = np.empty((len(numbers), *shape))
    for index, each in enumerate(numbers):
        rows[index] = each
    return copy, rows.reshape(len(numbers), -1)


def frame_with_units(flow: Motion) -> Frame | None:
    frame = flow.frame
    return frame if frame is not None and frame.has_units else None


class Section(Protocol):
    """Where a map's states lie in a flow. `time` is the flow's at them all, unless they carry
    their own; `start_times` gives it either way."""

    @property
    def flow(self) -> Flow: ...

    @property
    def time(self) -> float: ...

    def lift(self, states: Floats) -> Floats:
        """The map's states as the flow's."""
        ...

    def project(self, states: Floats) -> Floats:
        """The inverse of `lift`."""
        ...

    def start_times(self, states: Floats) -> Floats: ...

    def return_times(self, states: Floats) -> Floats:
        """How long the iterate from each of the map's states (N, n) takes."""
        ...


@dataclass(frozen=True)
class Stroboscope:
    """The section taken once a `period`. The flow's coordinates beyond `columns` stay zero."""

    flow: Flow
    time: float
    period: float
    columns: tuple[int, ...]

    def lift(self, states: Floats) -> Floats:
        if len(self.columns) == len(self.flow.coordinates):
            return states
        lifted = np.zeros((*states.shape[:-1], len(self.flow.coordinates)))
        lifted[..., self.columns] = states
        return lifted

    def project(self, states: Floats) -> Floats:
        is_whole = len(self.columns) == len(self.flow.coordinates)
        return states if is_whole else np.take(states, self.columns, axis=-1)

    def start_times(self, states: Floats) -> Floats:
        return np.full(states.shape[:-1], self.time)

    def return_times(self, states: Floats) -> Floats:
        return np.full(len(states), self.period)

    def jacobians(self, states: Floats) -> Floats:
        """Those of the map."""
        whole = self.flow.linearize(self.lift(states), self.time, self.period)[1]
        return whole[:, self.columns][:, :, self.columns]
