"""Labelling by integer relations, which also yields the dimension and the island period.

Peaks join a lattice one at a time, strongest first. A peak with m Ω = k·ω modulo 1 is on it
(m = 1), or makes it finer, or lengthens the period; a sharp peak with no relation adds a
dimension. So no observed peaks need form a basis.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Flags, Floats, Integers
from ...numerics.lattice import lll, unimodular_inverse, unimodular_to_axis
from ...numerics.series import wavenumber_box, wrapped
from ...tori.basis import reduced_basis
from ..spectrum import Labelling, Spectrum, refitted

THINNEST = 1e-6  # a direction thinner than this share of the strongest peak is no dimension
_SHARP_BINS = 0.02  # a peak with a larger error is a blend of lines
_UNEXPLAINED_SHARE = 0.05  # of the peaks' power
_STRICT_SHARE = 1e-4  # that, where a failed fit would cost more than a longer orbit
_SAME_BINS = 3e-4  # a relation that holds this well is exact
_SIMPLE_ORDER = 12  # a higher relation may hold by luck
_SIGMAS = 4.0  # a relation's tolerance, in errors
_MAX_ATTEMPTS = 40  # peaks that get a lattice reduction of their own, which is slow
_MAX_MISSES = 6  # after so many unrelated peaks, the weaker ones are not tried
_MAX_TABLE = 20_000  # wavenumbers, which bounds the time
_FEWEST_CYCLES = 16  # of an island chain; each cycle is only one row of its fit
_UNIT = 1024  # a wavenumber's 1 among LLL's integers, so that rounding costs a thousandth of it
# The most that a relation may owe to luck.
_CHANCE_TO_LABEL = 0.03  # to label a peak
_CHANCE_TO_REFINE = 1e-3  # to change the lattice
_CHANCE_TO_DOUBT = 0.3  # to cast doubt on a new dimension


@dataclass(frozen=True)
class _Relation:
    """multiple × (period × Ω) = wavenumber·ω modulo 1."""

    multiple: int
    wavenumber: Integers
    chance: float

    @property
    def torsion(self) -> int:
        """The factor by which it lengthens the period."""
        return math.gcd(self.multiple, *self.wavenumber)


def explaining_labelling(
    spectrum: Spectrum,
    max_dimension: int,
    max_period: int,
    is_strict: bool = False,
    slack: float = 1.0,
) -> Labelling | None:
    """That by relations, if it explains most of `spectrum`.

    If it `is_strict`, it must leave so little that its fit is likely to pass.
    """
    share = _STRICT_SHARE if is_strict else _UNEXPLAINED_SHARE
    powers = spectrum.magnitudes**2
    if powers[~_is_sharp(spectrum)].sum() > share * powers.sum():
        return None
    found = label_by_relations(spectrum, max_dimension, max_period, slack)
    return found if found and _explains(found, spectrum, share) else None


def _explains(labelling: Labelling, spectrum: Spectrum, share: float) -> bool:
    powers = labelling.peaks.magnitudes**2
    unexplained = np.sum(spectrum.magnitudes**2) - powers.sum()
    enough_cycles = spectrum.length >= _FEWEST_CYCLES * labelling.period
    return enough_cycles and unexplained < share * powers[labelling.wavenumbers.any(axis=1)].sum()


def _is_sharp(spectrum: Spectrum) -> Flags:
    return spectrum.errors * spectrum.length < _SHARP_BINS


def label_by_relations(
    spectrum: Spectrum, max_dimension: int, max_period: int, slack: float = 1.0
) -> Labelling | None:
    """The lattice that holds the sharp peaks, whose errors are taken `slack` times larger."""
    sharp = spectrum.select(np.flatnonzero(_is_sharp(spectrum)))
    if not len(sharp):
        return None
    lattice = _Lattice(sharp, slack)
    untried = np.ones(len(sharp), dtype=bool)
    misses = 0
    for _ in range(_MAX_ATTEMPTS):
        waiting = np.flatnonzero(untried & ~lattice.labelled)
        if not len(waiting) or misses == _MAX_MISSES:
            break
        peak = int(waiting[0])
        if sharp.magnitudes[peak] < THINNEST * lattice.strongest_motion:
            break
        untried[peak] = False
        if lattice.admit(peak, max_dimension, max_period):
            lattice.label_nearby()
        else:
            misses += 1
    return lattice.labelling() if lattice.dimension else None


def without_resonance(labelling: Labelling) -> Labelling | None:
    """The labelling in one dimension less, if its rotation vector obeys a simple relation."""
    box = wavenumber_box([_SIMPLE_ORDER] * labelling.dimension)
    bins = np.abs(wrapped(box @ labelling.rotation_vector)) * labelling.peaks.length
    relations = box[(bins < _SAME_BINS) & (np.gcd.reduce(box, axis=1) == 1)]
    if labelling.dimension == 1 or not len(relations):
        return None
    simplest = relations[np.abs(relations).sum(axis=1).argmin()]
    rotation, wavenumbers = _impose(simplest, labelling.rotation_vector, labelling.wavenumbers)
    return Labelling(labelling.peaks, wavenumbers, rotation, labelling.period)


def _impose(relation: Integers, generators: Floats, labels: Integers) -> tuple[Floats, Integers]:
    """One generator fewer, and the new labels, given that relation·generators is a whole number."""
    transform = unimodular_to_axis(relation)
    return wrapped(generators @ unimodular_inverse(transform))[:-1], (labels @ transform.T)[:, :-1]


class _Lattice:
    def __init__(self, peaks: Spectrum, slack: float) -> None:
        self._peaks = peaks
        self._errors = slack * peaks.errors + 3e-16  # a frequency's own rounding
        self._period = 1
        self._rotation = np.zeros(0)
        self._spread = np.zeros((0, 0))  # k·ω has the error |k @ spread|
        self._wavenumbers = np.zeros((len(peaks), 0), dtype=np.int64)
        self.labelled = np.zeros(len(peaks), dtype=bool)

    @property
    def dimension(self) -> int:
        return len(self._rotation)

    @property
    def strongest_motion(self) -> float:
        """The strongest peak that belongs to the angles rather than to the islands' centres."""
        return float(self._peaks.magnitudes[self._wavenumbers.any(axis=1)].max(initial=0.0))

    def labelling(self) -> Labelling:
        known = np.flatnonzero(self.labelled)
        return Labelling(
            self._peaks.select(known), self._wavenumbers[known], self._rotation, self._period
        )

    def admit(self, peak: int, max_dimension: int, max_period: int) -> bool:
        relation = self._simplest_relation(peak, self._errors[peak])
        if relation is not None and self._period * relation.torsion > max_period:
            relation = None  # a fraction with so large a denominator is as good as irrational
        if relation is None or relation.chance > _CHANCE_TO_DOUBT:
            if self.dimension == max_dimension:
                return False
            self._add_generator(peak)
        elif relation.multiple == 1 and relation.chance < _CHANCE_TO_LABEL:
            self._wavenumbers[peak] = relation.wavenumber
            self.labelled[peak] = True
            return True
        else:
            torsion = relation.torsion
            if relation.chance > _CHANCE_TO_REFINE:
                return False
            self._period *= torsion
            self._rotation = wrapped(self._rotation * torsion)
            self._add_generator(peak)
            primitive = np.append(-relation.wavenumber, relation.multiple) // torsion
            self._rotation, self._wavenumbers = _impose(
                primitive, self._rotation, self._wavenumbers
            )
        self._refit()
        return True

    def label_nearby(self) -> None:
        """Label at once every peak whose wavenumber lies in a box around those known."""
        waiting = np.flatnonzero(~self.labelled)
        if not self.dimension or not len(waiting):
            return
        box = wavenumber_box(2 * np.abs(self._wavenumbers).max(axis=0) + 2, _MAX_TABLE)
        table = box @ self._rotation % 1
        order = np.argsort(table)
        targets = self._period * self._peaks.frequencies[waiting] % 1
        around = order[(np.searchsorted(table[order], targets)[:, None] + [-1, 0]) % len(table)]
        misses = np.abs(wrapped(table[around] - targets[:, None]))
        nearest = box[np.take_along_axis(around, misses.argmin(axis=1)[:, None], 1)[:, 0]]
        tolerances = self._tolerance(self._errors[waiting], nearest)
        found = (misses.min(axis=1) < tolerances) & (2 * len(box) * tolerances < _CHANCE_TO_LABEL)
        self._wavenumbers[waiting[found]] = nearest[found]
        self.labelled[waiting[found]] = True
        self._refit()

    def _tolerance(self, errors: Floats, wavenumbers: Integers) -> Floats:
        inherited = np.linalg.norm(wavenumbers @ self._spread, axis=-1)
        rounding = 1e-16 * np.abs(wavenumbers).sum(axis=-1)
        return _SIGMAS * (self._period * errors + inherited + rounding)

    def _simplest_relation(self, peak: int, error: float) -> _Relation | None:
        values = np.append(self._period * self._peaks.frequencies[peak] % 1, -self._rotation)
        # Weighted so that a miss of one error costs as much as a unit of wavenumber.
        precision = self._period * error + np.abs(self._spread).sum()
        scale = _UNIT / precision
        count = len(values)
        basis = [[_UNIT if i == j else 0 for j in range(count)] for i in range(count + 1)]
        for row, value in zip(basis, [*values.tolist(), 1.0], strict=True):
            row.append(round(value * scale))
        found = np.array([row[:count] for row in lll(basis) if row[0]], dtype=np.int64) // _UNIT
        found *= np.sign(found[:, :1])
        tolerances = self._tolerance(found[:, 0].astype(np.float64) * error, found[:, 1:])
        rivals = found[:, 0] * np.prod(2.0 * np.abs(found[:, 1:]) + 1, axis=1)
        chances = np.where(
            np.abs(wrapped(np.dot(found, values))) < tolerances, rivals * tolerances, np.inf
        )
        # There are many more shapes of box than this one that would have counted as simple.
        chances *= 2 * np.log(rivals + 2) ** self.dimension
        best = int(np.argmin(chances))
        if not np.isfinite(chances[best]):
            return None
        return _Relation(int(found[best, 0]), found[best, 1:], float(chances[best]))

    def _add_generator(self, peak: int) -> None:
        self._rotation = np.append(self._rotation, self._period * self._peaks.frequencies[peak] % 1)
        self._wavenumbers = np.pad(self._wavenumbers, ((0, 0), (0, 1)))
        self._wavenumbers[peak, -1] = 1
        self.labelled[peak] = True

    def _refit(self) -> None:
        """Shorten the basis, then fit it to every labelled peak by weighted least squares."""
        if not self.dimension:
            self._spread = np.zeros((0, 0))
            return
        known = self.labelling()
        self._rotation, transform = reduced_basis(
            self._rotation, known.wavenumbers, np.sqrt(known.peaks.magnitudes)
        )
        self._wavenumbers = self._wavenumbers @ transform
        fitted, self._spread = refitted(self.labelling(), self._errors[self.labelled])
        self._rotation = fitted.rotation_vector
