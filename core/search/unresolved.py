"""What can be said of an orbit that is left without a verdict."""

import numpy as np

from ..arrays import Floats
from ..outcome import Followed
from ..units import duration_text
from .frequencies.fft_peaks import windowed_spectrum
from .sources import MapSource, Source

_LEADING = 3  # frequencies; a torus has no more of its own
_FEWEST_SAMPLES = 64  # so that each half has a spectrum
_NAMED_COORDINATES = 3  # in the message, which is one line


def followed(source: Source) -> Followed:
    states = source.trajectory.states
    plain = source.observable.plain_coordinates or range(states.shape[1])
    within = {
        source.coordinates[i]: (float(states[:, i].min()), float(states[:, i].max())) for i in plain
    }
    days = source.days_until(len(states) - 1) if isinstance(source, MapSource) else None
    frequencies, drifts = _leading(source.values)
    return Followed(
        iterates=len(states) - 1, days=days, within=within, frequencies=frequencies, drifts=drifts
    )


def followed_text(found: Followed) -> str:
    """A clause."""
    span = duration_text(found.days) if found.days else f"{found.iterates} iterates"
    moving = [(name, ends) for name, ends in found.within.items() if ends[0] < ends[1]]
    named = (moving or list(found.within.items()))[:_NAMED_COORDINATES]
    ranges = ", ".join(f"{name} = {low:.4g} to {high:.4g}" for name, (low, high) in named)
    text = f"over {span} it stayed within {ranges}"
    if not found.frequencies:
        return text
    leading = ", ".join(f"{each:.6g}" for each in found.frequencies)
    drift = f"drifted by at most {max(found.drifts):.1e}"
    return f"{text}, and its leading frequencies ({leading}) {drift}"


def _leading(values: Floats) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The first half's strongest frequencies, and how far each is from one of the second's."""
    if len(values) < _FEWEST_SAMPLES:
        return (), ()
    early, late = (windowed_spectrum(half).frequencies for half in np.array_split(values, 2))
    if not (len(early) and len(late)):
        return (), ()
    leading = early[:_LEADING]
    drifts = np.abs(leading[:, None] - late).min(axis=1)
    return tuple(leading.tolist()), tuple(drifts.tolist())
