"""What a survey's rows can be plotted against, and the resonances among them."""

import itertools
import math

import numpy as np

from ....core.arrays import Floats
from ....core.survey.layout import FREQUENCY
from ....core.survey.results import SurveyResults
from ...drawing.chart import Range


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


def resonance_lines(
    is_frequency: tuple[bool, bool], most: int
) -> list[tuple[tuple[int, int, int], tuple[Range, Range]]]:
    """Each (a, b, n) with a·x + b·y = n up to the order `most`, and the ends (xs, ys) of its line.

    An axis that is not a frequency takes no part, and the lines span 0 to 1 along it.
    """
    reach = [range(-most, most + 1) if takes_part else [0] for takes_part in is_frequency]
    lines = []
    for a, b, n in itertools.product(*reach, range(-most, most + 1)):
        if (a, b) <= (0, 0) or abs(a) + abs(b) > most or math.gcd(a, b, n) > 1:
            continue
        across, up = ((0.0, 0.5 if takes_part else 1.0) for takes_part in is_frequency)
        ends = {(x, (n - a * x) / b) for x in across if b} | {((n - b * y) / a, y) for y in up if a}
        inside = sorted(p for p in ends if 0 <= p[0] <= across[1] and 0 <= p[1] <= up[1])
        if len(inside) > 1:
            x0, y0 = inside[0]
            x1, y1 = inside[-1]
            lines.append(((a, b, n), ((x0, x1), (y0, y1))))
    return lines
