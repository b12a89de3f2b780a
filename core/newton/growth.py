"""Growing a torus from a periodic orbit: first the flow's forcing, then a centre mode."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Complexes
from ..flow import Flow
from .correction import closing_matrix, corrected, shift_matrix
from .meter import Meter, OutOfWork
from .sheet import Shape, Sheet, resampled
from .shooting import Loop, NoConvergence, chained

MOST_POINTS = (401, 129)  # along each angle
_MOST_POINTS_IN_ALL = 6000
_FIRST_SHAPE = (9, 5)
_LEAST_STEP, _MAX_ATTEMPTS = 4e-3, 150
_LEAPS = (0.02, 0.05, 0.1, 0.2, 0.4, 1.0, 0.0)  # shares of the way; 0 ends them
_MOST_STALLS = 4
_EASY_CONTRACTION = 0.12
# On the way, over the size of what is being grown: Newton's tolerance, and the largest tail.
_ROUGHLY_CLOSED, _ROUGH_TAIL = 1e-4, 3e-4
_CAREFUL_POINTS, _CAREFUL_TAIL = 45, 1e-5
_RESOLVED = 3e-8  # a segment error, over the extent
_CALM = 2.5  # the most pace at a station, over that at the first
_ON_CIRCLE = 1e-4
_MOST_MODE_POINTS = 45

_Known = list[tuple[float, Sheet]]  # sheets, each with its share of the way
# From a guess, the share meant and a tolerance: the sheet, Newton's contraction, and its share.
_Solve = Callable[[Sheet, float, float], tuple[Sheet, float, float]]


class StoppedShort(Exception):
    """`sheet` is the last that was found, at `share` of the way."""

    def __init__(self, sheet: Sheet, share: float, is_rough: bool = False) -> None:
        super().__init__(share)
        self.sheet, self.share, self.is_rough = sheet, share, is_rough


@dataclass(frozen=True, eq=False)
class Mode:
    """A centre mode: its turns a period, in (0, 1/2), and its vector at each station and point."""

    turn: float
    vectors: Complexes


def sheet_of(loop: Loop) -> Sheet:
    """`loop`, whose first station should be a calm one, without its stations near close passes.

    A small change of timing moves those far, which would take many more grid points.
    """
    paces = loop.flow.pace(loop.states)
    kept = paces < _CALM * paces[0]
    times = loop.period * loop.shares[kept]
    return Sheet(loop.flow, loop.period, times, loop.states[kept, None, None])


def force(sheet: Sheet, flow: Flow, meter: Meter, is_careful: bool = False) -> Sheet:
    """The counterpart of `sheet`, which is of the unforced flow, in the forced `flow`.

    It `is_careful` to have from the start the high harmonics that a resonance magnifies.
    """

    def solve(guess: Sheet, share: float, tolerance: float) -> tuple[Sheet, float, float]:
        return *corrected(replace(guess, flow=flow.weakened(share)), tolerance, meter), share

    start = sheet.regridded((_CAREFUL_POINTS if is_careful else _FIRST_SHAPE[0], 1))
    tail = _CAREFUL_TAIL if is_careful else _ROUGH_TAIL
    return _resolved(_continued([(0.0, start)], 0.25, solve, 0, tail), meter)


def retime(sheet: Sheet, period: float, meter: Meter) -> Sheet:
    """The forced `sheet`, which has no mode, continued to another period."""

    def solve(guess: Sheet, share: float, tolerance: float) -> tuple[Sheet, float, float]:
        now = period + (1 - share) * (sheet.period - period)
        guess = replace(guess, period=now, times=sheet.times * (now / sheet.period))
        return *corrected(guess, tolerance, meter), share

    return _resolved(_continued([(0.0, sheet)], 0.25, solve, 0, _CAREFUL_TAIL), meter)


def _resolved(sheet: Sheet, meter: Meter) -> Sheet:
    """A coarse grid can miss a resonance altogether, so a finer one must bear it out."""
    sheet = polish(sheet, _RESOLVED * sheet.extent, meter, holds_turn=True)
    if not sheet.error < 10 * _RESOLVED * sheet.extent:
        raise StoppedShort(sheet, 1.0, is_rough=True)
    return sheet


def excite(
    sheet: Sheet,
    mode: Mode,
    size: float,
    progress: Callable[[Sheet], float],
    meter: Meter,
    arrived: float,
) -> Sheet:
    """`mode` grown, from about `size` in state, until `progress` is within `arrived` of 1."""

    def solve(guess: Sheet, _: float, tolerance: float) -> tuple[Sheet, float, float]:
        found, contraction = corrected(guess, tolerance, meter)
        return found, contraction, progress(found)

    start = replace(sheet.regridded((sheet.shape[0], _FIRST_SHAPE[1])), turn=mode.turn)
    try:
        first, _, share = solve(displaced(start, mode, size), 0.0, _ROUGHLY_CLOSED * size / 100)
    except NoConvergence:
        raise StoppedShort(sheet, 0.0) from None
    if not share > 0:
        raise StoppedShort(first, share)
    return _continued([(0.0, start), (share, first)], 30 * share, solve, 1, _ROUGH_TAIL, arrived)


def displaced(sheet: Sheet, mode: Mode, size: float) -> Sheet:
    wave = np.exp(2j * np.pi * np.arange(sheet.shape[1]) / sheet.shape[1])[:, None]
    return replace(sheet, grid=sheet.grid + size * np.real(mode.vectors * wave))


def polish(sheet: Sheet, tolerance: float, meter: Meter, holds_turn: bool) -> Sheet:
    """The sheet on ever finer grids, until its segment error is below `tolerance` or stays."""
    best, stalls = sheet, 0
    while stalls < _MOST_STALLS:
        try:
            sheet = corrected(sheet, tolerance / 3, meter, holds_turn, is_patient=True)[0]
            stalls = stalls + 1 if sheet.error > best.error / 2 else 0
        except OutOfWork:
            break
        except NoConvergence:  # a nearly resonant mode may lie at this grid's very edge
            stalls += 1
        best = sheet if sheet.error <= best.error else best
        if best.error < tolerance:
            break
        tail = sheet.tails.max() * min(0.3, 0.3 * tolerance / sheet.error)
        if (shape := _finer(sheet, tail)) == sheet.shape:
            break
        sheet = sheet.regridded(shape)
    return best


def centre_modes(sheet: Sheet) -> list[Mode]:
    """Those of a periodic orbit, the one that most keeps out of the last coordinate first."""
    loop = Loop(sheet.flow, sheet.grid[:, 0, 0], sheet.times / sheet.period, sheet.period)
    values, vectors = np.linalg.eig(chained(loop.segments[1]))
    turning = [v for v in loop.multipliers if v.imag > 0 and abs(abs(v) - 1) < _ON_CIRCLE]
    chosen = [int(np.abs(values - value).argmin()) for value in turning]
    chosen.sort(key=lambda index: np.abs(vectors[[len(values) // 2 - 1, -1], index]).sum())
    return [_mode(sheet, values[index], vectors[None, None, :, index]) for index in chosen]


def forced_mode(sheet: Sheet, unforced: Mode) -> Mode | None:
    """What has become of an orbit's mode on its forced counterpart; None if it is a centre no more.

    Every eigenvalue has copies turned by multiples of the rotation. The smoothest is taken.
    """
    count = min(sheet.shape[0], _MOST_MODE_POINTS)
    monodromies = chained(sheet.regridded((count, 1)).segments[1])[:, 0]
    back = np.kron(shift_matrix(count, -sheet.rotation[0]), np.eye(monodromies.shape[-1]))
    values, vectors = np.linalg.eig(back @ closing_matrix(monodromies, np.zeros((count, count))))
    vectors = vectors.T.reshape(len(values), count, 1, -1)
    # A mode's symplectic product with its own conjugate is zero for every other mode.
    dual = sheet.flow.symplectic_form() @ unforced.vectors[0, 0, 0].conj()
    best = int(np.abs(vectors.mean(axis=(1, 2)) @ dual).argmax())
    if abs(abs(values[best]) - 1) > 100 * _ON_CIRCLE:
        return None
    parts = resampled(np.array([vectors[best].real, vectors[best].imag]), sheet.shape)
    return _mode(sheet, values[best], parts[0] + 1j * parts[1])


def _mode(sheet: Sheet, value: complex, first: np.ndarray) -> Mode:
    vectors = [first / np.abs(first).max()]
    for jacobians in sheet.segments[1][:-1]:
        vectors.append(np.einsum("...ij,...j->...i", jacobians, vectors[-1]))
    return Mode(float(np.angle(value)) / (2 * np.pi), np.array(vectors))


def _continued(
    known: _Known, step: float, solve: _Solve, angle: int, tail: float, arrived: float = 1e-9
) -> Sheet:
    """Steps from the `known` sheets until their share of the way is within `arrived` of 1.

    `tail` is the largest that is allowed, over the sheet's spread along the `angle` that grows.
    """
    shape, leaps, basis = known[-1][1].shape, [], known
    for _ in range(_MAX_ATTEMPTS):
        (share, sheet), size = known[-1], _spread(known[-1][1], angle) or 1e-3
        if abs(share - 1) < arrived:
            return sheet
        wanted = 1.0 if share + 1.2 * step > 1 else share + step
        try:
            guess = _predicted((basis if leaps else known)[-3:], wanted, shape)
            found, contraction, reached = solve(guess, wanted, _ROUGHLY_CLOSED * size)
            if not abs(reached - wanted) < abs(share - wanted) / 2 or has_flattened(
                sheet, found, 20
            ):
                raise NoConvergence
        except OutOfWork:
            break
        except NoConvergence:
            step = abs(wanted - share) / 2.5
            if not leaps and step < _LEAST_STEP * max(share, 0.02):
                # A weak resonance opens only a narrow gap, so aim past it from well before it.
                leaps, basis = [*_LEAPS], [pair for pair in known if pair[0] <= 0.9 * share]
            if leaps and not (step := leaps.pop(0)):
                break
            continue
        if found.tails.max() > (allowed := tail * _spread(found, angle)):
            shape = _finer(found, allowed / 3)
            if shape == found.shape:
                raise StoppedShort(sheet, share, is_rough=True)
        # A point close upon the last would spoil the extrapolation.
        is_close = len(known) > 2 and abs(reached - share) < 1e-3 * share
        known = [*(basis[-1:] if leaps else known[: -1 if is_close else None]), (reached, found)]
        step = abs(wanted - share) * np.clip(
            np.sqrt(_EASY_CONTRACTION / (contraction + 1e-9)), 1.2, 3
        )
        leaps = []
    raise StoppedShort(known[-1][1], known[-1][0])


def has_flattened(before: Sheet, after: Sheet, factor: float) -> bool:
    """Whether a coordinate has shrunk by `factor`, as on the way onto another, flatter family."""
    old, new = (np.ptp(sheet.grid, axis=(0, 1, 2)) for sheet in (before, after))
    return bool((new < old / factor - 1e-12).any())


def _predicted(known: _Known, share: float, shape: Shape) -> Sheet:
    shares = np.array([each for each, _ in known])
    weights = [
        np.prod([(share - other) / (own - other) for other in shares if other != own])
        for own in shares
    ]
    grid = np.tensordot(weights, [resampled(sheet.grid, shape) for _, sheet in known], 1)
    turn = float(np.dot(weights, [sheet.turn for _, sheet in known]))
    return replace(known[-1][1], grid=grid, turn=turn)


def _spread(sheet: Sheet, angle: int) -> float:
    """The RMS change of state along an angle."""
    return float(np.sqrt(sheet.grid.var(axis=1 + angle).sum(axis=-1).mean()))


def _finer(sheet: Sheet, tail: float) -> Shape:
    """The grid that should bring each tail down to `tail`, if coefficients go on decaying alike."""
    counts = list(sheet.shape)
    for angle, now in enumerate(sheet.tails.tolist()):
        if now > tail:
            fallen = np.log(max(_spread(sheet, angle) / now, 3.0))
            half = counts[angle] // 2
            more = np.clip(np.ceil(np.log(now / tail) / fallen * max(1, half - 2)), 1, half + 1)
            counts[angle] = min(2 * (half + int(more)) + 1, MOST_POINTS[angle])
    return sheet.shape if counts[0] * counts[1] > _MOST_POINTS_IN_ALL else (counts[0], counts[1])
