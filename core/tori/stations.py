"""A torus of a flow, held as Fourier series at stations (patch points) around a periodic orbit.

No orbit need stay on such a torus, and one series would not do for all of it, because of its
ridges at close passes. A point is found by interpolating at a station and flowing a short way.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Arrays, Complexes, Floats, Integers
from ..dynamics.flow import Flow, Section, Times
from ..errors import InputError
from ..numerics.series import series_slopes, sum_series

MAX_PERIOD = 200.0  # in the flow's time; some 32 revolutions of the primaries


@dataclass(frozen=True, eq=False)
class Stations:
    """K_j(φ) = Σ_n coefficients[j, n] exp(2πi wavenumbers[n]·φ), for j over `times`.

    φ has the phase of the flow's forcing and then that of a centre mode. An angle that the torus
    lacks has zero `rotation` and wavenumbers. The flow takes K_j(φ) to K_(j+1)(φ), and the last
    to K_0(φ + rotation).

    The natural angles are the share of the `period`, and the mode's phase if there is one. They
    advance steadily along the flow, and are `basis @ θ` for the torus's own angles θ.

    It implements `Representation`.
    """

    period: float
    times: Floats
    rotation: Floats
    wavenumbers: Integers
    coefficients: Complexes
    basis: Integers
    section: Section | None = None  # where its states lie; None until a loader hands it one

    format_version: ClassVar[int] = 2
    formula: ClassVar[str] = (
        "state(station j, phi) = sum_m station_coefficients[j, m] "
        "exp(2 pi i station_wavenumbers[m] . phi)"
    )

    @property
    def spans(self) -> Floats:
        return np.diff(self.times, append=self.period)

    @property
    def frequencies(self) -> Floats:
        """Of the natural angles, in turns a unit of time."""
        return np.array([1.0, self.rotation[1]])[: len(self.basis)] / self.period

    def evaluate(self, theta: Floats, island: int) -> Floats:
        section = self._checked_section()
        return self.states(section.flow, theta, section.time)

    def derivative(self, theta: Floats, island: int) -> Floats:
        section = self._checked_section()
        return self.slopes(section.flow, theta, section.time)

    def grid(self, shape: tuple[int, ...], origin: Floats, island: int) -> Floats:
        return self.evaluate((origin + np.moveaxis(np.indices(shape), 0, -1) / shape) % 1, island)

    def arrays(self) -> Arrays:
        """With only the angles that the torus has."""
        angles = np.flatnonzero([self.rotation[0], len(self.basis) > 1])
        return {
            "orbit_period": np.array(self.period),
            "station_times": self.times,
            "station_rotation": self.rotation[angles],
            "station_wavenumbers": self.wavenumbers[:, angles],
            "station_coefficients": self.coefficients,
            "angle_basis": self.basis,
        }

    def at(self, phases: Floats) -> Floats:
        """K_j(φ) for each j, as (stations, ..., n)."""
        terms = self.coefficients.swapaxes(0, 1).reshape(len(self.wavenumbers), -1)
        values = sum_series(self.wavenumbers, terms, phases % 1)
        return np.moveaxis(values.reshape(*values.shape[:-1], len(self.times), -1), -2, 0)

    def segments(self, flow: Flow, phases: Floats) -> tuple[Floats, Floats, Floats]:
        """The states, times and spans of each segment from `phases` (N, 2), for `Flow.carry`."""
        clocks = self.times[:, None] + (flow.forcing_period or 0.0) * phases[:, 0]
        return self.at(phases), clocks, self.spans[:, None]

    def misses(self, flow: Flow, phases: Floats) -> tuple[Floats, Floats]:
        """By how much each segment misses the next station (stations, N, n), and at what times."""
        states, clocks, spans = self.segments(flow, phases)
        targets = np.concatenate([states[1:], self.at(phases + self.rotation)[:1]])
        return flow.carry(states, clocks, spans) - targets, clocks + spans

    def locate(
        self, flow: Flow, theta: Floats, time: Times, spans: Times = 0.0
    ) -> tuple[Floats, Floats]:
        """For the point θ at `time`, after `spans`: its time past the first station, and its φ."""
        natural = theta @ self.basis.T + np.multiply.outer(spans, self.frequencies)
        past = natural[..., 0] % 1 * self.period
        forcing = (time + spans - past) / flow.forcing_period if flow.forcing_period else 0 * past
        mode = natural[..., -1] - self.rotation[1] * past / self.period
        return past, np.stack([forcing, mode], axis=-1) % 1

    def states(self, flow: Flow, theta: Floats, time: Times, spans: Times = 0.0) -> Floats:
        """The points θ (..., d) at `time`, each after its span however long that is."""
        starts, _, clocks, rest = self._departures(flow, theta, time, spans, with_slopes=False)
        return flow.carry(starts, clocks, rest)

    def slopes(self, flow: Flow, theta: Floats, time: Times) -> Floats:
        """The derivatives of the states at `time` by θ, as (..., n, d)."""
        starts, by_phase, clocks, rest = self._departures(flow, theta, time, 0.0, with_slopes=True)
        along = flow.rates(starts, clocks) - by_phase[..., 0] / (flow.forcing_period or 1.0)
        natural = [self.period * along - self.rotation[1] * by_phase[..., 1], by_phase[..., 1]]
        moved = np.stack(natural[: len(self.basis)], axis=-1) @ self.basis
        return flow.linearize(starts, clocks, rest)[1] @ moved

    def _checked_section(self) -> Section:
        section = self.section
        if section is None or len(section.flow.coordinates) != self.coefficients.shape[2]:
            raise InputError("the torus is damaged: its patch points are not of its system's flow")
        return section

    def _departures(
        self, flow: Flow, theta: Floats, time: Times, spans: Times, with_slopes: bool
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The state at the last station passed, its slopes by φ, its time, and the span since."""
        past, phases = self.locate(flow, theta, time, spans)
        last = np.searchsorted(self.times, past, side="right") - 1
        starts = np.empty((*np.shape(past), self.coefficients.shape[2]))
        slopes = np.empty((*starts.shape, 2 if with_slopes else 0))
        for station, terms in enumerate(self.coefficients):
            here = last == station
            starts[here] = sum_series(self.wavenumbers, terms, phases[here])
            if with_slopes:
                slopes[here] = series_slopes(self.wavenumbers, terms, phases[here])
        clocks = self.times[last] + (flow.forcing_period or 0.0) * phases[..., 0]
        return starts, slopes, clocks, past - self.times[last]
