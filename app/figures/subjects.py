"""What can be plotted, and the panels of each kind of figure."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from ...core.errors import InputError, shortened
from ...core.formats.ephemeris.records import Ephemeris
from ...core.newton.shooting import Loop
from ...core.outcome import Outcome
from ...core.periodic import PeriodicOrbit
from ...core.survey.results import SurveyResults
from ...core.torus import Torus
from ...systems.three_body.families.family import Family
from ...systems.three_body.flights.flight import Flight
from ...systems.three_body.flights.tracks import track_of
from ...systems.three_body.keeping.result import Keeping
from ...systems.three_body.libration.section import LibrationSection
from ...systems.three_body.mission.catalogue import Catalogue
from ...systems.three_body.mission.extrusion import Extrusion, can_extrude
from ...systems.three_body.mission.frames import RotatingFrame
from ...systems.three_body.mission.manifold import Manifold
from ...systems.three_body.sky.report import SkyReport
from ...systems.three_body.transfers.connections import Connection, Connections
from ...systems.three_body.transfers.result import Transfer, Transfers
from ..export.flights import write_flight
from ..export.options import ExportOptions
from ..model.drawing import tracks
from ..model.drawing.among_bodies import VIEWPOINTS, Viewpoint, landmarks, path_stroke
from ..model.drawing.family_members import of_catalogue, of_family
from ..model.drawing.scene import Scene, Stroke
from ..model.drawing.torus_shape import rotation_orbit
from ..model.project.curve import Curve
from ..model.project.family import FamilyChoice, measure_label, measured
from ..model.project.plane import suggested_axes
from ..model.project.space import Space
from . import mission_charts, search_charts
from .chart import Axis, Chart, Series
from .colours import distinct_colour
from .family_chart import family_chart
from .section_chart import section_places
from .views import Panel, panels_of

_MEMBERS, _SECTION_POINTS, _FEW_POINTS = 24, 20_000, 200


@dataclass(frozen=True, eq=False)
class Path:
    """A `curve` in the pulsating `frame`, with the name that it has unless given another."""

    frame: RotatingFrame
    curve: Curve
    name: str


@dataclass(frozen=True, eq=False)
class Dots:
    """The `states` of a map's orbit."""

    space: Space
    states: np.ndarray
    name: str


@dataclass(frozen=True)
class Look:
    """How things are to be seen. `axes` are a section's coordinates, or a family's measures."""

    view: str | None = None
    frame: str = VIEWPOINTS[0]
    axes: tuple[str, str] | None = None


def kinds_of(thing: Any) -> tuple[str, ...]:
    """The usual one first."""
    match thing:
        case Outcome():
            own = ("residuals", "spectrum") if thing.peaks else ("residuals",)
            return (*kinds_of(thing.torus), *own) if thing.torus else own
        case Torus():
            return (*(["orbit"] if can_extrude(thing) else []), "section", "coefficients")
        case PeriodicOrbit():
            return ("orbit",) if isinstance(thing._source, Loop) else ("section",)
        case Family() | Catalogue():
            return "orbit", "family"
        case Flight():
            return ("orbit", "timeline") if thing.system is None else ("orbit",)
        case Manifold() | Ephemeris() | Transfer() | Connection() | Path():
            return ("orbit",)
    others = {LibrationSection: "rings", SurveyResults: "survey", SkyReport: "timeline"}
    others |= {
        Keeping: "keeping",
        Transfers: "transfers",
        Connections: "cuts",
        Dots: "section",
        Chart: "chart",
    }
    if type(thing) not in others:
        raise InputError(
            f"a {type(thing).__name__} cannot be plotted; give a result, such as a torus"
        )
    return (others[type(thing)],)


def panels_for(
    things: Sequence[Any], labels: Sequence[str | None], kind: str | None, look: Look
) -> list[Panel]:
    """Orbits and sections are drawn together, and anything else in panels of its own."""
    kinds = [kind or kinds_of(thing)[0] for thing in things]
    if kind is None and "section" in kinds and all("section" in kinds_of(x) for x in things):
        kinds = ["section"] * len(things)
    for thing, own in zip(things, kinds, strict=True):
        if own not in kinds_of(thing):
            raise InputError(
                f"this {type(thing).__name__} has no figure of the kind {shortened(own)}; "
                f"choose from {', '.join(kinds_of(thing))}"
            )
    panels: list[Panel] = []
    for own in dict.fromkeys(kinds):
        alike = [(x, label) for x, label, k in zip(things, labels, kinds, strict=True) if k == own]
        if together := {"orbit": _orbit_panels, "section": _section_panels}.get(own):
            panels += together(alike, look)
        else:
            panels += [chart for thing, _ in alike for chart in _CHARTS[own](thing, look)]
    if not panels:
        raise InputError("there is nothing to plot")
    return panels


