"""From a slot to the torus's own angles.

Each mean angle advances steadily, so it is a sum of whole multiples of the torus's own angles and
of the steady time, and a constant. Those sums are solved for the place.
"""

import math

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.newton.orbits import unforced_loop
from ....core.numerics.series import even_points, wrapped
from ...bodies.frames import mean_anomaly, true_anomaly
from ...three_body.flow import as_three_body
from ...three_body.frequencies import OrbitAngles
from .extrusion import Extrusion
from .orbit_range import central_orbit
from .phase import furthest_share
from .slot import Slot
from .true_periods import central_body

_POINTS = 2048  # over which each constant is a mean, to about a hundredth of a degree


def slot_angles(extrusion: Extrusion, slot: Slot, time: float) -> tuple[Floats, float]:
    """The torus's angles θ of the orbit that is in the `slot` at the flow's `time`.

    Also how far past its section that orbit then is.
    """
    if extrusion.torus.stations:
        return _around_periodic_orbit(extrusion, slot, time)
    return _MeanAngles(extrusion).place(slot, time)


def _around_periodic_orbit(extrusion: Extrusion, slot: Slot, time: float) -> tuple[Floats, float]:
    stations = extrusion.torus.stations
    assert stations is not None
    _refuse_lacking(slot, ["lap", "libration"][: len(stations.basis)])
    flow = extrusion.flow
    centre = central_orbit(extrusion)
    start = centre.coefficients[0, ~centre.wavenumbers.any(axis=1)].real[0]
    loop = unforced_loop(flow.weakened(0), start, stations.period)[0]
    natural = np.array(
        [furthest_share(loop, extrusion.frame) + slot.lap / 360, slot.libration / 360]
    )
    past = (time - extrusion.section.time) % as_three_body(flow).clock_period
    at_section = natural[: len(stations.basis)] - past * stations.frequencies
    return (np.linalg.solve(stations.basis, at_section) % 1).astype(np.float64), past


def _refuse_lacking(slot: Slot, known: list[str]) -> None:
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
        if not (is_square and abs(np.linalg.det(self._matrix)) > 0.5):
            raise InputError(
                "this torus has no slots, because it is resonant or is no ellipse about one body; "
                "give its own angles as theta"
            )
        theta = even_points(_POINTS, torus.dimension)
        unwound = self._section_means(theta) / self._clock - theta @ orbit.clock_winding
        self._origin = _mean_turns(np.exp(1j * math.tau * unwound))

    def place(self, slot: Slot, time: float) -> tuple[Floats, float]:
        _refuse_lacking(slot, self._names)
        torus = self._extrusion.torus
        mean = float(mean_anomaly(time, self._extrusion.frame.e))
        wanted = np.array([getattr(slot, name) for name in self._names]) / 360
        # Our angles are from the mean line of the bodies, and the slot's are from the true one.
        wanted += self._orbit.shares_of_axes(self._names) * (time - mean) / math.tau
        sums = np.append(wanted - self._constants(), mean / self._clock - self._origin)
        *steady, cycles = np.linalg.solve(self._matrix, sums).tolist()
        cycles %= 1
        theta = (np.array(steady) - cycles * torus.rotation_vector) % 1
        return theta, float(self._spans(theta[None], np.array([cycles]))[0])

    def _constants(self) -> Floats:
        """Each mean angle where the torus's angles and the steady time are 0, in turns."""
        extrusion = self._extrusion
        points = even_points(_POINTS, extrusion.torus.dimension + 1)
        theta, cycles = points[:, :-1], points[:, -1]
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
