"""From a slot to the torus's own angles.

Each mean angle advances steadily, so it is a sum of whole multiples of the torus's own angles and
of the steady time, and a constant. Those sums are solved for the place.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.newton.orbits import unforced_loop
from ....core.numerics.series import even_points, wrapped
from ...bodies.frames import mean_anomaly, true_anomaly
from ...three_body.flow import as_three_body
from ...three_body.frequencies import OrbitAngles
from .central_orbit import central_orbit
from .extrusion import Extrusion
from .phase import furthest_share
from .slot import Slot
from .true_periods import central_body

_ROUND_AN_ORBIT = ("lap", "libration")  # a slot's angles, in the order of the natural ones
_POINTS = 2048  # over which each constant is a mean, to about a hundredth of a degree

Placement = tuple[Floats, float]  # a torus's angles θ, and how far past its section their orbit is


def slot_angles(extrusion: Extrusion, slots: Sequence[Slot], time: float) -> list[Placement]:
    """Of the orbit that is in each of the `slots` at the flow's `time`."""
    if extrusion.torus.stations:
        return _around_periodic_orbit(extrusion, slots, time)
    angles = _MeanAngles(extrusion)
    return [angles.place(slot, time) for slot in slots]


def slot_of_start(extrusion: Extrusion, past: float) -> Slot:
    """That of the orbit through the torus's own start, once it is so far `past` its section."""
    if (stations := extrusion.torus.stations) is None:
        return _MeanAngles(extrusion).slot_of_start(past)
    turns = past * stations.frequencies
    turns[0] -= _furthest_share(extrusion)
    return Slot(**dict(zip(_ROUND_AN_ORBIT, (360 * (turns % 1)).tolist(), strict=False)))


def _furthest_share(extrusion: Extrusion) -> float:
    """Of a torus round a periodic orbit: its first natural angle where a slot's lap is 0."""
    centre = central_orbit(extrusion)
    start = centre.coefficients[0, ~centre.wavenumbers.any(axis=1)].real[0]
    loop = unforced_loop(extrusion.flow.weakened(0), start, centre.period)[0]
    return furthest_share(loop, extrusion.frame)


def _around_periodic_orbit(
    extrusion: Extrusion, slots: Sequence[Slot], time: float
) -> list[Placement]:
    stations = extrusion.torus.stations
    assert stations is not None
    count = len(stations.basis)
    for slot in slots:
        _refuse_lacking(slot, _ROUND_AN_ORBIT[:count])
    furthest = _furthest_share(extrusion)
    natural = np.array([[furthest + slot.lap / 360, slot.libration / 360] for slot in slots])
    past = (time - extrusion.section.time) % as_three_body(extrusion.flow).clock_period
    at_section = natural[:, :count] - past * stations.frequencies
    return [(theta % 1, past) for theta in np.linalg.solve(stations.basis, at_section.T).T]


def _refuse_lacking(slot: Slot, known: Sequence[str]) -> None:
    for name, degrees in vars(slot).items():
        if degrees % 360 and name not in known:
            raise InputError(f"this torus has no {name}; its slot has only {' and '.join(known)}")


class _MeanAngles:
    """Of an orbit about one body. The steady time counts cycles of the map, past a mean section."""

    def __init__(self, extrusion: Extrusion) -> None:
        torus = extrusion.torus
        self._extrusion = extrusion
        self._clock = as_three_body(extrusion.flow).clock_period
        self._orbit = orbit = OrbitAngles.of(extrusion.section, torus, central_body(extrusion))
        with np.errstate(all="ignore"):
            named = orbit.mean_angles() if orbit.is_about_body else {}
        self._cycle = math.tau * orbit.anomaly  # in mean anomaly
        self._names = list(named)
        rows = [*named.values(), (orbit.clock_winding, self._cycle / self._clock)]
        self._matrix = np.array(
            [[*winding, np.rint(rate - winding @ torus.rotation_vector)] for winding, rate in rows]
        )
        is_square = self._matrix.shape[0] == self._matrix.shape[1]
        is_known = is_square and np.isfinite(self._matrix).all()
        if not (is_known and abs(np.linalg.det(self._matrix)) > 0.5):
            raise InputError(
                "this torus has no slots, because it is resonant or is no ellipse about one body; "
                "it can carry one spacecraft, placed by its own angles as theta"
            )
        theta = even_points(_POINTS, torus.dimension)
        unwound = self._section_means(theta) / self._clock - theta @ orbit.clock_winding
        self._origin = _mean_turns(np.exp(1j * math.tau * unwound))

    def place(self, slot: Slot, time: float) -> Placement:
        _refuse_lacking(slot, self._names)
        torus = self._extrusion.torus
        mean = float(mean_anomaly(time, self._extrusion.frame.e))
        wanted = np.array([getattr(slot, name) for name in self._names]) / 360
        sums = np.append(wanted - self._offsets(time), mean / self._clock - self._origin)
        *steady, cycles = np.linalg.solve(self._matrix, sums).tolist()
        cycles %= 1
        theta = (np.array(steady) - cycles * torus.rotation_vector) % 1
        return theta, float(self._spans(theta[None], np.array([cycles]))[0])

    def slot_of_start(self, past: float) -> Slot:
        """The inverse of `place`, at θ = 0."""
        torus = self._extrusion.torus
        theta = np.zeros((1, torus.dimension))
        start = self._extrusion.start_time()
        times = start + np.array([self._spans(theta, np.zeros(1))[0], past])
        cycles = float(np.diff(mean_anomaly(times, self._extrusion.frame.e))[0]) / self._cycle
        sums = self._matrix[:-1] @ np.append(cycles * torus.rotation_vector, cycles)
        degrees = 360 * ((sums + self._offsets(start + past)) % 1)
        return Slot(**dict(zip(self._names, degrees.tolist(), strict=True)))

    def _offsets(self, time: float) -> Floats:
        """Of the slot's angles from the sums, in turns."""
        # Our angles are from the mean line of the bodies, and the slot's are from the true one.
        ahead = time - float(mean_anomaly(time, self._extrusion.frame.e))
        return self._constants - self._orbit.shares_of_axes(self._names) * ahead / math.tau

    @cached_property
    def _constants(self) -> Floats:
        """Each mean angle where the torus's angles and the steady time are 0, in turns."""
        extrusion = self._extrusion
        points = even_points(_POINTS, extrusion.torus.dimension + 1)
        theta = points[:, :-1]
        cycles = points[:, -1]
        times, states = extrusion.after(theta, self._spans(theta, cycles))
        steady = np.column_stack(
            [theta + np.outer(cycles, extrusion.torus.rotation_vector), cycles]
        )
        signals = self._orbit.signals(states, times)
        return np.array(
            [
                _mean_turns(signals[name] * np.exp(-1j * math.tau * steady @ row))
                for name, row in zip(self._names, self._matrix, strict=False)
            ]
        )

    def _section_means(self, theta: Floats) -> Floats:
        return mean_anomaly(self._extrusion.start_times(theta), self._extrusion.frame.e)

    def _spans(self, theta: Floats, cycles: Floats) -> Floats:
        """From the section to that steady time. A real crossing comes early or late."""
        own = self._section_means(theta)
        steady = self._clock * (self._origin + theta @ self._orbit.clock_winding)
        late = wrapped(own - steady, self._clock)
        reached = true_anomaly(own - late + cycles * self._cycle, self._extrusion.frame.e)
        return reached - self._extrusion.start_times(theta)


def _mean_turns(signal: np.ndarray) -> float:
    return float(np.angle(signal.sum())) / math.tau
