"""A torus around a periodic orbit, as a grid of states at each station.

The grid's first angle is the phase of the flow's forcing, and its second that of an excited
centre mode. An angle that the torus lacks has one grid point. Sizes are odd.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..dynamics.flow import Flow

Shape = tuple[int, int]
_ANGLE_AXES = (-3, -2)
_WIDTH_POINTS = (47, 127)  # a finer grid, since the greatest width lies between the mesh's points


@dataclass(frozen=True, eq=False)
class TorusMesh:
    """`grid` is (stations, N1, N2, n). `turn` is the mode's rotation in one `period`.

    With an `energy`, corrections keep that and let the period change.
    """

    flow: Flow
    period: float
    times: Floats
    grid: Floats
    turn: float = 0.0
    energy: float | None = None

    @property
    def shape(self) -> Shape:
        return self.grid.shape[1], self.grid.shape[2]

    @property
    def rotation(self) -> Floats:
        forcing = self.flow.forcing_period
        return np.array([self.period / forcing if forcing else 0.0, self.turn])

    @property
    def clocks(self) -> Floats:
        """The flow's time at each grid point."""
        phases = np.arange(self.shape[0])[:, None] / self.shape[0]
        return self.times[:, None, None] + (self.flow.forcing_period or 0.0) * phases

    @property
    def spans(self) -> Floats:
        return np.diff(self.times, append=self.period)[:, None, None]

    @cached_property
    def segments(self) -> tuple[Floats, Floats]:
        """Each point's image at the next station, and its Jacobian."""
        return self.flow.linearize(self.grid, self.clocks, self.spans)

    @property
    def extent(self) -> float:
        return float(np.linalg.norm(self.grid.std(axis=(0, 1, 2))))

    def spread(self, angle: int) -> float:
        """The RMS change of state along an angle."""
        return float(np.sqrt(self.grid.var(axis=1 + angle).sum(axis=-1).mean()))

    def targets(self, grid: Floats) -> Floats:
        """Where the flow should take each point of a `grid` like this one."""
        return np.concatenate([grid[1:], shifted(grid[:1], self.rotation)])

    @property
    def phase_tangents(self) -> list[Floats]:
        """The changes of the first station that merely relabel the torus."""
        first = self.grid[0]
        forcing = self.flow.forcing_period
        along = self.flow.rates(first, self.clocks[0])
        along = along - slope(first, 0) / forcing if forcing else along
        return [along, slope(first, 1)] if self.shape[1] > 1 else [along]

    @cached_property
    def tails(self) -> Floats:
        """For each angle, the largest coefficient among its highest wavenumbers."""
        sizes = np.abs(np.fft.fft2(self.grid, axes=_ANGLE_AXES, norm="forward")).max(axis=(0, 3))
        tails = np.zeros(2)
        for axis, count in enumerate(self.shape):
            # The top sixth, and one more, since a symmetry may leave out every other wavenumber.
            further = count // 12 + (1 if count > 5 else 0)
            highest = np.abs(wavenumbers(count)) >= max(1, count // 2 - further)
            tails[axis] = sizes.max(axis=1 - axis)[highest].max(initial=0.0)
        return tails

    @cached_property
    def width(self) -> float:
        """The greatest distance from the central orbit, across its path, at any station."""
        if self.shape[1] == 1:
            return 0.0
        fine = self.regridded((_WIDTH_POINTS[0] if self.shape[0] > 1 else 1, self.shape[1]))
        half = self.grid.shape[-1] // 2
        centre = fine.grid.mean(axis=2, keepdims=True)
        offsets = (fine.grid - centre)[..., :half]
        heading = self.flow.rates(centre, fine.clocks)[..., :half]
        along = np.sum(offsets * heading, axis=-1) / (np.sum(heading**2, axis=-1) + 1e-300)
        across = resampled(offsets - along[..., None] * heading, (fine.shape[0], _WIDTH_POINTS[1]))
        widths = np.sqrt(np.einsum("...i,...i", across, across).max(axis=2))
        frame = self.flow.frame
        return float(np.max(widths * (frame.separation(fine.clocks[..., 0]) if frame else 1)))

    def with_period(self, period: float) -> "TorusMesh":
        return replace(self, period=period, times=self.times * (period / self.period))

    def regridded(self, shape: Shape) -> "TorusMesh":
        return self if shape == self.shape else replace(self, grid=resampled(self.grid, shape))

    def misses(self, offset: Floats) -> Floats:
        """By how much each segment misses the next station, on the grid moved by `offset` turns."""
        grid = shifted(self.grid, offset)
        clocks = self.clocks + (self.flow.forcing_period or 0.0) * offset[0]
        return self.flow.carry(grid, clocks, self.spans) - self.targets(grid)

    @cached_property
    def error(self) -> float:
        """The segment error: the largest miss, at angles between those of the grid."""
        offsets = np.array([[0.5, 0.5], [0.23, 0.81]]) / self.shape
        worst = float(np.max([np.linalg.norm(self.misses(each), axis=-1) for each in offsets]))
        return worst if np.isfinite(worst) else np.inf


def wavenumbers(count: int) -> Floats:
    return np.rint(np.fft.fftfreq(count) * count)


def shifted(values: Floats, turns: Floats) -> Floats:
    """Grids (..., N1, N2, n) evaluated `turns` further on."""
    first, second = (wavenumbers(values.shape[axis]) for axis in _ANGLE_AXES)
    return _filtered(values, np.exp(2j * np.pi * (turns[0] * first[:, None] + turns[1] * second)))


def slope(values: Floats, angle: int) -> Floats:
    numbers = wavenumbers(values.shape[_ANGLE_AXES[angle]])
    return _filtered(values, 2j * np.pi * (numbers if angle else numbers[:, None]))


def first_harmonic(values: Floats) -> Floats:
    """The part that goes once round with the mode's angle."""
    return _filtered(values, np.where(np.abs(wavenumbers(values.shape[-2])) == 1, 1.0, 0.0))


def resampled(values: Floats, shape: Shape) -> Floats:
    for axis, count in zip(_ANGLE_AXES, shape, strict=True):
        if count != (old := values.shape[axis]):
            # Fewer points keep the low wavenumbers, and more pad them with zeros.
            spectrum = np.fft.rfft(values, axis=axis)
            values = np.fft.irfft(spectrum, count, axis=axis) * (count / old)
    return values


def _filtered(values: Floats, factors: np.ndarray) -> Floats:
    spectrum = np.fft.fft2(values, axes=_ANGLE_AXES) * factors[..., None]
    return np.fft.ifft2(spectrum, axes=_ANGLE_AXES).real
