"""A torus as curves on a portrait: its slice at the angles that the portrait's starts share."""

from collections.abc import Callable, Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.numerics.series import even_points
from ...core.tori.slices import torus_slice
from ...core.tori.torus import Torus
from .portrait import Portrait

_PROBES = 32  # points of a torus, which show what varies on it
_STILL = 1e-6  # a phase that varies less than this is constant, but for a fit's rounding
_CHECKED = 6  # points of a curve, at which what it holds is measured
_NEAR = 0.02  # of a slider's range; the held values vary about so much along any ring


def portrait_curves(
    portrait: Portrait,
    torus: Torus,
    start: Floats,
    offset: Callable[[Floats], Floats] | None = None,
) -> list[Floats]:
    """The states along each curve of the slice through `start`; none if it has no curve.

    With an `offset`, a function of states, the slice is instead where that is zero.
    """
    outline = Torus(torus.rotation_vector, torus.wavenumbers, torus.coefficients, torus.metadata)
    probed = portrait.phases(outline.states(even_points(_PROBES, torus.dimension)))
    at_start = portrait.phases(start)
    varying = [] if offset else [i for i, phase in enumerate(probed) if phase.std() > _STILL]

    def offsets(states: Floats) -> Floats:
        phases = portrait.phases(states) if varying else []
        turns = [np.angle(phases[i] * np.conj(at_start[i])) / (2 * np.pi) for i in varying]
        columns = [offset(states)] if offset else turns
        return np.reshape(columns, (len(columns), len(states))).T

    curves = torus_slice(torus, offsets, lambda states: unbroken_points(portrait, states))
    return curves if offset else _in_plane_of(start, curves, portrait)


def _in_plane_of(start: Floats, curves: list[Floats], portrait: Portrait) -> list[Floats]:
    """Those that hold about what the `start` does.

    A torus may come back to the same angles with, say, quite another eccentricity. A click on that
    curve would start a different orbit, so it belongs to another picture.
    """
    own = portrait.held_by(start)
    plain = [each for each in portrait.holdable if not each.turn]

    def miss(curve: Floats) -> float:
        """The least along it, as a share of a slider's range."""
        found = [portrait.held_by(state) for state in curve[:: max(1, len(curve) // _CHECKED)]]
        gaps = [[abs(at[q.name] - own[q.name]) / np.ptp(q.ends) for q in plain] for at in found]
        return float(np.max(gaps, axis=1, initial=0.0).min())

    if len(curves) < 2:
        return curves
    misses = [miss(curve) for curve in curves]
    limit = max(min(misses), _NEAR)
    return [curve for curve, own_miss in zip(curves, misses, strict=True) if own_miss <= limit]


def unbroken_points(portrait: Portrait, states: Floats, sizes: Sequence[float] = (1, 1)) -> Floats:
    """Their places in units of the axes' `sizes`, with an angle bent into a circle.

    So nearby states have nearby places, even where that angle wraps.
    """
    columns = []
    for side, values, size in zip(portrait.sides, portrait.points(states).T, sizes, strict=True):
        if side.turn:
            radius = side.turn / (2 * np.pi)
            columns += [radius / size * wave(values / radius) for wave in (np.cos, np.sin)]
        else:
            columns.append(values / size)
    return np.column_stack(columns)
