"""What can be plotted, and the panels of each kind of figure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, shortened
from ...core.formats.ephemeris.records import Ephemeris
from ...core.newton.periodic_orbit import PeriodicOrbit
from ...core.newton.shooting import Loop
from ...core.phrases import count_text
from ...core.results.outcome import Outcome, Peaks
from ...core.survey.results import SurveyResults
from ...core.tori.torus import Torus
from ...systems.base import BaseSystem
from ...systems.bodies.frames import RotatingFrame
from ...systems.mission.catalogues.catalogue import Catalogue
from ...systems.mission.families.family import Family
from ...systems.mission.fleets.fleet import Fleet
from ...systems.mission.fleets.report import FleetReport
from ...systems.mission.flights.flight import Flight
from ...systems.mission.flights.tracks import track_of
from ...systems.mission.keeping.result import Keeping
from ...systems.mission.libration.section import LibrationSection
from ...systems.mission.orbits.extrusion import Extrusion, can_extrude
from ...systems.mission.orbits.manifold import Manifold
from ...systems.mission.reports.report import SkyReport
from ...systems.mission.transfers.connections import Connection, Connections
from ...systems.mission.transfers.result import Transfer, Transfers
from ...systems.portraits.stability import StabilityMap
from ..drawing.among_bodies import VIEWPOINTS, Viewpoint, landmarks, path_stroke
from ..drawing.chart import Axis, Chart, Series
from ..drawing.colours import distinct_colour
from ..drawing.curve import Curve
from ..drawing.panels import Panel, panels_of
from ..drawing.scene import Scene, Stroke
from ..operations.fleet import fleet_report
from ..operations.fly import report_on
from ..operations.options import ExportOptions
from ..operations.portrait import PhasePortrait
from ..operations.request import FlightRequest
from ..project.family import MEASURES, FamilyChoice, measure_label, measured
from ..project.plane import suggested_axes
from ..project.space import Space
from .charts import fleet_charts, mission_charts, search_charts
from .charts.family_chart import family_chart
from .charts.portrait_charts import portrait_chart
from .charts.section_chart import FEW_POINTS, section_axis, section_places
from .charts.stability_charts import stability_chart
from .charts.survey_charts import survey_charts
from .scenes.fleet_scene import FleetScenes
from .shapes import tracks
from .shapes.cloud import projected
from .shapes.family_members import of_catalogue, of_family
from .shapes.survey_columns import survey_columns
from .shapes.torus_shape import rotation_orbit

_MEMBERS = 24  # of a family that are drawn, so that each can be told from the next
_SECTION_POINTS = 20_000  # enough to fill a 2-torus's outline
_SAME_MU = 0.02  # of it; published mass ratios of the same primaries differ by less
_TRACK_STARTS = 200  # iterates of a torus, more than its track has points for


@dataclass(frozen=True, eq=False)
class NamedPath:
    """A `curve` in the pulsating `frame`, with the name that it has unless given another."""

    frame: RotatingFrame
    curve: Curve
    name: str


@dataclass(frozen=True, eq=False)
class NamedOrbit:
    """The `states` of a map's orbit."""

    space: Space
    states: Floats
    name: str


@dataclass(frozen=True)
class Look:
    """How things are to be seen. `axes` are a section's coordinates, or a family's measures."""

    view: str | None = None
    frame: str = VIEWPOINTS[0]
    axes: tuple[str, str] | None = None


_ONLY_KINDS: dict[type, str] = {
    LibrationSection: "rings",
    SurveyResults: "survey",
    SkyReport: "timeline",
    Keeping: "keeping",
    Transfers: "transfers",
    Connections: "cuts",
    NamedOrbit: "section",
    PhasePortrait: "portrait",
    StabilityMap: "stability",
    Chart: "chart",
}


