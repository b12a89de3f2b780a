"""One ephemeris from segments, each of which may have its own epoch and centre."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Flags, Floats
from ...errors import InputError
from .axes import on_icrf
from .planets import open_kernel
from .records import Ephemeris


def joined(source: str, segments: Sequence[Ephemeris], kernel: str | None) -> Ephemeris:
    """On the ICRF's axes, about the first one's centre. Of two that overlap, the later holds.

    The planetary `kernel` is read only if the centres differ.
    """
    if any((np.diff(each.seconds) < 0).any() for each in segments):
        raise InputError(f"the times in {source} do not rise")
    epoch = min(each.epoch for each in segments)
    pieces = [on_icrf(source, each).counted_from(epoch) for each in segments]
    pieces.sort(key=lambda piece: piece.seconds[0])
    pieces = _about_first_centre(pieces, kernel)
    spans = np.array([piece.seconds[[0, -1]] for piece in pieces])
    kept = [_uncovered(piece.seconds, spans[index + 1 :]) for index, piece in enumerate(pieces)]
    is_kept = np.concatenate(kept)
    seconds = np.concatenate([piece.seconds for piece in pieces])[is_kept]
    order = np.argsort(seconds, kind="stable")  # a piece may go on after one that lies inside it
    seconds = seconds[order]
    states = np.vstack([piece.states for piece in pieces])[is_kept][order]
    if seconds[0] == seconds[-1] and np.ptp(states, axis=0).any():
        raise InputError(f"{source} holds different states that all have one time")
    notes = (note for piece in pieces for note in piece.notes)
    return pieces[0].with_records(seconds, states).noting(*notes)


def _uncovered(seconds: Floats, later_spans: Floats) -> Flags:
    """A record at the start of a later span stays, as the state before a burn."""
    is_kept = np.ones(len(seconds), dtype=bool)
    for start, end in later_spans[later_spans[:, 0] < seconds[-1]]:
        is_kept &= (seconds <= start) | (seconds > end)
    return is_kept


def _about_first_centre(pieces: list[Ephemeris], kernel: str | None) -> list[Ephemeris]:
    centre = pieces[0].centre
    if all(piece.centre == centre for piece in pieces):
        return pieces
    moved = []
    with open_kernel(kernel, pieces[0].epoch) as planets:
        for piece in pieces:
            own = planets.states(piece.centre, piece.seconds)
            offsets = own - planets.states(centre, piece.seconds)
            moved.append(replace(piece, states=piece.states + offsets, centre=centre))
    return moved
