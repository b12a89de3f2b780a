"""A two-dimensional plot as plain data. A colour is #rrggbb, or names one of the theme's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ...core.arrays import Floats

Range = tuple[float, float]
Symbol = Literal["o", "s", "d", "x", "t", "+", "ring"]
LOG_FLOOR = 1e-18  # keeps an exact zero on a logarithmic axis
_MARGIN = 0.05  # of the range of the points, on each side


@dataclass(frozen=True)
class Axis:
    """With `names`, it has a row for each at 0, 1, 2 and so on, from the top down.

    Its ticks show `factor` times each value's excess over the `origin`, so a change of units leaves
    the points as they are.
    """

    title: str
    limits: Range | None = None
    is_log: bool = False
    names: tuple[str, ...] = ()
    factor: float = 1.0
    origin: float = 0.0

    def as_read(self, values: Any) -> Any:
        return (values - self.origin) * self.factor


@dataclass(frozen=True, eq=False)
class Series:
    """`points` (N, 2) are along the axes, and a NaN breaks a line. One with a `name` is in the
    legend. `shades` colour its dots by the chart's scale, and a line by the first of them."""

    kind: Literal["line", "dots", "marks"]
    points: Floats
    name: str = ""
    colour: str = "accent"
    width: float = 1.0
    opacity: float = 1.0
    symbol: Symbol = "o"
    shades: Floats | None = None


@dataclass(frozen=True)
class Place:
    """A body; with no radius, an equilibrium; with None, only its name."""

    name: str
    x: float
    y: float
    radius: float | None = 0.0


@dataclass(frozen=True, eq=False)
class Tint:
    """Cells [x, y] in one of the theme's tones, but clear where their `values` are NaN.

    Along a `scale`, the values take the tone from pale to this share of its whole `depth`. Cells
    that are only a fine sampling of some region are blended, so that it `is_smooth`.
    """

    values: Floats
    ranges: tuple[Range, Range]
    tone: str
    scale: Axis | None = None
    depth: float = 1.0
    is_smooth: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    x: Axis
    y: Axis
    series: tuple[Series, ...] = ()
    places: tuple[Place, ...] = ()
    tints: tuple[Tint, ...] = ()
    is_to_scale: bool = False
    title: str = ""
    shading: Axis | None = None

    @property
    def ranges(self) -> tuple[Range, Range]:
        """The axes' limits, or else a little more than holds every series."""
        points = np.vstack([np.empty((0, 2)), *(each.points for each in self.series)])
        return _range_of(self.x, points[:, 0]), _range_of(self.y, points[:, 1])

    @property
    def legend(self) -> dict[str, Series]:
        """Each name once, with the first series that has it."""
        entries: dict[str, Series] = {}
        for each in self.series:
            if each.name:
                entries.setdefault(each.name, each)
        return entries

    def in_shown_units(self) -> "Chart":
        """The same picture, with its axes' units taken into its numbers."""
        x = self.x
        y = self.y
        if x.factor == y.factor == 1 and x.origin == y.origin == 0:
            return self

        def placed(points: Floats) -> Floats:
            return np.column_stack([x.as_read(points[:, 0]), y.as_read(points[:, 1])])

        def ranges(ends: tuple[Range, Range]) -> tuple[Range, Range]:
            (left, bottom), (right, top) = placed(np.transpose(ends)).tolist()
            return (left, right), (bottom, top)

        across, up = ranges(self.ranges)
        return replace(
            self,
            x=replace(x, limits=across, factor=1.0, origin=0.0),
            y=replace(y, limits=up, factor=1.0, origin=0.0),
            series=tuple(replace(each, points=placed(each.points)) for each in self.series),
            places=tuple(
                Place(at.name, x.as_read(at.x), y.as_read(at.y), at.radius and at.radius * x.factor)
                for at in self.places
            ),
            tints=tuple(replace(each, ranges=ranges(each.ranges)) for each in self.tints),
        )


def joined(pieces: Sequence[Floats], width: int = 2) -> Floats:
    """As one line, broken between them."""
    gap = np.full((1, width), np.nan)
    return np.vstack([gap[:0], *(part for piece in pieces for part in (piece, gap))])


def round_step(least: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that is no smaller."""
    decade = 10.0 ** np.floor(np.log10(least))
    return float(
        next(each * decade for each in (1, 2, 5, 10) if each * decade >= least * (1 - 1e-9))
    )


def tick_text(value: float, step: float) -> str:
    """In full, with its thousands parted: no offset or factor is left to overlook."""
    if not 1e-7 < step < 1e9:
        return f"{value:.12g}"
    decimals = next((n for n in range(12) if abs(round(step, n) - step) < 1e-3 * step), 12)
    text = f"{round(value, decimals) + 0.0:,.{decimals}f}"
    return text.replace(",", "\N{THIN SPACE}" if abs(value) >= 1e4 else "")


def _range_of(axis: Axis, values: Floats) -> Range:
    if axis.limits:
        return axis.limits
    if axis.names:
        return len(axis.names) - 0.4, -0.6  # a little over half a row beyond each end
    values = values[np.isfinite(values)]
    if axis.is_log:
        values = values[values > 0]
    if not len(values):
        return (1.0, 10.0) if axis.is_log else (0.0, 1.0)
    if axis.is_log:
        low, high = np.log10([values.min(), values.max()])
        margin = max(_MARGIN * (high - low), 0.55 - (high - low) / 2, 0.1)  # to show a decade
        return float(10 ** (low - margin)), float(10 ** (high + margin))
    low, high = float(values.min()), float(values.max())
    is_constant = high - low <= 1e-12 * abs(high)  # to rounding
    margin = _MARGIN * ((abs(high) or 1.0) if is_constant else high - low)
    return low - margin, high + margin