def _orbit_panels(things: list[tuple[Any, str | None]], look: Look) -> list[Panel]:
    if look.frame not in VIEWPOINTS:
        raise InputError(
            f"unknown frame {shortened(look.frame)}; choose from {', '.join(VIEWPOINTS)}"
        )
    viewpoint, colours = Viewpoint(look.frame), map(distinct_colour, count())
    strokes, burns, frames, shading = [], [np.empty((0, 3))], [], None
    for thing, label in things:
        if isinstance(thing, Family | Catalogue):
            choice = _charted(thing)
            own, scale = _member_strokes(
                choice, viewpoint, label, None if len(things) == 1 else next(colours)
            )
            strokes, frames, shading = [*strokes, *own], [*frames, choice.frame], scale
            continue
        path = _path_of(thing)
        points, tone = (
            viewpoint.place(path.frame, path.curve.states, path.curve.times),
            path.curve.tone,
        )
        name = label or path.name
        name += f" ({len(strokes) + 1})" if name in (each.name for each in strokes) else ""
        strokes.append(
            path_stroke(points, path.curve, next(colours) if tone == "ink" else tone, name)
        )
        burns.append(points[list(path.curve.burns)])
        frames.append(path.frame)
    if any(abs(each.mu / frames[0].mu - 1) > 0.02 for each in frames):
        raise InputError("these are of different pairs of bodies; plot them apart")
    bodies, moving = landmarks(frames[0], viewpoint, 0.0)
    focus = np.vstack([each.points for each in strokes])
    points = np.array([body.position for body in bodies if not body.radius])
    # The libration point that an orbit is about belongs in its picture.
    nearest = points[[np.linalg.norm(points - focus.mean(axis=0), axis=1).argmin()]]
    is_about = np.linalg.norm(nearest - focus.mean(axis=0)) < np.ptp(focus, axis=0).max() / 2
    focus = np.vstack([focus, nearest]) if is_about else focus
    strokes.sort(key=lambda each: each.colour not in ("stable", "unstable"))
    scene = Scene(
        ("x", "y", "z"), True, strokes=(*moving, *strokes), bodies=bodies, focus=focus,
        unit_km=frames[0].scales.length_km, burns=np.vstack(burns),
    )  # fmt: skip
    return panels_of(scene, look.view, shading)


def _path_of(thing: Any) -> Path:
    match thing:
        case Outcome():
            return _path_of(thing.torus)
        case Torus():
            whole = Extrusion(thing)
            states = rotation_orbit(thing, _FEW_POINTS)
            return Path(
                whole.frame, tracks.track(whole.system, states, thing, False), _torus_name(thing)
            )
        case PeriodicOrbit():
            loop: Any = thing._source
            if not isinstance(frame := getattr(loop.flow, "frame", None), RotatingFrame):
                raise InputError("only an orbit among a pair of bodies is drawn in space")
            shares = np.linspace(0, 1, 2000)
            curve = Curve.of_pieces("", [loop.at(shares)], [loop.time + loop.period * shares])
            days = f" of {thing.period_days:.4g} days" if thing.period_days else ""
            return Path(frame, curve, f"Periodic orbit{days}")
        case Manifold():
            curve = tracks.manifold_track(thing)
            return Path(thing._frame, curve, curve.name)
        case Transfer():
            return replace(_path_of(thing.flight), name=f"Transfer of {thing.m_s:.1f} m/s")
        case Connection():
            return replace(_path_of(thing.flight), name=f"Connection of {thing.days:.3g} days")
        case Flight():
            return Path(
                thing.frame.rotating, tracks.flight_track(thing), f"Flight of {thing.days:.4g} days"
            )
        case Ephemeris():
            anomalies, states = (track := track_of(thing)).in_model()
            return Path(
                track.frame.rotating, Curve.of_pieces("", [states], [anomalies]), "Spacecraft"
            )
    return thing


def _torus_name(torus: Torus) -> str:
    is_periodic = torus.stations is not None and not torus.stations.rotation.any()
    days = (torus.metadata.get("orbit") or {}).get("period_days")
    kind = "Periodic orbit" if is_periodic else f"{torus.dimension}-torus"
    return f"{kind} of {days:.4g} days" if isinstance(days, float) else kind


def _charted(family: Family | Catalogue) -> FamilyChoice:
    return of_family(family) if isinstance(family, Family) else of_catalogue(family)


