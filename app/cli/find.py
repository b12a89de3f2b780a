"""`torusscope find`: one search, reported for a person or as JSON."""

import shlex
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ...core.dynamics.flow import STROBOSCOPIC, Stroboscope
from ...core.errors import InputError, OutsideModel, whole_number
from ...core.formats.samples import Samples
from ...core.methods import find_torus
from ...core.phrases import capitalised
from ...core.results.events import Event, Grown, Measured, StageStarted
from ...core.results.outcome import Outcome, Status
from ...core.results.settings import MIN_SEARCH_LENGTH, Settings, flag_of
from ...core.tori.torus import Torus
from ...core.units import earned_decimals
from ...systems.base import BaseSystem
from ...systems.bodies.frames import frame_of
from ...systems.mission.catalogues.catalogue import BY_NEWTON
from ...systems.mission.orbits.extrusion import NEEDS_FLOW
from ...systems.mission.orbits.summary import mission_summary, sizes_text, stability_text
from ...systems.registry import make_system
from ..operations.options import EPHEMERIDES
from ..operations.recipes import start_words
from ..operations.remedies import command_words
from ..operations.request import ending_of
from ..operations.wording import elements_text, frequency_rows, period_texts, rotation_vector_text
from .alternatives import in_users_words
from .flags import Parser, add_figure, add_json, add_settings, options_from
from .outputs import check_output
from .reports import write_figure
from .requirements import add_requirements, design_rows, requirements_of
from .source import (
    Start,
    blaming_changed_preset,
    chosen_settings,
    dated_plane,
    is_real,
    pair_parameters,
    read_source,
    refuse_stray_flags,
)
from .source_flags import add_elements, add_one_start, add_plane
from .summary import print_summary
from .terminal import (
    NO_TORUS,
    is_watched,
    print_json,
    print_rows,
    printable,
    status_line,
    stop_requests,
    tell,
)

if TYPE_CHECKING:
    from ...core.spectra import Lines

_RESIDUAL_NAMES = {
    "rre": "R_RRE",
    "weighted_birkhoff": "R_WB",
    "log_posterior": "L_MAP",
    "validation": "validation",
    "kam": "R_KAM",
    "invariance": "error / extent",
    "segment": "segment error",
}
_MOST_DECIMALS = 13  # of a rotation; --json has every digit
_UNSTABLE = (Status.CHAOTIC, Status.ESCAPED, Status.COLLIDED)
_NOT_THE_SPACECRAFT = (
    "this is the fate of the model's orbit, with no burns. A spacecraft may be kept near an "
    "unstable orbit, such as a halo, which `torusscope identify` names"
)


def add_flags(parser: Parser) -> None:
    source = add_one_start(parser, libration=True)
    add_elements(source)
    add_plane(source)
    add_requirements(parser)
    add_figure(parser, "the search's residuals")
    add_json(parser)
    tip = "add the mission summary, in km and days"
    parser.add_argument("--summary", action="store_true", help=tip)
    tip = "list the N strongest spectral lines of the orbit or the samples, torus or not"
    parser.add_argument("--lines", metavar="N", type=int, help=tip)
    tip = "write the torus file (.npz), or the export that the ending names"
    parser.add_argument("-o", "--output", metavar="FILE", help=tip)
    add_settings(parser)


def run(arguments: Namespace) -> int:
    Settings(**options_from(arguments, Settings))  # bad settings are refused before any work
    if arguments.lines is not None:
        from ...core.spectra import MOST_LINES  # slow to import

        whole_number("--lines", arguments.lines, 1, MOST_LINES)
    required = requirements_of(arguments)
    check_output(arguments)
    output = arguments.output
    if arguments.libration:
        outcome, source = _on_section(arguments)
    else:
        outcome, source = _from_source(arguments, required)
    try:
        if output is not None and outcome.torus is not None:
            from ..operations.export.torus import FORMATS, export_torus  # slow to import

            if ending_of(output) in FORMATS:
                export_torus(outcome.torus, output)
            else:
                outcome.torus.save(output)
    finally:
        _report(arguments, outcome, source)
    if outcome.history:
        write_figure(arguments, outcome, "residuals")
    elif arguments.plot is not None:
        tell(f"{arguments.plot} was not written: the search has no residuals to draw")
    if output is not None and outcome.torus is None:
        tell(f"{output} was not written: there is no torus ({outcome.status})")
        return NO_TORUS
    return 0


