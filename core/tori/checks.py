"""Checks of a fitted torus that do not rest on the fit."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers
from ..dynamics.flow import Section
from ..dynamics.maps import ReturnMap, SymplecticMap
from ..numerics.lattice import lattice_index
from ..numerics.series import wavenumber_box, wrapped
from ..trajectory import Fate
from .basis import mode_magnitudes
from .fourier_series import FourierSeries
from .torus import Torus

ERROR_LIMIT = 1e-3  # what is called a torus is invariant to this share of its own extent
_ABOVE_ERROR = 3.0  # a weaker mode may be the fit's error, and no part of the torus
# Sizes of the quadrature; they are prime so that every angle takes that many values.
_POINT_COUNTS = (127, 307, 631, 1259, 2203, 5003, 10007, 20011)
_FULL_COUNTS = {1: 631, 2: 631, 3: 2203}
_LATTICE_SLOPES = {1: (), 2: (0.618034,), 3: (0.754878, 0.569840)}  # golden, plastic ratios
_FEW_BEATS = 1.5  # cycles; with fewer, damping or a drift could pass for a beat
_MAX_RESONANCES_TRIED = 100_000  # wavenumbers, which bounds the time
# The trajectory starts at θ = 0, so the quadrature starts elsewhere.
_ORIGIN = np.sqrt([2.0, 3.0, 5.0]) % 1
# On a return map's periodic orbit only the time moves. The states count as still if their extent is
# less than the way that they go in this span of time, and then the orbit's own size stands for it.
_LEAST_SPAN = 1e-8


@dataclass(frozen=True)
class Invariance:
    """`error` is the RMS of h∘F∘S - h∘S∘τ_ω, and `kam` is that over the RMS of h∘S.

    `relative` decides the verdict. It is the RMS miss over the torus's extent, where a return map's
    miss is at the time that the torus predicts. `ceiling` is the most that this may be, given the
    scatter of the quadrature's points.
    """

    error: float
    kam: float
    relative: float
    ceiling: float


def invariance_of(system: SymplecticMap, torus: Torus, quick: bool) -> Invariance | None:
    """By the trapezoidal rule on a rank-1 lattice. None if the map loses one of its points.

    A square grid of as many points would step over the narrow features of close passes.
    """
    highest = int(np.abs(torus.wavenumbers).max())
    wanted = highest if quick else max(2 * highest, _FULL_COUNTS[torus.dimension])
    count = next((size for size in _POINT_COUNTS if size >= wanted), _POINT_COUNTS[-1])
    direction = np.rint([1, *np.multiply(count, _LATTICE_SLOPES[torus.dimension])])
    along = (torus.wavenumbers @ direction.astype(np.int64))[:, None]

    def on_lattice(island: int, origin: Floats) -> Floats:
        phases = np.exp(2j * np.pi * (torus.wavenumbers @ origin))
        terms = torus.coefficients[island] * phases[:, None]
        return FourierSeries(along, terms[None]).grid((count,), np.zeros(1), 0)

    origin = _ORIGIN[: torus.dimension]
    observable = torus.observable
    islands = [on_lattice(island, origin) for island in range(torus.period)]
    values = np.array([*islands, on_lattice(0, origin + torus.rotation_vector)])
    here, there = (part.reshape(-1, observable.size) for part in (values[:-1], values[1:]))
    batch = system.orbits(observable.invert(here), 2)
    if (batch.fates != Fate.BOUNDED).any():
        return None
    images = batch.states[:, 1]
    squares = np.sum((observable.observe(images) - there) ** 2, axis=1)
    error = float(np.sqrt(squares.mean()))
    kam = float(np.sqrt(squares.sum()) / np.linalg.norm(here))
    if isinstance(system, ReturnMap) and (section := system.section):
        squares = _timed_misses(section, torus, images, observable.invert(there)) ** 2
    else:
        squares = squares / (torus.extent or 1.0) ** 2
    if not np.isfinite(mean := float(squares.mean())):
        return None
    # Two standard errors of the mean, as if the points were random.
    ceiling = float(mean + 2 * squares.std() / len(here) ** 0.5) ** 0.5
    return Invariance(error, kam, mean**0.5, ceiling)


def _timed_misses(section: Section, torus: Torus, crossings: Floats, predicted: Floats) -> Floats:
    """How far each orbit is from its `predicted` crossing at that crossing's time, over the extent.

    A small error in the time is a large one along a quick orbit. The time is no part of the extent.
    """
    times = section.start_times(crossings)
    lags = section.start_times(torus.observable.gaps(predicted, crossings))
    targets = section.lift(predicted)
    misses = section.flow.carry(section.lift(crossings), times, lags) - targets
    islands = targets.reshape(torus.period, -1, targets.shape[-1])
    extent = np.sqrt(islands.var(axis=1).sum() / torus.period)
    speed = np.linalg.norm(section.flow.rates(targets[0], times[0]))
    if extent < _LEAST_SPAN * speed:
        extent = speed / section.flow.pace(targets[0], times[0])
    return np.linalg.norm(misses, axis=1) / extent


def is_minimal(torus: Torus, error: float) -> bool:
    """Whether the modes that stand above the fit's `error` need every angle and every island.

    Otherwise the torus has too many dimensions, or covers itself several times. It may then be
    invariant, but its rotation vector or period is wrong.
    """
    period = torus.period
    wavenumbers = torus.wavenumbers
    # An iterate advances the chain by one island and the angles by ω / p.
    lag = np.outer(np.arange(period) / period, wavenumbers @ torus.rotation_vector)
    around = np.fft.fft(torus.coefficients * np.exp(-2j * np.pi * lag)[..., None], axis=0) / period
    turns, modes = np.nonzero(np.linalg.norm(around, axis=2) > _ABOVE_ERROR * error)
    whole_chain = [period] + [0] * torus.dimension
    return (
        lattice_index(np.vstack([np.column_stack([turns, wavenumbers[modes]]), whole_chain])) == 1
    )


def uncovered_resonance(torus: Torus, length: int) -> tuple[int, ...] | None:
    """A k by which two strong modes differ, although `length` samples cannot tell them apart.

    The samples then lie on a few strands, with the torus between them unseen.
    """
    strong = torus.wavenumbers[mode_magnitudes(torus) > ERROR_LIMIT * torus.extent]
    reach = np.maximum(1, 2 * np.abs(strong).max(axis=0, initial=0))
    box = wavenumber_box(reach, _MAX_RESONANCES_TRIED)
    box = box[len(box) // 2 + 1 :]
    cycles = np.abs(wrapped(box @ torus.rotation_vector)) * length / torus.period
    # Coefficients decay along all angles at once, so the box's corners hold no strong modes.
    is_central = np.abs(box / reach).sum(axis=1) <= 1
    is_exact = cycles < 1e-4
    slow = box[(is_central & (cycles < 0.5)) | is_exact]
    return tuple(slow[np.abs(slow).sum(axis=1).argmin()].tolist()) if len(slow) else None


def has_slow_beat(torus: Torus, length: int) -> bool:
    """Whether a simple combination of the angles, or a main line's beat with another strong one,
    makes too few cycles in `length` samples to be told from a steady change."""

    def is_slow(wavenumbers: Integers) -> bool:
        cycles = np.abs(wrapped(wavenumbers @ torus.rotation_vector)) * length / torus.period
        return bool((cycles[wavenumbers.any(axis=-1)] < _FEW_BEATS).any())

    box = wavenumber_box([2] * torus.dimension)
    if torus.dimension == 1 and is_slow(box[-2:-1]):
        return False  # one revolution of a circle, whose harmonics are all that close
    shares = mode_magnitudes(torus) / torus.extent
    main, strong = (torus.wavenumbers[shares > least] for least in (0.1, ERROR_LIMIT))
    simple = box[np.abs(box).sum(axis=1) <= 3]
    return is_slow(main[:, None] - strong) or (torus.dimension > 1 and is_slow(simple))


def resonance_order(rotation_vector: Floats, tolerance: float) -> int:
    """M_δ: the least ‖k‖₁ of a nonzero k with k·ω within `tolerance` of a whole number."""
    reach = 4
    while True:
        box = wavenumber_box([reach] * len(rotation_vector))
        box = box[: len(box) // 2]
        orders = np.abs(box[np.abs(wrapped(box @ rotation_vector)) <= tolerance]).sum(axis=1)
        if len(orders) and orders.min() <= reach:
            return int(orders.min())
        reach = min(2 * reach, int(orders.min())) if len(orders) else 2 * reach