def kinds_of(thing: object) -> tuple[str, ...]:
    """The usual one first."""
    match thing:
        case Outcome():
            own = ("residuals", "spectrum") if thing.peaks else ("residuals",)
            return (*kinds_of(thing.torus), *own) if thing.torus else own
        case Torus():
            own = "section", "coefficients"
            return ("orbit", *own) if can_extrude(thing) else own
        case PeriodicOrbit():
            return ("orbit",) if thing.loop else ("section",)
        case Family() | Catalogue():
            return "orbit", "family"
        case Flight():
            return ("orbit", "timeline") if thing.system is None else ("orbit",)
        case Fleet() | FleetReport():
            fleet = thing if isinstance(thing, Fleet) else thing.fleet
            own = () if fleet.leader.system else ("coverage", "timeline")
            return "fleet", "space", "spacing", *own
        case Manifold() | Ephemeris() | Transfer() | Connection() | NamedPath():
            return ("orbit",)
    if type(thing) not in _ONLY_KINDS:
        raise InputError(
            f"a {type(thing).__name__} cannot be plotted; give a result, such as a torus"
        )
    return (_ONLY_KINDS[type(thing)],)


def _usual_kind(thing: object, look: Look) -> str:
    """Axes ask for the kind that has a choice of them."""
    kinds = kinds_of(thing)
    with_axes = [kind for kind in kinds if kind in ("section", "family")]
    return with_axes[0] if look.axes and with_axes else kinds[0]


def panels_for(
    things: Sequence[object], labels: Sequence[str | None], kind: str | None, look: Look
) -> list[Panel]:
    """Orbits and sections are drawn together, and anything else in panels of its own."""
    kinds = [kind or _usual_kind(thing, look) for thing in things]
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
            panels += [chart for thing, _ in alike for chart in _charts_of(thing, own, look)]
    if not panels:
        raise InputError("there is nothing to plot")
    return panels


def _orbit_panels(things: list[tuple[object, str | None]], look: Look) -> list[Panel]:
    if look.frame not in VIEWPOINTS:
        raise InputError(
            f"unknown frame {shortened(look.frame)}; choose from {', '.join(VIEWPOINTS)}"
        )
    viewpoint = Viewpoint(look.frame)
    colours = map(distinct_colour, count())
    strokes = []
    burns = [np.empty((0, 3))]
    frames = []
    shading = None
    for thing, label in things:
        if isinstance(thing, Family | Catalogue):
            choice = _charted(thing)
            colour = None if len(things) == 1 else next(colours)
            own, shading = _member_strokes(choice, viewpoint, label, colour)
            strokes += own
            frames.append(choice.frame)
            continue
        path = _path_of(thing)
        points = viewpoint.place(path.frame, path.curve.states, path.curve.times)
        tone = path.curve.tone
        name = label or path.name
        if any(each.name == name for each in strokes):
            name += f" ({len(strokes) + 1})"
        strokes.append(
            path_stroke(points, path.curve, next(colours) if tone == "ink" else tone, name)
        )
        burns.append(points[list(path.curve.burns)])
        frames.append(path.frame)
    if any(abs(each.mu / frames[0].mu - 1) > _SAME_MU for each in frames):
        raise InputError("these are of different primaries; plot them apart")
    bodies, moving = landmarks(frames[0], viewpoint, 0.0)
    focus = np.vstack([each.points for each in strokes])
    points = np.array([body.position for body in bodies if not body.radius])
    # The libration point that an orbit is about belongs in its picture.
    nearest = points[[np.linalg.norm(points - focus.mean(axis=0), axis=1).argmin()]]
    is_about = np.linalg.norm(nearest - focus.mean(axis=0)) < np.ptp(focus, axis=0).max() / 2
    if is_about:
        focus = np.vstack([focus, nearest])
    strokes.sort(key=lambda each: each.colour not in ("stable", "unstable"))
    scene = Scene(
        ("x", "y", "z"), True, strokes=(*moving, *strokes), bodies=bodies, focus=focus,
        unit_km=frames[0].scales.length_km, burns=np.vstack(burns),
    )  # fmt: skip
    return panels_of(scene, look.view, shading)


