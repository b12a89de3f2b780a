"""A set of coils, and its magnetic field in tesla."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.flow import Times
from ...core.numerics.collocation import RATES, Equations
from ...core.numerics.compiled import c_function
from ..integrated import equations_of, rates_of
from . import kernel

_MU0_OVER_4PI = 1e-7
_TOLERANCE = 1e-11  # a polygon is only an approximation itself
_SMOOTH_TOLERANCE = 1e-13  # the field of smooth coils is exact to rounding
_SECONDS_A_SEGMENT = 1e-8  # nominal, for eight points
_HELIX_POINTS = 400  # a multiple of 10, for the symmetry; the sum converges geometrically


@dataclass(frozen=True, eq=False)
class Coils:
    """`curves` are closed, and `moments` has the current times the length that ends at each point.

    Smooth coils are sampled for the trapezoidal rule. `toroidal` is R B_φ of a field to be added.
    """

    curves: tuple[Floats, ...]
    moments: Floats
    periods: int
    is_smooth: bool = False
    toroidal: float = 0.0

    @classmethod
    def of_polygons(cls, coils: Sequence[Floats], periods: int) -> "Coils":
        """Each has rows of x, y, z and the current on to the next row."""
        moments = [np.diff(coil[:, :3], axis=0) * coil[:-1, 3:] for coil in coils]
        padded = np.vstack([np.pad(each, ((1, 0), (0, 0))) for each in moments])
        return cls(tuple(coil[:, :3] for coil in coils), padded, periods)

    @cached_property
    def box(self) -> Floats:
        """The least and the most of R, and of Z."""
        x, y, z = np.vstack(self.curves).T
        return np.array([[values.min(), values.max()] for values in (np.hypot(x, y), z)])

    @property
    def inner_box(self) -> Floats:
        """As `box`, for the middle half of the points: return conductors may lie far out."""
        x, y, z = np.vstack(self.curves).T
        return np.percentile([np.hypot(x, y), z], [25, 75], axis=1).T

    @property
    def seconds_a_call(self) -> float:
        return _SECONDS_A_SEGMENT * (len(self.moments) + 50)

    def equations(
        self, rates: Callable[..., int], particle: Sequence[float] = (0, 0, 0)
    ) -> Equations:
        """`rates` is one of the kernel's, and `particle` its rigidity, mirror and sense."""
        header = [len(self.moments), self.is_smooth, self.toroidal, math.tau / self.periods]
        sides = np.vstack([np.diff(curve, axis=0, prepend=curve[:1]) for curve in self.curves])
        squares = np.zeros(len(sides)) if self.is_smooth else np.sum(sides**2, axis=1)
        segments = np.column_stack([np.vstack(self.curves), _MU0_OVER_4PI * self.moments, squares])
        constants = np.concatenate([header, self.box.ravel(), particle, segments.ravel()])
        address = c_function(rates, RATES).address
        tolerance = _SMOOTH_TOLERANCE if self.is_smooth else _TOLERANCE
        return equations_of(address, constants, 1.0, self.seconds_a_call, tolerance)

    def field(self, states: Floats, times: Times = 0.0) -> Floats:
        """B along R, Z and φ, at R and Z (..., 2) and at angles in field periods."""
        padded = np.concatenate([states, states[..., :1]], axis=-1)
        return rates_of(self.equations(kernel.field_rates), padded, times)

    def strength(self, state: Floats) -> float:
        """|B| at one R and Z of the section."""
        return float(np.linalg.norm(self.field(state)))


def helical_coils(current: float) -> Coils:
    """Cary and Hanson's two helices of five periods, in a toroidal field of 1 T at R = 1 m."""
    phi, step = np.linspace(0, 2 * math.tau, _HELIX_POINTS + 1, retstep=True)
    turned = np.exp(1j * phi)
    curves = []
    moments = []
    for phase, amperes in ((0.0, -current), (math.pi / 2, current)):
        poloidal = 0.3 * np.exp(-1j * (2.5 * phi + phase))  # R - 1 + iZ
        slope = -2.5j * poloidal
        place = (1 + poloidal.real) * turned
        heading = slope.real * turned + 1j * place
        curves.append(np.column_stack([place.real, place.imag, poloidal.imag]))
        moments.append(amperes * step * np.column_stack([heading.real, heading.imag, slope.imag]))
        moments[-1][0] = 0  # the first point is also the last
    return Coils(tuple(curves), np.vstack(moments), 5, is_smooth=True, toroidal=1.0)
