"""What can be said of an orbit that is left without a verdict."""

import math

from ..phrases import count_text
from ..results.outcome import Followed
from ..units import duration_text
from .frequencies.leading import frequency_text, leading_lines
from .sources import Source

_LEADING = 3  # frequencies; a torus has no more of its own
_NAMED_COORDINATES = 3  # in the message, which is one line


def followed(source: Source) -> Followed:
    states = source.trajectory.states
    plain = source.observable.plain_coordinates or range(states.shape[1])
    within = {
        source.coordinates[i]: (float(states[:, i].min()), float(states[:, i].max())) for i in plain
    }
    days = source.days_until(len(states) - 1)
    lines = leading_lines(source.values).select(slice(_LEADING))
    return Followed(
        iterates=len(states) - 1,
        days=days,
        within=within,
        frequencies=tuple(lines.frequencies.tolist()),
        drifts=tuple(lines.errors.tolist()),
    )


def followed_text(found: Followed) -> str:
    """A clause."""
    span = duration_text(found.days) if found.days else count_text(found.iterates, "iterate")
    moving = [(name, ends) for name, ends in found.within.items() if ends[0] < ends[1]]
    named = (moving or list(found.within.items()))[:_NAMED_COORDINATES]
    ranges = ", ".join(f"{name} = {low:.4g} to {high:.4g}" for name, (low, high) in named)
    text = f"over {span} it stayed within {ranges}"
    if not found.frequencies:
        return text
    leading = ", ".join(map(frequency_text, found.frequencies, found.drifts))
    drift = f"drifted by at most {_rounded_up(max(found.drifts)):.0e}"
    return f"{text}, and its leading frequencies ({leading}) {drift}"


def _rounded_up(bound: float) -> float:
    """To one digit."""
    unit = 10.0 ** math.floor(math.log10(bound or 1.0))
    return unit * math.ceil(bound / unit)