def _member_strokes(
    choice: FamilyChoice, viewpoint: Viewpoint, label: str | None, colour: str | None
) -> tuple[list[Stroke], Axis | None]:
    """Without a `colour`, they are shaded by their periods."""
    (unit, periods), name = measured(choice)["Period"], label or choice.catalogue.title
    known = [
        (m.path, float(days)) for m, days in zip(choice.members, periods, strict=True) if m.path
    ]
    if not known:
        raise InputError(
            f"{choice.catalogue.title} gives no periods, so its orbits cannot be drawn"
        )
    sizes = np.array([[*path.states.min(axis=0), *path.states.max(axis=0)] for path, _ in known])
    along = np.cumsum(np.linalg.norm(np.diff(sizes, axis=0, prepend=sizes[:1]), axis=1))
    chosen = np.unique(np.searchsorted(along, np.linspace(0, along[-1], _MEMBERS)))
    strokes = [
        Stroke(
            viewpoint.place(choice.frame, path.states, path.times),
            colour=colour or "", name=name, shade=None if colour else days,
        )
        for path, days in (known[index] for index in chosen)
    ]  # fmt: skip
    limits = float(np.nanmin(periods)), float(np.nanmax(periods))
    return strokes, None if colour else Axis(measure_label("Period", unit), limits)


def _section_panels(things: list[tuple[Any, str | None]], look: Look) -> list[Panel]:
    every = [(_dots_of(thing), label) for thing, label in things]
    space = every[0][0].space
    if any(dots.space.coordinates != space.coordinates for dots, _ in every):
        raise InputError("these have different coordinates; plot them apart")
    axes = look.axes or suggested_axes(space)[0]
    if unknown := [axis for axis in axes if axis not in space.axes]:
        raise InputError(
            f"unknown axis {shortened(unknown[0])}; choose from {', '.join(space.axes)}"
        )
    units = [space.units.get(axis, ("", 1.0)) for axis in axes]
    factors, series = np.array([factor for _, factor in units]), []
    for number, (dots, label) in enumerate(every):
        points = np.column_stack([space.values(dots.states, axis) for axis in axes]) * factors
        kind: Any = "marks" if len(points) < _FEW_POINTS else "dots"
        name = label or (f"{dots.name} ({number + 1})" if len(every) > 1 else dots.name)
        series.append(Series(kind, points, name, distinct_colour(number)))
    across, up = (Axis(measure_label(a, unit)) for a, (unit, _) in zip(axes, units, strict=True))
    places = section_places(space, axes, factors)
    return [Chart(across, up, tuple(series), places, is_to_scale=space.are_positions(axes))]


def _dots_of(thing: Any) -> Dots:
    if isinstance(thing, Dots):
        return thing
    if isinstance(thing, PeriodicOrbit):
        states = thing._source.orbit(thing.state, int(thing.period)).states
        return Dots(Space.of_system(thing._source), states, f"Orbit of period {thing.period}")
    torus: Any = thing.torus if isinstance(thing, Outcome) else thing
    return Dots(
        Space.of_torus(torus, "the torus"),
        rotation_orbit(torus, _SECTION_POINTS),
        _torus_name(torus),
    )


def _family_charts(family: Family | Catalogue, look: Look) -> Iterator[Chart]:
    choice = _charted(family)
    names = {name.lower().split()[0]: name for name in list(measured(choice))[:6]}
    for axes in [look.axes] if look.axes else [("period", "periapsis"), ("period", "stability")]:
        if not names.keys() >= set(axes):
            raise InputError(f"a family's axes are two of {', '.join(names)}")
        yield family_chart(choice.but(axes=tuple(names[axis] for axis in axes)))


def _ring_charts(section: LibrationSection, _: Look) -> list[Chart]:
    parts = section.rim, section.centres, section.rings, section.title
    return [mission_charts.libration_chart(section.frame, section.point, *parts)]


def _timeline_charts(thing: Flight | SkyReport, _: Look) -> list[Chart]:
    report: Any = write_flight(thing, None, ExportOptions()) if isinstance(thing, Flight) else thing
    return [mission_charts.timeline_chart(report), *mission_charts.phase_charts(report)]


def _survey_charts(results: SurveyResults, look: Look) -> list[Chart]:
    columns = search_charts.survey_columns(results)
    if look.axes and not columns.keys() >= set(look.axes):
        raise InputError(f"this survey's axes are two of {', '.join(columns)}")
    return search_charts.survey_charts(results, look.axes)


_CHARTS: dict[str, Callable[[Any, Look], Any]] = {
    "family": _family_charts,
    "chart": lambda chart, _: [chart],
    "rings": _ring_charts,
    "timeline": _timeline_charts,
    "survey": _survey_charts,
    "residuals": lambda outcome, _: search_charts.residual_charts(outcome.history),
    "spectrum": lambda outcome, _: [search_charts.spectrum_chart(outcome.peaks)],
    "coefficients": lambda thing, _: [search_charts.decay_chart(getattr(thing, "torus", thing))],
    "keeping": lambda keeping, _: mission_charts.keeping_charts(keeping),
    "transfers": lambda found, _: [mission_charts.transfer_chart(found)],
    "cuts": lambda found, _: [mission_charts.cuts_chart(found)],
}
