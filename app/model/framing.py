"""The axes and ranges of the section's views: as the user asks, or to follow a new orbit."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...systems.portraits.frozen import ElementPortrait
from ..figures.shapes.torus_shape import dense_states
from ..project.orbit import Orbit
from ..project.plane import (
    Projection,
    box_about,
    element_view,
    framing,
    overview,
    staying,
    suggested_axes,
)
from ..project.session import Change, Session
from ..project.space import Space

_FRAMED_STATES = 128  # fewer may show only one side of an orbit
Fit = Callable[[Space, tuple[str, str], Floats], Projection]


class Framer:
    """`awaited` is the orbit to frame once enough of it has been traced."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.awaited: Orbit | None = None
        self._framed: tuple[Orbit, list[Projection]] | None = None

    def tick(self) -> None:
        if self._framed is not None and self._framed[0].torus is not None:
            self._widen_for_torus(*self._framed)
        if self.awaited is not None:
            self._frame_when_traced(self.awaited)

    def set_view_count(self, count: int) -> None:
        session = self._session
        views = session.projections[:count]
        shown = [set(view.axes) for view in views]
        pairs = suggested_axes(session.space)
        spare = [axes for axes in pairs if set(axes) not in shown] + pairs[:1] * count
        session.set_projections(views + [self.framed(a) for a in spare[: count - len(views)]])

    def set_axes(self, view: int, axes: tuple[str, str]) -> None:
        """Two coordinates, or two elements, through the seed."""
        session = self._session
        if set(axes) <= session.space.axes.keys():
            return session.set_view(view, self.framed(axes))
        before = session.portrait(view)
        if isinstance(before, ElementPortrait):
            portrait = before.over(axes, session.seed)
            session.set_view(view, Projection.of(portrait, portrait.opening_box()))
        elif projection := element_view(session.space, session.seed, axes):
            session.set_view(view, projection)

    def frame(self, orbits: Sequence[Orbit] = (), fit: Fit = framing) -> None:
        """A named portrait shows its usual ranges, unless it is to fit these `orbits` closely."""
        session = self._session
        views = []
        for index, view in enumerate(session.projections):
            portrait = session.portrait(index)
            if not view.portrait:
                views.append(self.framed(view.axes, orbits, fit))
            elif orbits and fit is framing:
                views.append(replace(view, ranges=box_about(portrait, self._drawn(orbits))))
            else:
                views.append(replace(view, ranges=portrait.box_around(session.seed)))
        session.set_projections(views)

    def show_whole_range(self) -> None:
        session = self._session
        session.set_projections(
            [
                replace(view, ranges=session.portrait(index).box)
                for index, view in enumerate(session.projections)
            ]
        )

    def framed(
        self, axes: tuple[str, str], orbits: Sequence[Orbit] = (), fit: Fit = overview
    ) -> Projection:
        """A view of `orbits`, or else of the shown orbits that stay."""
        return fit(self._session.space, axes, self._drawn(orbits))

    def _drawn(self, orbits: Sequence[Orbit]) -> Floats:
        session = self._session
        chosen = [orbit for orbit in orbits if orbit.space == session.space]
        chosen = chosen or [o for o in session.shown_orbits() if o.torus or not o.has_ended]
        drawn = [staying(orbit, session.points_wanted) for orbit in chosen]
        # Whole tori frame a view better than their first points, but each must be evaluated.
        drawn += [dense_states(orbit.torus, 1000) for orbit in chosen[:8] if orbit.torus]
        return np.concatenate(drawn or [session.seed[None]])

    def _frame_when_traced(self, orbit: Orbit) -> None:
        is_framed = all(view.portrait for view in self._session.projections)
        if is_framed or orbit not in self._session.shown_orbits():
            self.awaited = None
        elif orbit.around and orbit.is_pending:
            return
        elif (
            len(orbit.states) >= min(_FRAMED_STATES, self._session.points_wanted)
            or not orbit.can_grow
            or orbit.space.system is None
        ):
            self.awaited = None
            self.frame([orbit], overview)
            self._framed = (orbit, list(self._session.projections))
            self._session.announce(Change.POINTS)

    def _widen_for_torus(self, orbit: Orbit, views: list[Projection]) -> None:
        """A slow orbit's first points show little of its torus. A view the user moved stays."""
        self._framed = None
        session = self._session
        if orbit.torus and orbit.space == session.space and views == session.projections:
            states = dense_states(orbit.torus, 200)
            points = (session.portrait(index).points(states) for index in range(len(views)))
            if not all(map(Projection.shows, views, points)):
                self.frame([orbit], overview)
