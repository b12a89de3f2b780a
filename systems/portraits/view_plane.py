"""Plane geometry in a view of a portrait. A *spot* is a point in shares of the view's sides."""

import numpy as np

from ...core.arrays import Flags, Floats
from .chains import chain_period
from .portrait import Box, Portrait

_WIDEST_OPENING = 0.2  # of a turn, between the dots of a ring that goes all the way round
_SEAM = 0.02  # of a turn; even a horseshoe leaves a wider opening
_CHECKED = 12  # spots of an outline, which show any crossing that the eye would see


class ViewPlane:
    def __init__(self, portrait: Portrait, box: Box) -> None:
        self.portrait = portrait
        self.box = box
        self.corner = np.array(box)[:, 0]
        self.size = np.ptp(box, axis=1)
        self._turns = np.array([side.turn or 0.0 for side in portrait.sides]) / self.size
        self._angles = np.flatnonzero(self._turns).tolist()

    def spots(self, states: Floats) -> Floats:
        return (self.portrait.points(states) - self.corner) / self.size

    def points(self, spots: Floats) -> Floats:
        """With any angle brought into its first turn."""
        columns = np.moveaxis(self.corner + self.size * spots, -1, 0)
        sides = zip(self.portrait.sides, columns, strict=True)
        return np.stack([side.wrapped(values) for side, values in sides], axis=-1)

    def starts(self, spots: Floats) -> Floats:
        return self.portrait.states(self.points(spots))

    def wrapped(self, spots: Floats) -> Floats:
        return (self.points(spots) - self.corner) / self.size

    def are_in_view(self, spots: Floats) -> Flags:
        wrapped = self.wrapped(spots)
        return np.asarray(((wrapped >= 0) & (wrapped <= 1)).all(axis=1))

    def along(self, spot: Floats, step: Floats, distance: float) -> Floats:
        """The spots at whole `step`s from a spot, within that `distance` and the view."""
        counts = np.arange(1, min(distance, 1.0) / np.linalg.norm(step))
        spots = spot + np.outer(counts, step)
        return spots[np.minimum.accumulate(self.are_in_view(spots))]

    def offsets(self, spots: Floats, origin: Floats) -> Floats:
        """The short way round any angle."""
        gaps = spots - origin
        return gaps - self._turns * np.rint(gaps / np.where(self._turns, self._turns, np.inf))

    def outline(self, curve: Floats) -> Floats:
        """The spots of a curve's states, with no jump where an angle wraps."""
        spots = self.spots(curve)
        steps = self.offsets(spots[1:], spots[:-1])
        return np.cumsum([spots[0], *steps], axis=0)

    def period_of(self, states: Floats) -> int:
        """The number of islands of an orbit."""
        return chain_period(self.portrait.points(states), self.size)

    def outline_of_dots(self, states: Floats) -> Floats | None:
        """That of the first island of an orbit, if its dots go right round their own middle."""
        dots = self.spots(states[:: self.period_of(states)])
        dots = dots[np.isfinite(dots).all(axis=1)]
        middle = dots.mean(axis=0)
        if not np.ptp(dots, axis=0).all() or not self.surrounds(dots, middle):
            return None
        if any(_goes_round(dots[:, axis] / self._turns[axis], _SEAM) for axis in self._angles):
            return None  # a wave, whose dots lie all round its middle too
        across, up = (dots - middle).T
        dots = dots[np.argsort(np.arctan2(up, across))]
        return np.vstack([dots, dots[:1]])

    def filled(self, curve: Floats, step: float) -> Floats:
        """Spots along a curve of states, about a `step` apart within the view."""
        outline = self.outline(curve)
        # In a very close view, a chord may be many views long.
        chords = np.minimum(np.linalg.norm(np.diff(outline, axis=0), axis=1), 1.0)
        along = np.cumsum([0.0, *chords])
        places = np.arange(0.0, along[-1] + step, step)
        return self.wrapped(np.column_stack([np.interp(places, along, own) for own in outline.T]))

    def wound_axis(self, outline: Floats) -> int | None:
        """The axis of an angle that the outline goes right round, if there is one."""
        is_wound = (self._turns > 0) & (np.abs(outline[-1] - outline[0]) > self._turns / 2)
        return int(is_wound.argmax()) if is_wound.any() else None

    def spans(self, dots: Floats, axis: int) -> bool:
        return _goes_round(dots[:, axis] / self._turns[axis])

    def surrounds(self, dots: Floats, centre: Floats) -> bool:
        offsets = self.offsets(dots, centre)
        across, up = (offsets / offsets.std(axis=0)).T  # so that a thin ring counts as round
        return _goes_round(np.arctan2(up, across) / (2 * np.pi))

    def encloses(self, outline: Floats, spot: Floats) -> bool:
        nearest = outline[0] + self.offsets(spot, outline[0])
        across, up = (outline - nearest).T
        angles = np.unwrap(np.arctan2(up, across))
        return bool(abs(angles[-1] - angles[0]) > np.pi)

    def crosses(self, outline: Floats, other: Floats) -> bool:
        """Whether it lies partly inside the other. One that goes round an angle has no inside."""
        some = outline[:: max(1, len(outline) // _CHECKED)]
        is_closed = self.wound_axis(other) is None
        return is_closed and len({self.encloses(other, spot) for spot in some}) > 1


def centroid(outline: Floats) -> Floats:
    """Of the area inside a closed outline."""
    corners = outline - outline[0]
    areas = corners[:-1, 0] * corners[1:, 1] - corners[1:, 0] * corners[:-1, 1]
    if not areas.sum():
        return outline.mean(axis=0)
    return outline[0] + areas @ (corners[:-1] + corners[1:]) / (3 * areas.sum())


def _goes_round(turns: Floats, opening: float = _WIDEST_OPENING) -> bool:
    ordered = np.sort(turns[np.isfinite(turns)] % 1)
    return bool(len(ordered) and np.diff(ordered, append=ordered[0] + 1).max() < opening)
