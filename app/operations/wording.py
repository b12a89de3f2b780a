"""A search's elements and frequencies in words, for the terminal and the window alike."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.results.outcome import Outcome
from ...core.tori.torus import Torus
from ...core.units import earned_digits, earned_text, entries_text, number_text

_IN_DAYS = ("lap", "apsides", "node")
_ANGLES = ("i", "node", "argument", "anomaly")


def elements_text(elements: Mapping[str, Any]) -> str:
    sizes = f"a {number_text(elements['a_km'], 6)} km, e {elements['ecc']:.4f}"
    angles = (f"{name} {angle_text(elements[name])}" for name in _ANGLES)
    plane = f", {elements['plane']}, {elements['epoch'][:10]}" if "plane" in elements else ""
    return f"{sizes}, {', '.join(angles)} ({elements['body']}{plane})"


def angle_text(degrees: float) -> str:
    """One that rounds to a full turn is 0."""
    return f"{round(degrees, 2) % 360:.2f}°"


def rotation_vector_text(torus: Torus, most: int) -> str:
    return entries_text(torus.rotation_vector, torus.rotation_errors, most)


def period_texts(periods: Sequence[float], torus: Torus, most: int) -> list[str]:
    """Of the torus's angles, in any unit, each with the digits that it has earned."""
    shares = (torus.rotation_errors / np.abs(torus.rotation_vector)).tolist()
    pairs = zip(periods, shares, strict=True)
    return [earned_text(period, share * period, most) for period, share in pairs]


def frequency_rows(outcome: Outcome) -> dict[str, str]:
    """A file's frequencies may be anything, so what is no number is passed over."""
    torus = outcome.torus
    if torus is None or not outcome.frequencies:
        return {}
    named = {name: turns for name, turns in outcome.frequencies.items() if isinstance(turns, float)}
    error = float(torus.rotation_errors.sum()) / torus.period  # in turns an iterate
    rows = {}
    for name, turns in named.items():
        if name in _IN_DAYS and turns:
            # An iterate takes a lap or more.
            digits = earned_digits(turns, error * abs(named.get("lap", 1.0)), 6)
            days = number_text(float(f"{1 / abs(turns):.{digits}g}"), digits)
            rows[name] = f"{days} days ({turns:.{digits}g} turns a day)"
        else:
            digits = earned_digits(turns, error, 13)
            rows[f"frequency of {name}"] = f"{turns:.{digits}g} turns an iterate"
    return rows