def _from_source(
    arguments: Namespace, required: dict[str, Any]
) -> tuple[Outcome, Start | Samples | None]:
    try:
        source = read_source(arguments)
    except OutsideModel as objection:
        outcome = _objected(f"{capitalised(str(objection))}.", 0)
        return replace(outcome, elements=objection.elements), None
    settings = chosen_settings(arguments, source.settings if isinstance(source, Start) else {})
    if settings.method == "newton" and isinstance(source, Start):
        source = replace(source, warning="")  # being unstable is no obstacle
    if arguments.summary or ending_of(arguments.output) in EPHEMERIDES:
        frame = frame_of(source.system) if isinstance(source, Start) else None
        if frame is None:
            raise InputError(f"a summary or an ephemeris needs {NEEDS_FLOW}")
        _ = frame.units  # unknown units are refused before the search
    elements = None
    if isinstance(source, Start):  # before the search, so that a wrong plane is refused at once
        elements = _dated_elements(arguments, source.system, source.state)
    with blaming_changed_preset(source):
        outcome = _annotated(_search(source, settings, required), arguments, source)
    if elements and isinstance(source, Start) and (design := outcome.design):  # the start moved
        system = make_system(source.system.name, **design["parameters"])
        elements = _dated_elements(arguments, system, design["start"])
    return replace(outcome, elements=elements or outcome.elements), source


def _dated_elements(
    arguments: Namespace, system: BaseSystem, start: ArrayLike
) -> dict[str, Any] | None:
    """On the plane of --plane; None if that is the primaries', as the search's own are."""
    if (plane := dated_plane(arguments)) is None:
        return None
    from ..operations.place import elements_at  # slow to import

    return elements_at(system, start, plane, arguments.epoch, kernel=arguments.kernel)


def _on_section(arguments: Namespace) -> tuple[Outcome, None]:
    from ...systems.mission.libration.section import libration_section  # slow to import

    refuse_stray_flags(arguments)
    given = options_from(arguments, Settings)
    implied = {"method": "newton", "hold": "jacobi"}
    for name in given.keys() - {"tolerance", "time_budget"}:
        if given[name] != implied.get(name):
            raise InputError(
                f"{flag_of(name)} does not go with --libration: the point fixes the torus"
            )
    if arguments.jacobi is None or arguments.state is None:
        raise InputError("--libration needs --jacobi C and --state X,Y; see: torusscope section")
    section = libration_section(arguments.libration, arguments.jacobi, **pair_parameters(arguments))
    with _watched() as callbacks:
        return section.find(arguments.state, Settings(**given), **callbacks), None


@contextmanager
def _watched() -> Iterator[dict[str, Any]]:
    """A search's two callbacks."""
    with status_line() as show, stop_requests() as should_stop:
        yield {"progress": _ProgressLine(show).update, "should_stop": should_stop}


def _objected(message: str, length: int) -> Outcome:
    """The verdict on a source that is sound, but that no search would suit."""
    return Outcome(
        status=Status.UNRESOLVED, message=message, trajectory_length=length, timings={"total": 0.0}
    )


def _search(source: Start | Samples, settings: Settings, required: dict[str, Any]) -> Outcome:
    if isinstance(source, Samples) and source.objection:
        return _objected(source.objection, len(source.values))
    if isinstance(source, Start) and is_watched():
        for note in source.system.notes:  # one may explain why the search is slow
            tell(f"note: {note}")
    with _watched() as callbacks:
        if isinstance(source, Samples):
            from ...core.search.find import find_torus_in_samples  # slow to import

            known = {"angles": source.angles, "coordinates": source.coordinates}
            outcome = find_torus_in_samples(source.values, settings, **known, **callbacks)
            return outcome.worded(command_words)
        if required:
            from ..operations.design import design_torus  # slow to import

            return design_torus(source.system, source.state, settings, **required, **callbacks)
        outcome = find_torus(source.system, source.state, settings, **callbacks)
    is_row = source.settings.get("orbit_period") and settings.method != "newton"
    if source.warning and outcome.status != Status.TORUS:
        warning = source.warning[0].lower() + source.warning[1:]
        return outcome.explained(f"{outcome.cause}; {warning}", BY_NEWTON, command_words)
    if is_row and outcome.status not in (Status.TORUS, Status.PERIODIC) and outcome.end_time != 0:
        return outcome.explained(outcome.cause, BY_NEWTON, command_words)
    return outcome


def _annotated(outcome: Outcome, arguments: Namespace, source: Start | Samples) -> Outcome:
    """With what only the source knows: its notes, its unit of time, and how it was named."""
    notes = list(dict.fromkeys([*source.notes, *outcome.notes]))
    if is_real(arguments) and outcome.status in _UNSTABLE:
        notes.append(_NOT_THE_SPACECRAFT)
    if isinstance(source, Samples):
        if source.step and outcome.torus:
            periods = tuple(source.periods(outcome.torus))
            outcome = replace(outcome, periods=periods, time_unit=source.time_unit)
    elif outcome.instead and outcome.nearest and not source.settings.get("orbit_period"):
        words = start_words(source.system, outcome.instead.start)
        outcome = replace(outcome, instead=replace(outcome.instead, orbit_words=words))
    elif outcome.instead:
        outcome = replace(outcome, instead=in_users_words(outcome.instead, arguments, source))
    elif source.warning and outcome.status == Status.TORUS:
        warning = f"{source.warning}; {BY_NEWTON.worded(command_words)}."
        notes.append(f"the torus is not the catalogue's orbit itself. {warning}")
    return replace(outcome, notes=tuple(notes))