def _path_of(thing: object) -> NamedPath:
    match thing:
        case Outcome():
            return _path_of(thing.torus)
        case Torus():
            whole = Extrusion(thing)
            states = rotation_orbit(thing, _TRACK_STARTS)
            return NamedPath(
                whole.frame, tracks.track(whole.system, states, thing, False), _torus_name(thing)
            )
        case PeriodicOrbit(loop=Loop() as loop):
            if not isinstance(frame := loop.flow.frame, RotatingFrame):
                raise InputError("only an orbit of a three-body problem is drawn in space")
            shares = np.linspace(0, 1, 2000)
            curve = Curve.of_pieces("", [loop.at(shares)], [loop.time + loop.period * shares])
            days = f" of {_days_text(thing.period_days)}" if thing.period_days else ""
            return NamedPath(frame, curve, f"Periodic orbit{days}")
        case Manifold():
            curve = tracks.manifold_track(thing)
            return NamedPath(thing.frame, curve, curve.name)
        case Transfer():
            return replace(_path_of(thing.flight), name=f"Transfer of {thing.m_s:.1f} m/s")
        case Connection():
            name = f"Connection of {_days_text(thing.days, 3)}"
            return replace(_path_of(thing.flight), name=name)
        case Flight():
            curve = tracks.flight_track(thing)
            return NamedPath(thing.frame.rotating, curve, f"Flight of {_days_text(thing.days)}")
        case Ephemeris():
            if len(thing.seconds) < 2:
                raise InputError("an ephemeris of one record has no path; plot a flight from it")
            track = track_of(thing)
            anomalies, states = track.in_model()
            curve = Curve.of_pieces("", [states], [anomalies])
            return NamedPath(track.frame.rotating, curve, "Spacecraft")
    assert isinstance(thing, NamedPath)
    return thing


def _torus_name(torus: Torus) -> str:
    is_periodic = torus.stations is not None and not torus.stations.rotation.any()
    days = (torus.metadata.get("orbit") or {}).get("period_days")
    kind = "Periodic orbit" if is_periodic else f"{torus.dimension}-torus"
    return f"{kind} of {_days_text(days)}" if isinstance(days, float) else kind


def _days_text(days: float, digits: int = 4) -> str:
    return count_text(float(f"{days:.{digits}g}"), "day")


def _charted(family: Family | Catalogue) -> FamilyChoice:
    return of_family(family) if isinstance(family, Family) else of_catalogue(family)


def _member_strokes(
    choice: FamilyChoice, viewpoint: Viewpoint, label: str | None, colour: str | None
) -> tuple[list[Stroke], Axis | None]:
    """Without a `colour`, they are shaded by their periods."""
    unit, periods = measured(choice)["Period"]
    name = label or choice.catalogue.title
    known = [
        (m.path, float(days)) for m, days in zip(choice.members, periods, strict=True) if m.path
    ]
    if not known:
        raise InputError(
            f"{choice.catalogue.title} gives no periods, so its orbits cannot be drawn"
        )
    # Those drawn are evenly spread in the change of their bounding boxes.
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


def _section_panels(things: list[tuple[object, str | None]], look: Look) -> list[Panel]:
    every = [(_orbit_of(thing), label) for thing, label in things]
    space = every[0][0].space
    if any(orbit.space.coordinates != space.coordinates for orbit, _ in every):
        raise InputError("these have different coordinates; plot them apart")
    axes = look.axes or suggested_axes(space)[0]
    if unknown := [axis for axis in axes if axis not in space.axes]:
        raise InputError(
            f"unknown axis {shortened(unknown[0])}; choose from {', '.join(space.axes)}"
        )
    series = []
    for number, (orbit, label) in enumerate(every):
        points = projected(space, axes, orbit.states)
        kind = "marks" if len(points) < FEW_POINTS else "dots"
        name = label or (f"{orbit.name} ({number + 1})" if len(every) > 1 else orbit.name)
        series.append(Series(kind, points, name, distinct_colour(number)))
    across, up = (section_axis(axis, space.units) for axis in axes)
    places = section_places(space, axes)
    return [Chart(across, up, tuple(series), places, is_to_scale=space.are_positions(axes))]


