"""What the space view draws: orbits, their curves and a family, among the bodies."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ....core.arrays import Floats
from ...drawing.among_bodies import Viewpoint, landmarks, path_stroke
from ...drawing.curve import Curve, thinned
from ...drawing.scene import Scene, Stroke, near_places
from ...project.family import FamilyChoice
from ...project.orbit import Orbit
from ...project.session import Session
from ...project.space import Space

# These trade detail against the time to redraw, as the view is turned.
_MOST_ORBITS = 30
_POINTS_UNSELECTED = 2500
_MOST_MEMBERS = 200
_MEMBER_POINTS = 160

_UNSELECTED = 0.3  # the strength of the other tracks, beside a selected one
# A real track lies over its torus, and is paler the longer it is, or it would hide that.
_OPAQUE_POINTS = 5000
_PALEST = 0.15
_ESCAPED = 1.6  # semi-major axes from the barycentre, well beyond every libration point


def subject_space(session: Session) -> Space:
    """The space that sets the bodies: the selected orbit's, if it has a flow."""
    current = session.current
    return current.space if current and current.space.has_flow else session.space


class SpaceScenes:
    """`track_of` gives an orbit's continuous path, once that is known."""

    def __init__(self, session: Session, track_of: Callable[[Orbit], Curve | None]) -> None:
        self._session = session
        self._track_of = track_of
        self._family: tuple[object, tuple[Stroke, ...]] = (None, ())

    def scene(self, anomaly: float, is_browsing: bool) -> Scene:
        """The bodies are at `anomaly`. The focus is the family's member while `is_browsing`."""
        session = self._session
        viewpoint = Viewpoint(session.display.viewpoint)
        space = subject_space(session)
        choice = session.family
        frame = space.frame
        strokes: list[Stroke] = []
        focus = []
        dots = [np.empty((0, 3))]
        burns = [np.empty((0, 3))]
        for orbit in self._orbits(space):
            is_selected = orbit in session.selection
            own = list(self._strokes(orbit, viewpoint, is_selected))
            # The flight in the ephemeris model goes on top.
            strokes += sorted(own, key=lambda line: line.colour == "ink")
            if orbit.is_pending and orbit.search and (grown := orbit.search.grown) and not own:
                dots.append(viewpoint.place(frame, grown.states, np.zeros(len(grown.states))))
                focus.append(dots[-1])
            if (track := self._track_of(orbit)) and (is_selected or not session.selection):
                focus += _worth_framing(orbit, own)
                if is_selected:
                    burns.append(own[-1].points[list(track.burns)])
                if is_selected and anomaly:
                    dots.append(own[-1].points[_passing(track, anomaly)])
        if choice and frame and session.display.show_family and choice.catalogue.mu == frame.mu:
            strokes[:0] = self._family_strokes(choice, viewpoint)
            if (path := choice.member.path) and (is_browsing or not focus):
                points = viewpoint.place(choice.frame, path.states, path.times)
                strokes.append(
                    Stroke(points, colour="highlight", width=2, name="The member chosen")
                )
                focus = [points]
        bodies, tracks = landmarks(frame, viewpoint, anomaly) if frame else ((), ())
        if space.system and (coils := space.system.fixtures):
            whole = Curve.of_pieces("", coils)
            tracks = (Stroke(whole.states, whole.breaks, "faint", 0.7, name="Coils"),)
            focus.append(whole.states)
        section = space.section
        own_axes = space.system.space_axes if space.system else ()
        return Scene(
            section.flow.coordinates[:3] if section else own_axes,
            is_to_scale=True,
            strokes=(*tracks, *strokes),
            points=np.concatenate(dots),
            bodies=bodies,
            focus=np.concatenate(focus or [np.empty((0, 3))]),
            unit_km=frame and frame.scales.length_km,
            burns=np.concatenate(burns),
        )

    def _orbits(self, space: Space) -> list[Orbit]:
        """Those among the same bodies, whatever their other parameters; the selected ones last."""

        def is_alike(other: Space) -> bool:
            if space.frame and other.frame:
                return (space.frame.mu, space.frame.scales) == (other.frame.mu, other.frame.scales)
            return other.name == space.name

        session = self._session
        rest = [o for o in session.orbits if (o.torus or o.path) and o not in session.selection]
        shown = [o for o in (*rest, *session.selection) if o.visible and is_alike(o.space)]
        return shown[-_MOST_ORBITS:]

    def _strokes(self, orbit: Orbit, viewpoint: Viewpoint, is_selected: bool) -> Iterator[Stroke]:
        """Its curves, and then its own track."""
        frame = orbit.space.frame
        strength = 1.0 if is_selected or not self._session.selection else _UNSELECTED
        for curve in (curve for curve in orbit.curves if curve.times is not None):
            points = viewpoint.place(frame, curve.states, curve.times)
            name = curve.name if is_selected else ""
            opacity = 0.8 * strength
            if curve.tone == "ink":
                opacity *= max(_PALEST, min(1.0, _OPAQUE_POINTS / len(points)))
            stroke = path_stroke(points, curve, curve.tone, name, opacity)
            yield replace(stroke, width=1)
        if track := self._track_of(orbit):
            kept = slice(None if is_selected else _POINTS_UNSELECTED)
            points = viewpoint.place(frame, track.states, track.times)[kept]
            yield path_stroke(points, track, orbit.colour, orbit.name, strength)

    def _family_strokes(self, choice: FamilyChoice, viewpoint: Viewpoint) -> tuple[Stroke, ...]:
        if self._family[0] != (choice.catalogue, viewpoint):
            paths = [member.path for member in choice.members if member.path]
            pieces = [
                thinned(viewpoint.place(choice.frame, path.states, path.times), _MEMBER_POINTS)
                for path in thinned(np.array(paths), _MOST_MEMBERS)
            ]
            whole = Curve.of_pieces("", pieces) if pieces else None
            name = choice.catalogue.title
            strokes = (
                (Stroke(whole.states, whole.breaks, "faint", 0.16, name=name),) if whole else ()
            )
            self._family = (choice.catalogue, viewpoint), strokes
        return self._family[1]


def _worth_framing(orbit: Orbit, strokes: list[Stroke]) -> list[Floats]:
    """The track, and its curves while they are near it. An escape is left out."""
    *curves, track = strokes
    points = track.points
    if not (orbit.torus or orbit.around or orbit.path) and orbit.space.section:
        points = np.split(points, track.breaks)[0]
        if len(beyond := np.flatnonzero(np.linalg.norm(points, axis=1) > _ESCAPED)):
            points = points[: max(2, beyond[0])]
    return [points, *(line.points[near_places(points, line.points)] for line in curves)]


def _passing(track: Curve, anomaly: float) -> np.ndarray:
    """The points at which the track passes `anomaly`, in any revolution."""
    assert track.times is not None
    return np.flatnonzero(np.diff((track.times - anomaly) // (2 * np.pi)) > 0)
