"""How well a torus's rotation vector is known, so that it is printed with its earned digits."""

from typing import Any

import numpy as np

from ..arrays import Floats
from .fourier_series import FourierSeries

_ROUNDING = 1e-13  # turns; a long orbit's rounding errors allow no better


def rotation_errors(series: FourierSeries, metadata: dict[str, Any]) -> Floats:
    """An estimate for each angle, in turns a cycle of the map.

    An error in an angle's rate shifts its modes more and more along the trajectory. It can hide
    only while that shift stays below the fit's own error, so a thin direction is known less well.
    """
    residuals = metadata.get("residuals") or {}
    powers = np.sum(np.abs(series.coefficients) ** 2, axis=2).mean(axis=0)
    relative = max(stored_number(residuals.get(name)) for name in ("validation", "kam"))
    error = max(relative * np.sqrt(powers.sum()), stored_number(residuals.get("segment")))
    cycles = max(1.0, stored_number(metadata.get("trajectory_length")) / len(series.coefficients))
    amplitudes = np.sqrt(powers @ series.wavenumbers.astype(np.float64) ** 2)
    return np.clip(error / cycles / np.maximum(amplitudes, 1e-300), _ROUNDING, 0.1)


def stored_number(stored: object) -> float:
    """0 if it is no number. A file's metadata may hold anything."""
    return float(stored) if isinstance(stored, float | int) and abs(stored) < 1e100 else 0.0
