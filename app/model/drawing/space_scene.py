"""What the space view draws: orbits, their curves and a family, among the bodies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....systems.three_body.mission.bodies import lagrange_points
from ....systems.three_body.mission.frames import RotatingFrame
from ..project.curve import Curve, thinned
from ..project.family import FamilyChoice
from ..project.orbit import Orbit
from ..project.plane import near_places
from ..project.session import Session
from ..project.space import Space
from .scene import Body, Scene, Stroke

_MOST_ORBITS, _POINTS_UNSELECTED = 30, 2500
_MOST_MEMBERS, _MEMBER_POINTS = 200, 160
_CROWDED = 3000  # points, beyond which a track is drawn thin so that its strands show


@dataclass(frozen=True)
class Viewpoint:
    """`name` is one of the session's VIEWPOINTS. Lengths are in semi-major axes."""

    name: str

    def place(self, frame: RotatingFrame | None, states: Floats, times: Floats | None) -> Floats:
        """Positions in the picture. A flow with no frame has only its own coordinates."""
        if frame is None:
            count = 3 if states.shape[1] == 3 else min(3, states.shape[1] // 2)
            return np.pad(states[:, :count], [(0, 0), (0, 3 - count)])
        kind, _, body = self.name.partition("-")
        if not body or times is None:
            return states[:, :3]
        offsets = np.pad(states[:, :3], [(0, 0), (0, 3)]) - frame.body_states[int(body)]
        if kind == "inertial":
            return frame.convert(offsets, times, "inertial", "model")[:, :3]
        return offsets[:, :3] * frame.separation(times)[:, None]

    def label(self, frame: RotatingFrame) -> str:
        kind, _, body = self.name.partition("-")
        about = f"about {frame.body_phrase(int(body))}" if body else ""
        return f"{kind.capitalize()}, {about}" if body else "Rotating and pulsating"


def subject_space(session: Session) -> Space:
    """The space that sets the bodies: the selected orbit's, if it has a flow."""
    current = session.current
    return current.space if current and current.space.has_flow else session.space


class SpaceScenes:
    """`track_of` gives an orbit's continuous path, once that is known."""

    def __init__(self, session: Session, track_of: Callable[[Orbit], Curve | None]) -> None:
        self._session, self._track_of = session, track_of
        self._family: tuple[object, tuple[Stroke, ...]] = (None, ())

    def scene(self, anomaly: float, is_browsing: bool) -> Scene:
        """The bodies are at `anomaly`. The focus is the family's member while `is_browsing`."""
        session, viewpoint = self._session, Viewpoint(self._session.display.viewpoint)
        space, choice = subject_space(session), session.family
        frame = space.frame
        strokes: list[Stroke] = []
        focus, dots = [], [np.empty((0, 3))]
        for orbit in self._orbits(space):
            is_selected = orbit in session.selection
            own = list(self._strokes(orbit, viewpoint, is_selected))
            strokes += sorted(own, key=lambda line: line.colour == "ink")  # the real sky on top
            if (track := self._track_of(orbit)) and (is_selected or not session.selection):
                focus += _worth_framing(orbit, own)
                if is_selected and anomaly:
                    dots.append(own[-1].points[_passing(track, anomaly)])
        if choice and frame and session.display.show_family and choice.catalogue.mu == frame.mu:
            strokes[:0] = self._family_strokes(choice, viewpoint)
            if (path := choice.member.path) and (is_browsing or not focus):
                points = viewpoint.place(choice.frame, path.states, path.times)
                strokes.append(Stroke(points, colour="ink", width=2))
                focus = [points]
        bodies, tracks = _landmarks(frame, viewpoint, anomaly) if frame else ((), ())
        if coils := getattr(space.system, "fixtures", ()):
            whole = Curve.of_pieces("", coils)
            tracks = (Stroke(whole.states, whole.breaks, "faint", 0.7, name="Coils"),)
            focus.append(whole.states)
        section = space.section
        return Scene(
            section.flow.coordinates[:3] if section else getattr(space.system, "space_axes", ()),
            is_to_scale=True,
            strokes=(*tracks, *strokes),
            points=np.concatenate(dots),
            bodies=bodies,
            focus=np.concatenate(focus or [np.empty((0, 3))]),
            unit_km=frame and frame.scales.length_km,
        )

    def _orbits(self, space: Space) -> list[Orbit]:
        """Those among the same bodies, whatever their other parameters; the selected ones last."""

        def is_alike(other: Space) -> bool:
            if space.frame and other.frame:
                return (space.frame.mu, space.frame.scales) == (other.frame.mu, other.frame.scales)
            return other.name == space.name

        session = self._session
        rest = [o for o in session.orbits if o.torus and o not in session.selection]
        shown = [o for o in (*rest, *session.selection) if o.visible and is_alike(o.space)]
        return shown[-_MOST_ORBITS:]

    def _strokes(self, orbit: Orbit, viewpoint: Viewpoint, is_selected: bool) -> Iterator[Stroke]:
        """Its curves, and then its own track."""
        frame, strength = orbit.space.frame, 1.0 if is_selected else 0.4
        for curve in (curve for curve in orbit.curves if curve.times is not None):
            points, name = (
                viewpoint.place(frame, curve.states, curve.times),
                curve.name * is_selected,
            )
            opacity = strength * (0.45 if len(points) > _CROWDED or len(curve.breaks) else 0.9)
            yield Stroke(points, curve.breaks, curve.tone, opacity, name=name)
        if track := self._track_of(orbit):
            kept = slice(None if is_selected else _POINTS_UNSELECTED)
            points = viewpoint.place(frame, track.states, track.times)[kept]
            is_crowded, name = len(track.states) > _CROWDED, orbit.name * is_selected
            opacity, width = (0.6 * strength, 1) if is_crowded else (strength, 1 + is_selected)
            breaks = track.breaks[track.breaks < len(points)]
            yield Stroke(points, breaks, orbit.colour, opacity, width, name)

    def _family_strokes(self, choice: FamilyChoice, viewpoint: Viewpoint) -> tuple[Stroke, ...]:
        if self._family[0] != (choice.catalogue, viewpoint):
            paths = [member.path for member in choice.members if member.path]
            pieces = [
                thinned(viewpoint.place(choice.frame, path.states, path.times), _MEMBER_POINTS)
                for path in thinned(np.array(paths), _MOST_MEMBERS)
            ]
            whole = Curve.of_pieces("", pieces) if pieces else None
            strokes = (Stroke(whole.states, whole.breaks, "faint", 0.16),) if whole else ()
            self._family = (choice.catalogue, viewpoint), strokes
        return self._family[1]


def _worth_framing(orbit: Orbit, strokes: list[Stroke]) -> list[Floats]:
    """The track, and its curves while they are near it. An escape is left out."""
    *curves, track = strokes
    points = track.points
    if orbit.torus is None and orbit.around is None and orbit.space.section:
        points = np.split(points, track.breaks)[0]
        points = points[: max(2, int(np.append(np.linalg.norm(points, axis=1) > 1.6, 1).argmax()))]
    return [points, *(line.points[near_places(points, line.points)] for line in curves)]


def _passing(track: Curve, anomaly: float) -> np.ndarray:
    """The points at which the track passes `anomaly`, in any revolution."""
    assert track.times is not None
    return np.flatnonzero(np.diff((track.times - anomaly) // (2 * np.pi)) > 0)


def _landmarks(
    frame: RotatingFrame, viewpoint: Viewpoint, anomaly: float
) -> tuple[tuple[Body, ...], tuple[Stroke, ...]]:
    """The bodies and the Lagrange points, and the tracks of the bodies that move."""
    points, turn = lagrange_points(frame.mu), np.linspace(0, 2 * np.pi, 181)
    places = np.vstack([frame.body_states[:, :3], [[*at, 0.0] for at in points.values()]])
    seen = viewpoint.place(frame, places, np.full(len(places), anomaly))
    names, radii = (*frame.scales.bodies, *points), (*frame.radii, *[0.0] * len(points))
    tracks = (viewpoint.place(frame, np.tile(at, (len(turn), 1)), turn) for at in places[:2])
    moving = (
        Stroke(t, colour="faint", opacity=0.5) for t in tracks if np.ptp(t, axis=0).max() > 1e-9
    )
    # Of two names in one place, the first is shown.
    order = [1, 0, *range(2, len(places))]
    return tuple(Body(names[i], seen[i], radii[i]) for i in order), tuple(moving)