def _report(arguments: Namespace, outcome: Outcome, source: Start | Samples | None) -> None:
    summary = mission_summary(outcome.torus) if arguments.summary and outcome.torus else None
    lines = _lines(arguments.lines, outcome, source) if arguments.lines else None
    if arguments.json:
        extras: dict[str, Any] = {"summary": summary.to_dict()} if summary else {}
        if lines is not None:
            extras["lines"] = lines.to_list()
        print_json(outcome.to_dict() | extras)
        return
    print(printable(f"{outcome.status}: {outcome.message}"))
    rows = _rows(outcome, isinstance(source, Samples)) + [("note", n) for n in outcome.notes]
    if outcome.instead:
        rows.append(("instead", f"torusscope find {shlex.join(outcome.instead.arguments)}"))
    print_rows(rows)
    if summary:
        print_summary(summary)
    if lines:
        print("Spectral lines: turns a sample, and each coordinate's amplitude and phase (radians)")
        print_rows(lines.rows())
    elif arguments.lines:
        print("No spectral lines were found.")


def _lines(count: int, outcome: Outcome, source: Start | Samples | None) -> "Lines | None":
    """Of the samples, or of the states that the search has kept; None if they are too few."""
    from ...core.spectra import spectrum  # slow to import

    if isinstance(source, Samples):
        states, angles = source.values, source.angles
    else:
        states = outcome.states
        angles = {} if source is None else source.system.turns
        if source and states is not None and isinstance(own := source.system.section, Stroboscope):
            size = len(source.state)
            if states.shape[1] == size + 1:  # on a surface, the true anomaly follows the state
                angles = {size: own.period}
    if states is None or len(states) < MIN_SEARCH_LENGTH:
        return None
    return spectrum(states, count, angles=angles)


def _rows(outcome: Outcome, is_imported: bool) -> list[tuple[str, str]]:
    torus = outcome.torus
    values = {
        "model": outcome.model,
        "section": outcome.section if outcome.section != STROBOSCOPIC else None,
        "elements": outcome.elements and elements_text(outcome.elements),
        "dimension": outcome.dimension,
        "iterates a cycle": outcome.period if (outcome.period or 1) > 1 else None,
        "rotation vector": torus and rotation_vector_text(torus, _MOST_DECIMALS),
    }
    if torus and outcome.periods:
        periods = period_texts(outcome.periods, torus, 7)
        values["periods in time"] = ", ".join(f"{each} {outcome.time_unit}" for each in periods)
    values |= frequency_rows(outcome) | design_rows(outcome)
    for name, value in asdict(outcome.residuals).items():
        values[_RESIDUAL_NAMES.get(name, name)] = None if value is None else f"{value:.3g}"
    if torus and is_imported:
        values["R_KAM"] = "unavailable without a map"
    values |= _orbit_rows(torus) if torus and torus.stations else {}
    values |= {
        "Lyapunov": outcome.lyapunov,
        "resonance order": outcome.resonance_order,
        "modes": torus.n_modes if torus and torus.n_modes > 1 else None,
        "points": outcome.trajectory_length or None,
        "seconds": f"{outcome.timings.get('total', 0):.2f}",
    }
    return [(label, str(value)) for label, value in values.items() if value is not None]


def _orbit_rows(torus: Torus) -> dict[str, Any]:
    orbit = torus.metadata["orbit"]
    stability = torus.metadata["stability"]
    decimals = earned_decimals(float(torus.rotation_errors.max()), _MOST_DECIMALS)
    days = f" ({orbit['period_days']:.7g} days)" if "period_days" in orbit else ""
    return {
        "around": orbit.get("around"),
        "orbit's period": f"{orbit['period']:.12g}{days}",
        "orbit's Ax, Ay, Az": sizes_text(orbit) or None,
        "Jacobi constant": orbit.get("jacobi") and f"{orbit['jacobi']:.12g}",
        "amplitude": f"{orbit['amplitude_km']:.6g} km" if orbit.get("amplitude_km") else None,
        "mode's rotation": orbit["rotation"] and f"{orbit['rotation']:.{decimals}f} turns a period",
        "stability": stability_text(stability["multipliers"], stability.get("doubling_days")),
    }


class _ProgressLine:
    """The stage and the latest residual, redrawn in place on a terminal."""

    def __init__(self, show: Callable[[str], None]) -> None:
        self._show = show
        self._stage = self._residual = self._size = ""
        show("starting (the first run compiles, which takes a while)")

    def update(self, event: Event) -> None:
        if isinstance(event, StageStarted):
            self._stage = event.stage.value
        elif isinstance(event, Measured):
            self._residual = f"{_RESIDUAL_NAMES.get(event.name, event.name)} {event.value:.2g}"
        elif isinstance(event, Grown):
            self._size = f"{event.size} so far"
        self._show(f"{self._stage:<12}{self._residual:<24}{self._size:<18}Ctrl-C keeps the best")
