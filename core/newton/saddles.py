"""The stable and unstable manifolds of a saddle of any map, as curves."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..dynamics.maps import ReturnMap, SymplecticMap, images_of
from ..errors import InputError
from .shooting import chained

# Lengths are in the caller's scales.
_LINEAR = 1e-4
_SPACING = 0.01
_FINEST = 1e-13
_LEAST_GROWTH = 1.001
_MOST_POINTS = 4000
_NEWTON_STEPS = 8


def saddle_manifold(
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
                count = count + len(piece)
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
