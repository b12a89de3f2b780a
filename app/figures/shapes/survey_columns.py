"""What a survey's rows can be plotted against, and the resonances among them."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....core.survey.layout import FREQUENCY
from ....core.survey.results import SurveyResults
from ....core.units import DAY
from ....systems.bodies.scales import mass_ratio, scales_for
from ...drawing.chart import Range

_HIGHEST_ORDER = 7
_MOST_LINES = 60  # more would hide the points


def survey_columns(results: SurveyResults) -> dict[str, Floats]:
    """What the rows can be plotted against, the rotation vector first."""
    found = max(1, int(np.isfinite(results.omega).any(axis=0).sum()))
    columns = {f"ω{axis + 1}": results.omega[:, axis] for axis in range(found)}
    if "iota" in results.measures:
        columns = {"ι": results.measures["iota"]}
    if results.periods is not None:
        columns["period"] = results.periods
    named = {name: values for name, values in results.measures.items() if FREQUENCY in name}
    columns |= {
        name: values for name, values in results.measures.items() if name not in ("iota", *named)
    }
    if results.varied:
        columns[results.varied] = results.values
    for name, values in zip(results.coordinates, results.starts.T, strict=True):
        if len(values) and values.min() < values.max():
            columns[f"start {name}"] = values
    return columns | named | {"row": results.index.astype(np.float64)}


def survey_residuals(results: SurveyResults) -> dict[str, Floats]:
    """By name, the one that grades the rows first."""
    if results.segment is not None:
        return {"segment error": results.segment}
    return {"R_KAM": results.kam, "R_h": results.validation}


def usual_axes(results: SurveyResults) -> tuple[str, str]:
    """Two frequencies, the named ones first; or else the only one, against what varies."""
    columns = survey_columns(results)
    named = [name for name in columns if FREQUENCY in name and np.isfinite(columns[name]).any()]
    others = [name for name in columns if FREQUENCY not in name]
    if len(named) > 1:
        return named[0], named[1]
    if "ω2" in others:
        return "ω1", "ω2"
    return others[1], (named or others)[0]


def axis_title(results: SurveyResults, axis: str) -> str:
    if not is_frequency(axis):
        return axis
    unit = "a day" if FREQUENCY in axis and _pair_frequency(results) else "an iterate"
    return f"{axis.removeprefix(FREQUENCY)} (turns {unit})"


def is_frequency(axis: str) -> bool:
    return axis.startswith(("ω", FREQUENCY))


@dataclass(frozen=True, eq=False)
class ResonanceLine:
    """Where `multiples` of the two axes sum to `level`. Its `ends` (2, 2) are on a box's edge."""

    name: str
    multiples: tuple[int, int]
    level: float
    ends: Floats

    @property
    def order(self) -> int:
        return abs(self.multiples[0]) + abs(self.multiples[1])


def resonance_lines(
    results: SurveyResults, axes: tuple[str, str], box: tuple[Range, Range]
) -> list[ResonanceLine]:
    """With the map's own frequency, or the primaries' n; the lowest orders first, while few."""
    takes_part = [is_frequency(axis) for axis in axes]
    if all(takes_part) and (FREQUENCY in axes[0]) != (FREQUENCY in axes[1]):
        return []  # their units differ
    pair = _pair_frequency(results) if any(FREQUENCY in axis for axis in axes) else None
    unit = pair or 1.0
    corners = np.array(list(itertools.product(*box)))
    lines: list[ResonanceLine] = []
    for order in range(1, _HIGHEST_ORDER + 1):
        fresh = []
        for a, b in itertools.product(range(order + 1), range(-order, order + 1)):
            is_used = np.array([a != 0, b != 0])
            if (a, b) <= (0, 0) or a + abs(b) != order or (is_used & ~np.array(takes_part)).any():
                continue
            sums = corners @ [a, b] / unit
            turns = range(math.ceil(sums.min()), math.floor(sums.max()) + 1)[: _MOST_LINES + 1]
            fresh += [_line(axes, (a, b), n, unit, box) for n in turns if math.gcd(a, b, n) == 1]
        if len(lines) + len(fresh) > _MOST_LINES:
            break
        lines += fresh
    return lines


def _line(
    axes: tuple[str, str], multiples: tuple[int, int], n: int, unit: float, box: tuple[Range, Range]
) -> ResonanceLine:
    a, b = multiples
    level = n * unit
    if a and b:
        low, high = sorted((level - b * end) / a for end in box[1])
        across = np.clip(box[0], low, high)
        ends = np.column_stack([across, (level - a * across) / b])
    else:
        ends = np.transpose(box).astype(np.float64)
        ends[:, 0 if a else 1] = level / (a or b)
    terms = [
        f"{'−' if k < 0 else '+'} {abs(k) if abs(k) > 1 else ''}{axis.removeprefix(FREQUENCY)}"
        for k, axis in zip(multiples, axes, strict=True)
        if k
    ]
    right = f"{n}{'n' if n and unit != 1 else ''}".replace("-", "−")
    return ResonanceLine(f"{' '.join(terms).removeprefix('+ ')} = {right}", multiples, level, ends)


def _pair_frequency(results: SurveyResults) -> float | None:
    """The primaries' turns a day, if the survey's frequencies are an orbit's about a body."""
    if FREQUENCY + "lap" not in results.measures:
        return None
    sizes = {name: results.parameters.get(name) for name in ("length_km", "time_s")}
    seconds = scales_for(mass_ratio(results.parameters.get("mu", 0.0)), **sizes).time_s
    return DAY / (2 * math.pi * seconds) if seconds else None
