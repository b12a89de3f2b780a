"""What a torus can be asked to have, how that is measured, and how nearly it must be met."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ....core.dynamics.maps import SymplecticMap
from ....core.errors import InputError, finite_number, shortened
from ....core.results.outcome import Outcome
from ...bodies.frames import frame_of
from ..orbits.extrusion import Extrusion
from ..orbits.periapsis_range import least_distance_km
from ..orbits.true_periods import central_body

LAP = "lap_days"
PERIAPSIS = "least_periapsis_km"
CLOSEST = "closest_km"
FARTHEST = "farthest_km"
SIZES = (CLOSEST, FARTHEST)
_IN_DAYS = "_days"
_FREQUENCY_MISS = 1e-9  # turns a day or an iterate
_DISTANCE_MISS = 1e-4  # of the distance, and at most a km
_FINEST_DISTANCE = 3e-6  # of it too; an extreme over a torus is found no better
_AIM = 0.2  # of the allowed miss, which leaves room for the torus's own error
_LOW_ORDER = 12  # the islands of such a resonance are wide enough to be found in place of a torus
_MOST_REVOLUTIONS = 3  # of the primaries, in a resonance of the lap that is named as a cause
_HIGHEST_ORDER = 100  # that of the longest chain of islands that a search knows


@dataclass(frozen=True)
class Target:
    """A `value` for the period, the distance or the map's frequency that has this `name`.

    One that `is_implied` was not asked for, as the lap is when an orbit is frozen.
    """

    name: str
    value: float
    is_implied: bool = False

    @property
    def is_period(self) -> bool:
        return self.name.endswith(_IN_DAYS)

    @property
    def is_distance(self) -> bool:
        return self.name in (PERIAPSIS, *SIZES)

    def miss(self, reached: float) -> float:
        """In a form that is nearly linear in the start."""
        if self.is_period or self.is_distance:
            return math.log(reached / self.value)
        return reached - self.value

    @property
    def allowed_miss(self) -> float:
        if self.is_distance:
            return max(min(_DISTANCE_MISS, 1 / self.value), _FINEST_DISTANCE)
        return _FREQUENCY_MISS * self.value if self.is_period else _FREQUENCY_MISS

    @property
    def aim(self) -> float:
        """The miss at which the work stops."""
        return _AIM * self.allowed_miss

    def figure(self, value: float) -> str:
        """With as many digits as a value of this kind is known to."""
        return f"{value:.{7 if self.is_distance else 10}g}"

    def text(self, value: float) -> str:
        return f"{self.name} = {self.figure(value)}"


def target_names(system: SymplecticMap) -> tuple[str, ...]:
    """Those that a search from a trajectory can meet."""
    if (frame := frame_of(system)) is None:
        return (*system.frequency_names, *system.measures)
    periods = (name + _IN_DAYS for name in system.frequency_names)
    return (*periods, PERIAPSIS) if frame.has_units else ()


def targets_of(given: Mapping[str, float | str], known: Sequence[str], owner: str) -> list[Target]:
    """Checked against the `known` names, which are those of the `owner`."""
    if not isinstance(given, Mapping):
        raise InputError(f"the targets must be a dict of names and values, not {shortened(given)}")
    targets = []
    for name, text in given.items():
        if name not in known:
            choices = f"choose from {', '.join(known)}" if known else "it names none"
            raise InputError(f"{owner} has no target {shortened(name)}; {choices}")
        target = Target(name, finite_number(f"the target {name}", text))
        if (target.is_period or target.is_distance) and not 1e-9 <= target.value <= 1e15:
            raise InputError(f"the target {name} must be from 1e-9 to 1e15, not {target.value:g}")
        targets.append(target)
    return targets


def measured(outcome: Outcome, target: Target) -> float | None:
    """None if the outcome has no torus, or its torus has no such thing."""
    if (torus := outcome.torus) is None:
        return None
    if target.name == PERIAPSIS:
        return least_distance_km(torus, central_body(Extrusion(torus)))
    named = (outcome.frequencies or {}) | (torus.metadata.get("measures") or {})
    if not target.is_period:
        return named.get(target.name)
    turns = named.get(target.name.removesuffix(_IN_DAYS))
    return 1 / abs(turns) if turns else None


def own_error(outcome: Outcome, target: Target) -> float:
    """That of the measured value, as `Target.miss` counts it."""
    torus = outcome.torus
    assert torus is not None
    if target.is_implied:
        return 0.0  # the value was itself only measured
    if target.is_distance:
        return 0.0  # a verified torus's is far below the allowed miss
    error = float(torus.rotation_errors.sum()) / torus.period
    if not target.is_period:
        return error
    laps_a_day = abs((outcome.frequencies or {}).get("lap", 1.0))  # an iterate takes a lap or more
    return error * laps_a_day * target.value


def low_resonance(targets: Sequence[Target], system: SymplecticMap) -> str:
    """The equation of a low resonance that the targets meet exactly, or ""."""
    return _resonance(targets, system, _LOW_ORDER, _FREQUENCY_MISS)


def nearby_resonance(targets: Sequence[Target], system: SymplecticMap, within: float) -> str:
    """That of a low one which is `within` so much of them, or of a high one that they meet."""
    high = _resonance(targets, system, _HIGHEST_ORDER, _FREQUENCY_MISS, together=1)
    return high or _resonance(targets, system, _LOW_ORDER, within)


def _resonance(
    targets: Sequence[Target], system: SymplecticMap, order: int, within: float, together: int = 3
) -> str:
    """Of a map's frequencies, at most so many `together`; or of a lap with the primaries."""
    if frame := frame_of(system):
        for target in targets:
            if target.name == LAP:
                laps = frame.days(2 * math.pi) / target.value
                ratio = Fraction(laps).limit_denominator(_MOST_REVOLUTIONS)
                if ratio and ratio.numerator <= order and abs(ratio / laps - 1) < within:
                    return f"{ratio.numerator}:{ratio.denominator} with the two bodies"
        return ""
    reach = range(-order, order + 1)
    relations = [
        (sum(map(abs, multiples)), multiples, some)
        for count in range(1, min(together, len(targets)) + 1)
        for some in itertools.combinations(targets, count)
        for multiples in itertools.product(reach, repeat=count)
        if multiples[0] > 0 and all(multiples) and sum(map(abs, multiples)) <= order
    ]
    for size, multiples, some in sorted(relations, key=lambda relation: relation[0]):
        total = float(np.dot(multiples, [target.value for target in some]))
        if abs(total - round(total)) < size * within:
            terms = map(_term, multiples, some)
            return f"{' '.join(terms).removeprefix('+ ')} = {round(total)}"
    return ""


def _term(multiple: int, target: Target) -> str:
    factor = "" if abs(multiple) == 1 else f"{abs(multiple)} "
    return f"{'+' if multiple > 0 else '-'} {factor}{target.name}"
