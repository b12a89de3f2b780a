"""The likely cause of a verdict, where it lies in a user's map or samples and not in the orbit."""

import re
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..dynamics.map_faults import MapFault
from ..errors import Remedy
from ..results.outcome import Outcome, Status
from .classify.columns import FULL_TURNS, typical_cycles, white_columns, wrapping_unit
from .classify.evidence import orbit_period
from .frequencies.independence import independent_lines
from .frequencies.leading import frequency_text, leading_lines
from .sources import MapSource, SampleSource

_PLAINLY_CHAOTIC = 1024  # orbits that part within this many iterates do so whatever the fault
_STRETCHES = 8  # of a column, whose means must rise by equal steps
_EQUAL_STEPS = 10  # their mean over their range, above which they count as equal
_ARC_STEPS = 32  # so few that each step of a smooth arc stands above its noise


def undeclared_angle(source: SampleSource) -> tuple[str, Remedy] | None:
    """The cause and the remedy for a column that jumps as it wraps round, as no series can."""
    for column in source.observable.plain_coordinates:
        if unit := wrapping_unit(source.trajectory.states[:, column]):
            name = source.coordinates[column]
            numbered = re.fullmatch(r"(?:c|column )(\d+)", name)
            label = f"Column {numbered[1]}" if numbered else name
            # By name, since a file may have columns that the samples lack, such as its time.
            given = column + 1 if name == f"column {column + 1}" else name
            turns = {column: FULL_TURNS[unit]}
            remedy = Remedy("declare it as one", "angles", turns, typed=(f"{given}={unit}",))
            return f"{label} looks like a wrapped angle", remedy
    return None


def diagnosis_of_map(
    outcome: Outcome, source: MapSource, fault: MapFault | None, limit: int
) -> Outcome:
    """For a user's map. `limit` is the longest period that is looked for."""
    length = len(source.values)
    status = outcome.status
    is_open = status in (Status.UNRESOLVED, Status.CHAOTIC)
    if (is_open or status is Status.ESCAPED) and (name := _growing_coordinate(source)):
        cause = f"{name} grows steadily and may be an undeclared angle"
        advice = "if so, list it in `angles`"
        outcome = (
            _blamed(outcome, cause, advice) if is_open else _noted(outcome, f"{cause}; {advice}")
        )
        is_open = False
    if fault is None or not (fault.rate or fault.is_declared or status is Status.UNRESOLVED):
        return outcome
    if not (is_open and fault.rate) or (status is Status.CHAOTIC and length <= _PLAINLY_CHAOTIC):
        return _noted(outcome, f"{fault.clause}; {fault.remedy}")
    tail = source.values[-min(3 * limit, length // 2) :]  # three of the longest cycles
    period = orbit_period(tail, limit, 0.0, exact=False)
    end = "a fixed point" if period == 1 else f"a cycle of period {period}"
    fate = f", and the orbit falls onto {end}" if period else ""
    return _blamed(outcome, f"{fault.clause}{fate}", fault.remedy)


def diagnosis_of_samples(outcome: Outcome, source: SampleSource) -> Outcome:
    """For an unresolved outcome."""
    if outcome.remedy and outcome.remedy.option:  # its cause is known already
        return outcome
    values = source.values
    moving = source.values.any(axis=0)
    # The steps of a smooth arc are as slow as the arc, unlike those of a random walk.
    steps = np.diff(values[:: max(1, len(values) // _ARC_STEPS)], axis=0)
    if (typical_cycles(values) <= 1).all() and np.median(typical_cycles(steps)[moving]) <= 2:
        cause = "the arc is too short, at about one revolution or less"
        return _blamed(outcome, cause, "give several revolutions")
    if name := _growing_coordinate(source):
        return _noted(outcome, f"{name} grows steadily; declare it if it is an angle, or ignore it")
    if outcome.followed and (cause := _too_many_frequencies(source)):
        return _blamed(outcome, cause)
    white = white_columns(values)
    if (moving & ~white).any() and (names := ", ".join(source.names_of(white))):
        return _noted(outcome, f"no lines show in {names}; ignore what is noise and not chaos")
    return outcome


def _too_many_frequencies(source: SampleSource) -> str:
    lines = independent_lines(leading_lines(source.values))
    if len(lines) <= source.max_dimension:
        return ""
    listed = ", ".join(map(frequency_text, lines.frequencies, lines.errors))
    return (
        "the samples have more than three independent frequencies, and a torus is fitted with at "
        f"most three: no integer relation of low order joins {listed} (in turns a sample)"
    )


def _growing_coordinate(source: MapSource | SampleSource) -> str | None:
    states = source.trajectory.states
    plain = source.observable.plain_coordinates if len(states) >= 2 * _STRETCHES else []
    return next((source.coordinates[i] for i in plain if _grows_steadily(states[:, i])), None)


def _grows_steadily(column: Floats) -> bool:
    stretches = column[: len(column) // _STRETCHES * _STRETCHES].reshape(_STRETCHES, -1)
    gains = np.diff(stretches.mean(axis=1))
    return bool(abs(gains.mean()) > max(_EQUAL_STEPS * np.ptp(gains), np.ptp(stretches[0]) / 2))


def _blamed(outcome: Outcome, cause: str, advice: str = "") -> Outcome:
    remedy = Remedy(advice) if advice else None
    unresolved = replace(outcome, status=Status.UNRESOLVED)
    return unresolved.explained(f"No torus could be verified, since {cause}", remedy)


def _noted(outcome: Outcome, note: str) -> Outcome:
    return replace(outcome, notes=(*outcome.notes, note))
