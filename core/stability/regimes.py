"""A quick verdict on many starts, from how fast each parts from a neighbour."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..arrays import Floats, Integers
from ..dynamics.flow import Section, frame_with_units
from ..dynamics.maps import ReturnMap, SymplecticMap
from ..search.classify.evidence import NUDGE, nudged
from ..trajectory import Fate

# MEGNO tends to 2 on a torus, and overshoots that for a while beside a separatrix.
CHAOTIC_MEGNO = 3.0
UNKNOWN = -1  # in place of a regime
_SAMPLES = 256  # of a flow's separations; their scatter then moves MEGNO by about 0.1
_WIDEST_GAP = 1e-3  # beyond which a gap stops growing, and the indicator would fall again
_INSTANT = 1e-12  # a return so soon is the start's own crossing, found again by rounding
_STATES_AT_ONCE = 1 << 18  # whose arrays take a few tens of megabytes


class Regime(IntEnum):
    REGULAR = 0
    CHAOTIC = 1
    ESCAPED = 2
    COLLIDED = 3


@dataclass(frozen=True, eq=False)
class Stabilities:
    """For each start. REGULAR means that no chaos showed, not that a torus was found.

    `chaos` is the mean MEGNO. `iterates` and `days` are how long the orbit lasted, or was followed;
    `days` are NaN where the system has none.
    """

    regimes: Integers
    chaos: Floats
    iterates: Floats
    days: Floats

    @classmethod
    def unknown(cls, *shape: int) -> "Stabilities":
        return cls(np.full(shape, UNKNOWN), *np.full((3, *shape), np.nan))

    @property
    def arrays(self) -> tuple[Integers, Floats, Floats, Floats]:
        return self.regimes, self.chaos, self.iterates, self.days

    def put(self, places: Integers, found: "Stabilities") -> None:
        """At these indices into the flattened arrays."""
        for own, values in zip(self.arrays, found.arrays, strict=True):
            np.put(own, places, values)


def has_days(system: SymplecticMap) -> bool:
    section = system.section
    return section is not None and frame_with_units(section.flow) is not None


def stabilities(
    system: SymplecticMap, starts: Floats, length: int | None = None, days: float | None = None
) -> Stabilities:
    """Of each row of `starts`, followed for `length` iterates or else for so many `days`."""
    section = system.section
    if section is not None:
        return _in_flow(section, starts, _iterate_spans(system, section, starts), length, days)
    assert length is not None  # only a map that is cut from a flow has days
    blocks = np.array_split(starts, min(len(starts), 1 + len(starts) * length // _STATES_AT_ONCE))
    parts = zip(*(_by_neighbours(system, block, length) for block in blocks), strict=True)
    fates, chaos, iterates = map(np.concatenate, parts)
    return Stabilities(_regimes(fates, chaos), chaos, iterates, np.full(len(starts), np.nan))


def mean_megno(logarithms: Floats) -> Floats:
    """Cincotta and Simó's indicator, from ln of the separation at equal times (..., time).

    Integrated by parts, MEGNO is twice the excess of that over its mean so far. NaN ends a row.
    """
    is_known = np.isfinite(logarithms)
    known = np.where(is_known, logarithms, 0.0)
    means = np.cumsum(known, axis=-1) / np.arange(1, known.shape[-1] + 1)
    excess = np.sum(known - means, axis=-1, where=is_known)
    return 2 * excess / np.maximum(is_known.sum(axis=-1), 1)


def _iterate_spans(system: SymplecticMap, section: Section, starts: Floats) -> Floats:
    """An orbit that does not return soon ends, so any span does for it."""
    if isinstance(system, ReturnMap):  # whose starts may be off the surface, and so nearer a return
        starts = system.orbits(starts, 2).states[:, 1]
    laps = section.return_times(starts)
    return np.where(np.abs(laps) > _INSTANT, laps, 2 * np.pi)


def _in_flow(
    section: Section, starts: Floats, laps: Floats, length: int | None, days: float | None
) -> Stabilities:
    """By the flow's own `separations`, which need far fewer digits than its map has."""
    frame = frame_with_units(section.flow)
    times = section.start_times(starts)
    spans = frame.span(days, times) if frame and days else laps * (length or 0)
    fates, lasted, logarithms = section.flow.separations(
        section.lift(starts), times, spans, _SAMPLES
    )
    chaos = mean_megno(logarithms)
    in_days = frame.days(lasted, times) if frame else np.full(len(starts), np.nan)
    return Stabilities(_regimes(fates, chaos), chaos, lasted / laps, in_days)


def _by_neighbours(
    system: SymplecticMap, starts: Floats, length: int
) -> tuple[Integers, Floats, Floats]:
    """The fates, the indicators and the iterates, from a second orbit beside each."""
    own = system.orbits(starts, length + 1)
    nearby = system.orbits(nudged(starts, np.ptp(own.states, axis=1) > 0), length + 1)
    observable = system.observable(own.states.reshape(-1, starts.shape[1]))
    gaps = np.linalg.norm(observable.gaps(nearby.states, own.states), axis=-1)[:, 1:]
    logarithms = np.log(np.maximum(gaps, 1e-3 * NUDGE))  # a fixed point has no gap at all
    has_parted = np.maximum.accumulate(gaps, axis=1) > _WIDEST_GAP
    has_ended = np.arange(1, length + 1) >= own.lengths[:, None]
    logarithms[has_parted | has_ended] = np.nan
    chaos = mean_megno(logarithms)
    chaos = np.where(has_parted[:, -1], np.maximum(chaos, CHAOTIC_MEGNO), chaos)
    return own.fates, chaos, np.minimum(own.lengths, length).astype(np.float64)


def _regimes(fates: Integers, chaos: Floats) -> Integers:
    """An orbit that the integrator cannot follow has all but hit something."""
    return np.select(
        [fates == Fate.ESCAPED, fates != Fate.BOUNDED, chaos >= CHAOTIC_MEGNO],
        [Regime.ESCAPED, Regime.COLLIDED, Regime.CHAOTIC],
        Regime.REGULAR,
    )