def _orbit_of(thing: object) -> NamedOrbit:
    match thing:
        case PeriodicOrbit(system=BaseSystem() as system):
            states = system.orbit(thing.state, int(thing.period)).states
            return NamedOrbit(Space.of_system(system), states, f"Orbit of period {thing.period}")
        case PeriodicOrbit():
            raise InputError("only an orbit of a system from make_system or load_map is drawn")
        case (Torus() as torus) | Outcome(torus=Torus() as torus):
            states = rotation_orbit(torus, _SECTION_POINTS)
            return NamedOrbit(Space.of_torus(torus, "the torus"), states, _torus_name(torus))
    assert isinstance(thing, NamedOrbit)
    return thing


def _charts_of(thing: object, kind: str, look: Look) -> Sequence[Panel]:
    """`kind` is one of the thing's own, and neither orbit nor section."""
    match thing:
        case Outcome() if kind == "residuals":
            return search_charts.residual_charts(thing.history)
        case Outcome(peaks=Peaks() as peaks) if kind == "spectrum":
            return [search_charts.spectrum_chart(peaks)]
        case (Torus() as torus) | Outcome(torus=Torus() as torus):
            return [search_charts.decay_chart(torus)]
        case Family() | Catalogue():
            return list(_family_charts(thing, look))
        case LibrationSection():
            parts = thing.rim, thing.centres, thing.rings, thing.title
            return [mission_charts.libration_chart(thing.frame, thing.point, *parts)]
        case Flight():
            return _charts_of(report_on(thing, FlightRequest.of(ExportOptions())), kind, look)
        case SkyReport():
            return [mission_charts.timeline_chart(thing), *mission_charts.phase_charts(thing)]
        case SurveyResults():
            columns = survey_columns(thing)
            if look.axes and not columns.keys() >= set(look.axes):
                raise InputError(f"this survey's axes are two of {', '.join(columns)}")
            return survey_charts(thing, look.axes)
        case Fleet() | FleetReport():
            return _fleet_panels(thing, kind, look)
        case PhasePortrait():
            return [portrait_chart(thing)]
        case StabilityMap():
            return [stability_chart(thing)]
        case Keeping():
            return mission_charts.keeping_charts(thing)
        case Transfers():
            return [mission_charts.transfer_chart(thing)]
        case Connections():
            return [mission_charts.cuts_chart(thing)]
    assert isinstance(thing, Chart)
    return [thing]


def _fleet_panels(thing: Fleet | FleetReport, kind: str, look: Look) -> list[Panel]:
    """On its first day. A fleet with no report is scored from the south pole."""
    report = fleet_report(thing) if isinstance(thing, Fleet) else thing
    assert report is not None
    scenes = FleetScenes(report.fleet, report.chief, report.limits.keep_out_km)
    if kind == "space":
        return panels_of(scenes.on(0.0), look.view)
    panels = {"spacing": fleet_charts.spacing_chart(report)}
    if report.cap and (in_view := fleet_charts.InView.of(report)):
        panels["coverage"] = fleet_charts.cap_chart(report.cap, report.limits.gdop)
        panels["timeline"] = in_view.page_chart(0.0, scenes.page_days)
    if kind != "fleet":
        return [panels[kind]]
    space = panels_of(scenes.on(0.0), look.view or "3d")
    # Charts that are to scale share one, which would not do for degrees beside km.
    is_alone = not isinstance(space[0], Chart)
    return [*space, *(x if is_alone else replace(x, is_to_scale=False) for x in panels.values())]


def _family_charts(family: Family | Catalogue, look: Look) -> Iterator[Chart]:
    choice = _charted(family)
    names = {name.lower().split()[0]: name for name in MEASURES}
    for axes in [look.axes] if look.axes else [("period", "periapsis"), ("period", "stability")]:
        if not names.keys() >= set(axes):
            raise InputError(f"a family's axes are two of {', '.join(names)}")
        yield family_chart(choice.but(axes=tuple(names[axis] for axis in axes)))
