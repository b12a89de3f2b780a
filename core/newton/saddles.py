"""The stable and unstable manifolds of a saddle of any map, as curves."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..dynamics.maps import ReturnMap, SymplecticMap, images_of
from ..errors import InputError, finite_array, finite_number, shortened
from .periodic_orbit import PeriodicOrbit
from .shooting import chained

# Lengths are in the caller's scales.
_LINEAR = 1e-4  # so near the saddle, the manifold is its eigenvector to about the square of this
_SPACING = 0.01  # between points, so that a curve looks smooth
_FINEST = 1e-13  # a step that is halved to this is rounding, and its image has a jump
_LEAST_GROWTH = 1.001  # a slower manifold would take over 9000 periods to leave
_MOST_POINTS = 4000
_NEWTON_STEPS = 8


def saddle_manifold(
    orbit: PeriodicOrbit, kind: str, length: float = 3.0, *, scales: ArrayLike = 1.0
) -> list[Floats]:
    """Follow the stable or unstable manifold of a map's saddle, along its strongest direction.

    Parameters
    ----------
    orbit : PeriodicOrbit
        Of a map, from `find_periodic_orbit`. For a torus of a flow, see `find_manifold`.
    kind : {"stable", "unstable"}
    length : float, default 3
        About how far to follow each side, in units of `scales`. A side has at most 4000 points.
    scales : float or array_like (n,), default 1
        A typical range of each coordinate. Points are at most 1% of it apart.

    Returns
    -------
    list of ndarray (N, n)
        Pieces of the curves on both sides of each point of the orbit. Angles are wrapped.

    Examples
    --------
    >>> system = ts.make_system("standard-map", k=[0.9])
    >>> saddle = ts.find_periodic_orbit(system, [0.5, 0.0], period=1)
    >>> np.vstack(ts.saddle_manifold(saddle, "unstable", length=1)).shape[1]
    2
    """
    if kind not in ("stable", "unstable"):
        raise InputError(f"a manifold is stable or unstable, not {shortened(kind)}")
    if not isinstance(orbit, PeriodicOrbit) or orbit.system is None:
        raise InputError("this needs a map's periodic orbit; for a flow's, use find_manifold")
    sizes = finite_array("the scales", scales)
    length = finite_number("the length", length)
    if sizes.shape not in ((), orbit.state.shape) or sizes.min() <= 0 or length <= 0:
        raise InputError("the length must be positive, and so must one scale or each coordinate's")
    cycle = orbit.system.orbit(orbit.state, int(orbit.period)).states
    return manifold_of_cycle(orbit.system, cycle, kind == "stable", sizes, length)


def manifold_of_cycle(
    system: SymplecticMap, cycle: Floats, is_stable: bool, scales: Floats, length: float
) -> list[Floats]:
    """Pieces of the manifold of the periodic orbit `cycle` (p, n), along its strongest direction.

    Each side ends at about `length`, measured in `scales` (n,), or where the map is lost.
    """
    if is_stable and isinstance(system, ReturnMap):
        raise InputError(
            "a map cut once a lap has no inverse, so only its unstable manifold is drawn"
        )
    values, vectors = np.linalg.eig(chained(system.jacobians(cycle)))
    strongest = values[np.abs(values).argmax()]
    if abs(strongest) < _LEAST_GROWTH or strongest.imag:
        raise InputError("this orbit is no saddle, so it has no manifolds to draw")
    direction = np.real(vectors[:, np.abs(values).argsort()[0 if is_stable else -1]])
    direction = direction * _LINEAR / np.linalg.norm(direction / scales)
    gaps = system.observable(cycle).gaps

    def forward(state: Floats, _: Floats) -> Floats:
        return images_of(system, state[None])[0]

    def backward(state: Floats, guess: Floats) -> Floats:
        for _ in range(_NEWTON_STEPS):
            miss = gaps(forward(guess, guess), state)
            if not np.abs(miss / scales).max() > 1e-11:
                return guess + 0 * miss  # NaN, if the map was lost
            jacobian = system.jacobians(guess[None])[0]
            if not (np.isfinite(jacobian).all() and np.linalg.det(jacobian)):
                break
            guess = guess - np.linalg.solve(jacobian, miss)
        return guess * np.nan

    # A negative multiplier swaps the sides, so one side followed for two laps gives both.
    laps, sides = (1, (1, -1)) if strongest.real > 0 else (2, (1,))
    shares = np.geomspace(abs(strongest) ** -laps, 1, 4)[:, None]
    ends = list(np.roll(cycle[::-1], 1, axis=0) if is_stable else cycle) * laps
    pieces = []
    for side in sides:
        piece = cycle[0] + side * shares * direction
        tips = list(ends)
        covered = 0.0
        tips[0] = piece[-1]
        count = 0
        is_whole = True
        pieces.append(piece)
        while is_whole and covered < length * laps and count < _MOST_POINTS:
            # Each piece continues the one that was made a whole number of laps before it.
            tips = [*tips[1:], tips[0]]
            move = backward if is_stable else forward
            room = min(_MOST_POINTS - count, int(2 * length / _SPACING))
            piece, is_whole = _image(piece, tips[0], move, gaps, scales, room)
            if len(piece) > 1:
                pieces.append(piece)
            if is_whole:
                steps = gaps(piece[1:], piece[:-1]) / scales
                covered += float(np.linalg.norm(steps, axis=1).sum())
                tips[0] = piece[-1]
                count += len(piece)
    return pieces


def _image(
    piece: Floats,
    guess: Floats,
    move: Callable[[Floats, Floats], Floats],
    gaps: Callable[[Floats, Floats], Floats],
    scales: Floats,
    room: int,
) -> tuple[Floats, bool]:
    """The image of a polyline, whose steps are halved as needed; and whether it is whole."""
    source = piece[0]
    ahead = list(piece[:0:-1])
    images = [move(piece[0], guess)]
    while ahead and len(images) < room and np.isfinite(images[0]).all():
        image = move(ahead[-1], images[-1])
        if np.linalg.norm(gaps(image, images[-1]) / scales) <= _SPACING:
            source = ahead.pop()
            images.append(image)
        elif np.abs((half := gaps(ahead[-1], source) / 2) / scales).max() > _FINEST:
            ahead.append(source + half)
        else:
            break
    return np.array(images), not ahead
