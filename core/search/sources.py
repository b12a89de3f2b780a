"""Where a search's samples come from: a map that can give more, or a fixed array."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..dynamics.flow import Stroboscope, frame_with_units
from ..dynamics.maps import DEFAULT_TOLERANCE, ReturnMap, SymplecticMap
from ..dynamics.work import SECONDS_A_STEP
from ..errors import InputError
from ..formats.checked_samples import checked_samples, declared_circles
from ..numerics.ahead import Ahead
from ..numerics.cores import has_spare_core
from ..observable import Observable
from ..phrases import count_text
from ..results.outcome import Lyapunov
from ..tori.torus import Torus
from ..trajectory import Fate, Trajectory
from ..units import duration_text
from .classify.columns import idle_columns
from .classify.evidence import excess_growth, nudged
from .classify.lyapunov import in_days, lyapunov_bound, lyapunov_estimate
from .frequencies.fft_peaks import noise_levels
from .lengths import lagging_length, look_ahead_length
from .noise import rounding_steps

_CHAOTIC_GROWTH = 500.0  # over linear growth; shear near a separatrix stays below it
_SECONDS_A_CHUNK = 0.05  # short enough to stop between
_NOISY = 1e-5  # of a column's size; less noise hardly troubles the usual fit
# A column is weighted down once its share of noise is above both of these.
_TOLERATED_NOISE = 1e-4
_NOISIER = 10  # times the cleanest column's


class MapSource:
    """An orbit of `system`. `values` is its observable, and grows with it.

    While one length is fitted, a spare core integrates the next, or else the neighbouring orbit.
    The result is the same without it.
    """

    def __init__(self, system: SymplecticMap, start: ArrayLike | str) -> None:
        self.system = system
        self.coordinates = system.coordinates
        self.notes = system.notes
        # Not system.orbit(start, 1): an integrator would settle its step without seeing an iterate.
        first = system.check_state(start)
        self._start = first
        self._lead = 0.0  # the flow's time from the start to the first state
        self._return_map = system if isinstance(system, ReturnMap) else None
        if self._return_map:
            first, self._lead = self._return_map.first_crossing(first)
        self.trajectory = Trajectory(first[None])
        self.default_tolerance = system.default_tolerance
        self.steepness = 1.0  # the least that is known of the orbit's crossings
        self.max_dimension = min(3, max(1, len(system.coordinates) // 2))
        self._nearby: Trajectory | None = None
        self._stays_near: Trajectory | None = None
        self._ahead: dict[int, Ahead[Trajectory]] = {}
        self._nearby_ahead: Ahead[Trajectory] | None = None
        self.lyapunov: Lyapunov | None = None
        self._observe()
        # Compiling belongs to start-up, not to the search's timings or its budget.
        system.orbit(self.trajectory.states[0], 2)
        if not system.is_unproven:  # which may be slow, and has no batch to compile
            system.orbits(np.repeat(self.trajectory.states, 8, axis=0), 2)

    def grow(self, length: int, checkpoint: Callable[[], None]) -> None:
        if length in self._ahead:
            self.trajectory = self._ahead[length].result(checkpoint)
        else:
            self.trajectory = self._extended(self.trajectory, length, checkpoint)
        self.close()
        self._observe()
        self._note_steepness(self.trajectory)

    def prepare(self, length: int) -> None:
        """Begin on what `grow(length)` would compute, if a core is free; the result is the same."""
        if self._may_work_ahead:
            self._ahead[length] = Ahead(partial(self._extended, self.trajectory, length))

    def prepare_neighbour(self) -> None:
        """Likewise for `diverges` with a look ahead, unless the trajectory needs the core."""
        own = self.trajectory
        if self._may_work_ahead and not self._ahead and not look_ahead_length(own):
            self._nearby_ahead = Ahead(partial(self._extended, self._neighbour(own), len(own)))

    def close(self) -> None:
        if self._nearby_ahead:
            self._nearby_ahead.abandon()
        self._nearby_ahead = None
        self.stop_growing()

    def stop_growing(self) -> None:
        while self._ahead:
            self._ahead.popitem()[1].abandon()

    def diverges(self, checkpoint: Callable[[], None], look_ahead: bool) -> bool:
        """Whether an orbit started just beside this one parts from it exponentially.

        A second orbit doubles the cost, so where that matters it lags. To `look_ahead` is to
        follow it to the trajectory's end, and both well past that if it is cheap.
        """
        own = self.trajectory
        if look_ahead and (further := look_ahead_length(own)):
            own = self._extended(own, further, checkpoint)
        if own is self._stays_near:
            return False
        wanted = len(own) if look_ahead else lagging_length(own, self._return_map is not None)
        if look_ahead and self._nearby_ahead:
            self._nearby = self._nearby_ahead.result(checkpoint)
        self._nearby = nearby = self._extended(self._neighbour(own), wanted, checkpoint)
        length = min(len(own), len(nearby))
        if length < 2:
            return False
        pair = (self.observable.observe(orbit.states[:length]) for orbit in (own, nearby))
        if parts := bool(excess_growth(*pair) > _CHAOTIC_GROWTH):
            self._note_steepness(own)
            extend = partial(self._extended, checkpoint=checkpoint)
            found = lyapunov_estimate(self.observable, own, nearby, extend)
        else:
            found = lyapunov_bound(self.observable, own, nearby)
            self._stays_near = own if wanted == len(own) else None
        self.lyapunov = in_days(found, self.system, own.states)
        return parts

    def days_until(self, iterates: float) -> float | None:
        """To the trajectory's end, after so many `iterates`; None if the system has no days."""
        section = self.system.section
        if section is None or (frame := frame_with_units(section.flow)) is None:
            return None
        if isinstance(section, Stroboscope):
            span = iterates * section.period
        elif self.trajectory.span is None:
            span = float(section.return_times(self.trajectory.states[:-1]).sum())
        else:
            span = self._lead + self.trajectory.span
        return float(frame.days(span, float(section.start_times(self._start))))

    def time_until(self, iterates: float) -> str:
        """In days where the system has them, since an iterate may be a month."""
        if (days := self.days_until(iterates)) is None:
            return f"After {count_text(iterates, 'iterate')}"
        return f"After {duration_text(days)}" if days else "Before its first return"

    def describe(self) -> dict[str, Any]:
        system = self.system
        described = _description(system.name, system.parameters, system.coordinates, self)
        return described | {"fingerprint": system.fingerprint}

    def in_own_units(self, torus: Torus) -> Torus:
        return torus

    @property
    def _may_work_ahead(self) -> bool:
        return bool(self.trajectory.cost) and not self.system.is_unproven and has_spare_core()

    def _neighbour(self, own: Trajectory) -> Trajectory:
        """The orbit beside `own`, as far as it is known."""
        if self._nearby is not None and self._nearby.steps == own.steps:
            return self._nearby
        # Constant coordinates stay put: a planar orbit is judged within its plane.
        start = nudged(own.states[:1], np.ptp(own.states, axis=0) > 1e-15)
        return Trajectory(start, steps=own.steps, variable_steps=own.variable_steps)

    def _note_steepness(self, orbit: Trajectory) -> None:
        if self._return_map:
            self.steepness = min(self.steepness, self._return_map.steepness(orbit.states))

    def _observe(self) -> None:
        self.observable = self.system.observable(self.trajectory.states)
        self.values = self.observable.observe(self.trajectory.states)

    def _extended(
        self, trajectory: Trajectory, length: int, checkpoint: Callable[[], None]
    ) -> Trajectory:
        while len(trajectory) < length and trajectory.fate == Fate.BOUNDED:
            checkpoint()
            # Chunks are short enough to stop between, and long enough that copying stays linear.
            cost = SECONDS_A_STEP * max(1, trajectory.cost)
            # The cost is known only from the iterates so far, so it is trusted for 16 times those.
            affordable = min(int(_SECONDS_A_CHUNK / cost), 16 * len(trajectory))
            chunk = max(16, len(trajectory) // 64, affordable)
            trajectory = self.system.extend(trajectory, min(length, len(trajectory) + chunk))
        return trajectory


class SampleSource:
    """Equally spaced samples. `values` has each column centred and scaled, so units drop out."""

    max_dimension = 3
    lyapunov = None
    default_tolerance = DEFAULT_TOLERANCE

    def __init__(
        self,
        samples: ArrayLike,
        length: int | None,
        angles: Mapping[int, float],
        coordinates: Sequence[str] | None,
    ) -> None:
        states = checked_samples(samples, length)
        width = states.shape[1]
        self.coordinates = [] if coordinates is None else [str(name) for name in coordinates]
        self.coordinates = self.coordinates or [f"column {index + 1}" for index in range(width)]
        if len(self.coordinates) != width:
            names = count_text(len(self.coordinates), "name")
            raise InputError(f"{names} cannot label {count_text(width, 'column')}")
        self.observable = Observable(width, declared_circles(angles, width))
        self.trajectory = Trajectory(states)

        observed = self.observable.observe(states)
        self._centre = observed.mean(axis=0)
        spread = np.ptp(observed, axis=0)
        # Columns that hold only rounding, their own or that of the others, are constants.
        moving = spread > np.maximum(1e-14 * np.abs(self._centre), 1e-17 * spread.max())
        idle = idle_columns(observed, moving)
        moving &= ~idle
        self.notes = tuple(
            f"{name} holds only noise about a constant, and is set aside"
            for name in self.names_of(idle)
        )
        self._scale = np.where(moving, spread, 1.0)
        values = np.where(moving, (observed - self._centre) / self._scale, 0.0)
        weights, self.noise = _column_weights(values) if moving.any() else (1.0, 0.0)
        self.values = values * weights
        self._scale = np.where(moving, self._scale / weights, 0.0)
        self.rounding = np.zeros(len(moving))
        self.rounding[moving] = rounding_steps(observed)[moving] / self._scale[moving]

    @property
    def is_noisy(self) -> bool:
        return max(self.noise, self.rounding.max()) > _NOISY

    def names_of(self, chosen: Flags) -> list[str]:
        """The names of the `chosen` columns of `values`; an angle has two, and needs both."""
        observable = self.observable
        owners = [circle.angle for circle in observable.circles for _ in range(2)]
        owners = np.array(owners + observable.plain_coordinates)
        return [name for i, name in enumerate(self.coordinates) if chosen[owners == i].all()]

    def close(self) -> None:
        """Nothing runs ahead."""

    def days_until(self, iterates: float) -> None:
        """Samples have no days."""

    def describe(self) -> dict[str, Any]:
        return _description(None, {}, self.coordinates, self)

    def unscaled(self, sizes: Floats) -> Floats:
        return sizes * self._scale

    def in_own_units(self, torus: Torus) -> Torus:
        coefficients = torus.coefficients * self._scale
        coefficients[:, ~torus.wavenumbers.any(axis=1)] += self._centre
        return Torus(torus.rotation_vector, torus.wavenumbers, coefficients)


Source = MapSource | SampleSource


def _column_weights(values: Floats) -> tuple[Floats, float]:
    """Weights that give each column unit RMS, less where it is mostly noise; and the noise left."""
    sizes = values.std(axis=0)
    noise = noise_levels(values)
    moving = sizes > 0
    tolerated = max(_TOLERATED_NOISE, _NOISIER * float((noise[moving] / sizes[moving]).min()))
    weights = 1 / np.where(moving, np.maximum(sizes, noise / tolerated), 1.0)
    return weights, float(np.linalg.norm(noise * weights))


def _description(
    system: str | None, parameters: dict[str, Any], coordinates: Sequence[str], source: Source
) -> dict[str, Any]:
    return {
        "system": system,
        "parameters": parameters,
        "coordinates": list(coordinates),
        "observable": source.observable.to_dict(),
        "start": source.trajectory.states[0].tolist(),
        "trajectory_length": len(source.trajectory),
    }
