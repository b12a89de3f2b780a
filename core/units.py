"""The length of a day, and numbers as people read them."""

import math
from collections.abc import Iterable

from .phrases import count_text

YEAR_DAYS = 365.25
DAY = 86_400.0  # in seconds
AU_KM = 149_597_870.7
RANGE_PRECISION = 1e-6  # of a range's width: how well a search over a torus finds its ends
# The decimal nearest in size to so many times an error is at least 7 / √10 times it, so the error
# is under half of that last digit.
_HIDDEN = 7


def number_text(value: float, digits: int) -> str:
    """At least `digits` figures, with thousands spaced, and no exponent unless it is extreme."""
    if not 1e-4 <= abs(value) < 1e10:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    return f"{value:,.{decimals}f}".replace(",", "\u202f")


def exact_text(value: float) -> str:
    """The shortest text that reads back as `value`, for a number that the user gave or may type."""
    return repr(float(value)).removesuffix(".0")


def duration_text(days: float) -> str:
    """In days, or in hours or minutes where days would be a small fraction."""
    for unit, count in (("day", days), ("hour", 24 * days)):
        if abs(count) >= 1:
            return count_text(count if abs(count) >= 1e4 else float(f"{count:.4g}"), unit)
    return count_text(float(f"{1440 * days:.3g}"), "minute")


def km_text(value: float, error: float = 0.0) -> str:
    """To a tenth, or as far as its error allows, with spaces between the thousands."""
    decimals = earned_decimals(error, 1)
    return _spaced(round(value * 10.0**decimals), decimals)


def earned_digits(value: float, error: float, most: int) -> int:
    """How many of a value's figures its error leaves, from 1 to the `most` that are wanted."""
    if not (value and error > 0):
        return most
    return max(1, min(most, math.floor(math.log10(abs(value))) + 1 + earned_decimals(error, 99)))


def earned_decimals(error: float, most: int) -> int:
    """As far as the decimal that is nearest in size to the error; negative for tens and more."""
    return min(most, round(-math.log10(error))) if error > 0 else most


def entries_text(values: Iterable[float], errors: Iterable[float], most: int = 13) -> str:
    """Each value with the decimals that it has earned, up to the `most` that are wanted."""
    entries = zip(values, errors, strict=True)
    return ", ".join(f"{value:.{earned_decimals(error, most)}f}" for value, error in entries)


def range_text(ends: tuple[float, float], error: float, decimals: int, unit: str = "") -> str:
    """Such as "371.4 to 518.3 km", "371 to 519 km ± 8 km" or "at least 371.4 km".

    The ends are rounded outward, to the `decimals` or to the error's first figure. An error that
    is too small to show is taken into that rounding, as is that of the search for the ends.
    """
    low, high = ends
    margin = ""
    doubt = RANGE_PRECISION * (abs(low) if math.isinf(high) else high - low)
    decimals = earned_decimals(_HIDDEN * doubt, decimals)
    error = max(error, doubt)
    if error < 10.0**-decimals / 2:
        error = min(error, high - low)  # a constant, such as a planar orbit's height, stays one
        low = low - error if low < 0 else max(0.0, low - error)
        high += error
    else:
        decimals = min(decimals, -math.floor(math.log10(error)))
        margin = f" ± {_spaced(math.ceil(error * 10.0**decimals), decimals)}{unit}"
    least = _spaced(math.floor(low * 10.0**decimals), decimals)
    if math.isinf(high):
        return f"at least {least}{unit}{margin}"
    greatest = _spaced(math.ceil(high * 10.0**decimals), decimals)
    return f"{least}{unit if unit == '°' else ''} to {greatest}{unit}{margin}"


def earned_text(value: float, error: float, most: int) -> str:
    """As `number_text`, with the figures that its error leaves, up to the `most` wanted."""
    digits = earned_digits(value, error, most)
    return number_text(value if digits == most else float(f"{value:.{digits}g}"), digits)


def error_text(km: float) -> str:
    """A model's numerical error. Below a metre no real orbit could tell, so none is claimed."""
    if km < 1e-3:
        return "under 1 m"
    size, unit = (km, "km") if km >= 0.995 else (1000 * km, "m")
    return f"{number_text(float(f'{size:.2g}'), 2)} {unit}"


def _spaced(units: int, decimals: int) -> str:
    """So many units of the last decimal."""
    return f"{units / 10.0**decimals:,.{max(0, decimals)}f}".replace(",", " ")
