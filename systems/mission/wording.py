"""Rounded numbers and spans, as reports and messages word them."""

import math
from collections.abc import Iterable

from ...core.phrases import count_text


def figures_text(value: float | None, digits: int) -> str:
    """Rounded to so many, but as 1660 and not as 1.66e+03."""
    return f"{float(f'{value:.{digits}g}'):g}"


def mean_text(mean: float | None, error: float | None) -> str:
    """Such as "1.9 ± 0.1": three figures at most, and none finer than the error's first."""
    if not (mean and error):
        return figures_text(mean, 3)
    error = float(f"{error:.1g}")
    decimals = min(-math.floor(math.log10(error)), 2 - math.floor(math.log10(mean)))
    return f"{round(mean, decimals):.{max(decimals, 0)}f} ± {figures_text(error, 1)}"


def days_text(days: float, digits: int = 6) -> str:
    """Such as "1 day" or "6.562 days", with at most so many figures."""
    return count_text(float(figures_text(days, digits)), "day")


def burns_text(burns_m_s: Iterable[float]) -> str:
    """As a sum, without its unit. A burn that was made is never shown as 0.0."""
    return " + ".join("under 0.1" if m_s < 0.05 else f"{m_s:.1f}" for m_s in burns_m_s)
