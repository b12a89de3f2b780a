"""`torusscope survey`: many searches into a folder, with a progress bar."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from tqdm import tqdm

from ...core.arrays import Floats
from ...core.dynamics.maps import Sectioned
from ...core.errors import InputError, finite_array, whole_number
from ...core.formats.seeds import seeds_and_notes
from ...core.newton.periodic_orbit import PeriodicOrbit
from ...core.phrases import count_text
from ...core.results.settings import flag_of
from ...core.survey.layout import VARIABLE_SETTINGS
from ...core.survey.run import Tally
from ...core.survey.seeds import grid_seeds, random_seeds
from ...systems.base import BaseSystem
from ...systems.bodies.elements import ELEMENT_NAMES
from ...systems.bodies.osculating import elements_of
from ...systems.mission.keeping.options import KeepOptions
from ...systems.presets import Preset, load_preset
from ..operations.options import FORCE_OPTIONS, ExportOptions
from ..operations.survey import MAX_VALUES, run_survey, with_parameter
from .flag_values import assignments, named_ranges, parsed_range
from .flags import (
    FLIGHT_OPTIONS,
    FULL_MODEL_HELP,
    IN_TDB_HELP,
    KEEPING_HELP,
    SPAN_OF_A_YEAR_HELP,
    VARIABLES_HELP,
    Parser,
    add_fields,
    add_repeated,
    add_settings,
    add_sky,
    add_workers,
    options_from,
)
from .source import (
    NamedSystem,
    body_of_elements,
    chosen_settings,
    given_elements,
    is_real,
    named_system,
    notes_on,
    open_catalogue,
    refuse_stray_flags,
    sky_options,
)
from .source_flags import add_elements, add_spacecraft, add_state, add_system
from .terminal import INTERRUPTED, is_watched, print_rows, printable, stop_requests, tell


def add_flags(parser: Parser) -> None:
    source = add_system(parser, trajectory=False)
    add_state(source, "the coordinates that do not vary")
    add_elements(source)
    add_spacecraft(source)
    seeds = parser.add_argument_group("seeds (a catalogue or a family brings its own)")
    kinds = seeds.add_mutually_exclusive_group()
    tip = (
        "a family's members, by their periods in the system's time, as a range or as a list "
        "A,B,... (default: all)"
    )
    kinds.add_argument("--periods", metavar="LOW:HIGH:COUNT", help=tip)
    kinds.add_argument("--seeds", metavar="FILE", help="a table with one state a row")
    tip = "N seeds, uniform in --box or else over the system's default view"
    kinds.add_argument("--random", metavar="N", type=int, help=tip)
    add_repeated(kinds, "--grid", "NAME=LOW:HIGH:COUNT", f"an axis of a grid: {VARIABLES_HELP}")
    add_repeated(seeds, "--box", "NAME=LOW:HIGH", "a side of the box of --random")
    tip = "the seed of the random numbers for --random (default: 0)"
    seeds.add_argument("--seed", metavar="N", type=int, help=tip)
    tip = (
        "run every seed at each value of NAME, which is a parameter of the system, or else "
        "amplitude-km or rotation. The values may also be a list, as in e=0,0.05. Seeds that are "
        "given by elements keep those elements"
    )
    seeds.add_argument("--vary", metavar="NAME=LOW:HIGH:COUNT", action="append", help=tip)
    tip = "the folder for results.csv and the tori; run the same command again to resume"
    parser.add_argument("-o", "--output", metavar="DIR", required=True, help=tip)
    add_workers(parser)
    tip = "abandon a search that ignores its time budget (default: twice the budget, plus 120)"
    parser.add_argument("--time-limit", metavar="SECONDS", type=float, help=tip)
    add_sky(
        parser.add_argument_group("each torus's Δv, eclipses and coverage in the ephemeris model"),
        (*FLIGHT_OPTIONS, *FORCE_OPTIONS, "site"),
        FULL_MODEL_HELP,
        epoch=f"fly each torus from this date, {IN_TDB_HELP} (default: none is flown). "
        "It is also the date of a real start, which is flown only if --span-days is given",
        span_days=SPAN_OF_A_YEAR_HELP,
        site="where coverage is from, as [earth:]LAT,LON[,MASK] in degrees; MASK is the least "
        "elevation (default: -90,0,10, the Moon's south pole)",
    )
    names = tuple(option.name for option in fields(KeepOptions) if option.name != "seed")
    add_fields(parser.add_argument_group(KEEPING_HELP), KeepOptions, names)
    add_settings(parser)


def run(arguments: Namespace) -> int:
    refuse_stray_flags(arguments)
    parameters = assignments("--param", arguments.param)
    vary = _varied(arguments.vary)
    flights = _flights(arguments)
    is_own = bool(arguments.map or arguments.flow)
    is_sized = vary is not None and vary[0] in VARIABLE_SETTINGS and not is_own
    settings = chosen_settings(arguments, _brought_settings(arguments, is_sized))
    if vary is not None and not is_sized:
        if vary[0] in parameters:
            raise InputError(f"{vary[0]} is set by both --param and --vary")
        parameters[vary[0]] = repr(float(vary[1][0]))
    if vary is not None and is_real(arguments):
        raise InputError("--vary does not go with a real start, which fixes the parameters")
    if arguments.random is None and (arguments.box or arguments.seed is not None):
        raise InputError("--box and --seed go only with --random")
    periods = None
    about = None
    ids = None
    unstable = 0
    if arguments.family is not None:
        system, orbits = _members(arguments, parameters)
        starts = np.array([x.state for x in orbits])
        periods = [x.period for x in orbits]
        ids = list(range(1, len(orbits) + 1))
    elif arguments.catalogue is not None:
        catalogue = open_catalogue(arguments.catalogue, parameters)
        system, starts = catalogue.starts(arguments.offset, **parameters)
        _print_notes(notes_on(system, catalogue))
        ids = [row.id for row in catalogue.rows]
        if settings.method == "newton":
            periods = [row.period for row in catalogue.rows if row.period] or None
        else:
            unstable = sum(not row.stable for row in catalogue.rows)
    else:
        named = named_system(arguments, parameters)
        system = named.system
        starts, about = _seeds(arguments, named)
        notes = named.notes
        if named.preset and vary is not None and not is_sized:
            notes += _notes_over(named.preset, *vary)
        _print_notes(tuple(dict.fromkeys(notes)))

    with stop_requests() as should_stop, _ProgressBar(arguments.scheduler is not None) as bar:
        tally = run_survey(
            system,
            starts,
            arguments.output,
            settings,
            vary=vary,
            elements_about=about,
            ids=ids,
            periods=periods if settings.method == "newton" else None,
            **flights,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            time_limit=arguments.time_limit,
            progress=bar.update,
            should_stop=should_stop,
        )
    earlier = f" ({tally.resumed} from an earlier run)" if tally.resumed else ""
    rows = count_text(tally.total, "row")
    print(printable(f"{arguments.output}: {tally.done} of {rows}{earlier}"))
    _print_notes(tally.notes)
    print_rows((status, str(count)) for status, count in sorted(tally.counts.items()))
    if unstable:
        verbs = "is unstable, and needs" if unstable == 1 else "are unstable, and need"
        print(f"{unstable} of the catalogue's orbits {verbs} --method newton.")
    if tally.done < tally.total:
        tell("stopped; run the same command to resume")
        return INTERRUPTED
    return 0


def _brought_settings(arguments: Namespace, is_sized: bool) -> dict[str, Any]:
    """Those that the source implies. `is_sized` says that --vary sets the tori's size."""
    brought: dict[str, Any] = {}
    if is_real(arguments):
        brought["section"] = "auto"
    elif arguments.preset and not arguments.elements:
        brought |= load_preset(arguments.preset).options
    if is_sized or arguments.family is not None:
        brought["method"] = "newton"
    return brought


def _flights(arguments: Namespace) -> dict[str, Any]:
    """The keywords by which each torus is flown, if it is."""
    keeping = {k: v for k, v in options_from(arguments, KeepOptions).items() if k != "seed"}
    stray = [*keeping, *options_from(arguments, ExportOptions)]
    needed = "--epoch"
    if is_real(arguments):  # whose date alone asks for no flight
        stray = [name for name in stray if name not in ("epoch", "kernel")]
        needed = "--epoch and --span-days"
    if arguments.epoch is not None and (arguments.span_days or not is_real(arguments)):
        return {"flown": sky_options(arguments), "keeping": KeepOptions(**keeping)}
    if stray:
        raise InputError(
            f"{flag_of(stray[0])} goes only with {needed}, which flies each torus of the "
            "Earth-Moon or Sun-Earth problem"
        )
    return {}


def _print_notes(notes: tuple[str, ...]) -> None:
    for note in notes:
        print(printable(f"note: {note}"), flush=True)


def _members(
    arguments: Namespace, parameters: dict[str, str]
) -> tuple[BaseSystem, Sequence[PeriodicOrbit]]:
    from ...systems.mission.families.family import find_family  # slow to import

    family = find_family(arguments.family, **parameters)
    _print_notes(notes_on(family.system))
    if arguments.periods is None:
        return family.system, family.orbits
    wanted = _values("--periods", "periods", arguments.periods, "")
    return family.system, [family.member(period=period) for period in wanted]


def _notes_over(preset: Preset, name: str, values: Floats) -> tuple[str, ...]:
    """Those on the preset at every value of the varied parameter, any of which it may refuse."""
    own = load_preset(preset.name)
    systems = (with_parameter(preset.system, name, value) for value in values.tolist())
    return tuple(note for system in systems for note in own.in_system(system).notes)


def _seeds(arguments: Namespace, named: NamedSystem) -> tuple[Floats, str | None]:
    """Rows of states; or rows of elements, and the body that they are about."""
    system = named.system
    state = named.state if arguments.state is None else arguments.state
    grid = named_ranges("--grid", arguments.grid, counted=True)
    box = named_ranges("--box", arguments.box, counted=False)
    axes = [*grid, *box]
    varied = [each for each in axes if each in ELEMENT_NAMES and each not in system.coordinates]
    elements = given_elements(arguments)
    about = body_of_elements(arguments)
    preset = named.preset
    if preset and preset.elements and (varied or arguments.vary):
        if axes and not varied:
            raise InputError(
                f"{preset.name} keeps its elements, so its state changes with --vary; "
                f"vary one of {', '.join(ELEMENT_NAMES)} in place of {axes[0]}, or give --state"
            )
        elements = np.array(preset.elements, dtype=np.float64)
        about = preset.about
    if varied and state is not None and is_real(arguments):
        own = elements_of(system, state, about)
        about = own["body"]
        elements = np.array([own[name] for name in ELEMENT_NAMES])
    if elements is not None:
        return _element_seeds(arguments, elements, grid, box), about
    if varied and isinstance(system, Sectioned):
        raise InputError(
            f"to vary {varied[0]}, give the other elements with --elements and --about"
            + ("" if arguments.state is None else ", in place of --state")
        )
    return _state_seeds(arguments, system, state, grid, box), None


def _state_seeds(
    arguments: Namespace, system: BaseSystem, state: Floats | str | None, grid: dict, box: dict
) -> Floats:
    if grid:
        return grid_seeds(system, grid, state)
    if arguments.state is not None and not box and (arguments.seeds or arguments.random):
        raise InputError("--state would be unused: it fixes what --grid or --box does not vary")
    if arguments.seeds is not None:
        seeds, notes = seeds_and_notes(arguments.seeds, system.coordinates)
        _print_notes(notes)
        return seeds
    if arguments.random is not None:
        sides = box if box and state is not None else system.view_ranges() | box
        return random_seeds(system, arguments.random, sides, state, arguments.seed or 0)
    if is_real(arguments):
        raise InputError("a survey of a real start needs --grid, or --random with --box")
    if arguments.vary is None or state is None:
        raise InputError("a survey needs --seeds, --random or --grid, or one --state with --vary")
    return finite_array("the state", state)[None]


def _element_seeds(arguments: Namespace, elements: Floats, grid: dict, box: dict) -> Floats:
    """Rows of elements, of which those given are varied."""
    names = _ElementNames()
    if grid:
        return grid_seeds(names, grid, elements)
    if arguments.random is not None and box:
        return random_seeds(names, arguments.random, box, elements, arguments.seed or 0)
    if arguments.vary is not None and arguments.random is None and arguments.seeds is None:
        return elements[None]
    raise InputError("with --elements, a survey needs --grid, --random with --box, or only --vary")


def _varied(texts: list[str] | None) -> tuple[str, Floats] | None:
    if texts is None:
        return None
    if len(texts) > 1:
        raise InputError("--vary takes one parameter; run a survey for each value of the other")
    ((name, text),) = assignments("--vary", texts).items()
    name = "amplitude_km" if name == "amplitude-km" else name
    return name, _values("--vary", name, text)


def _values(flag: str, name: str, text: str, prefix: str = "NAME=") -> Floats:
    """A list, or LOW:HIGH:COUNT."""
    if ":" not in text:
        return finite_array(name, text)
    low, high, count = parsed_range(flag, text, counted=True, prefix=prefix)
    return np.linspace(low, high, whole_number(f"the count of {name}", count, 1, MAX_VALUES))


class _ElementNames:
    """Implements `core.survey.seeds.Coordinates`."""

    name = "an orbit of --elements"
    coordinates = ELEMENT_NAMES


class _ProgressBar:
    def __init__(self, on_cluster: bool) -> None:
        self._bar: Any = None
        self._may_lack_workers = on_cluster

    def __enter__(self) -> "_ProgressBar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def update(self, tally: Tally) -> None:
        if self._may_lack_workers and not tally.workers and tally.done < tally.total:
            tell("the cluster has no workers; waiting for one")
            self._may_lack_workers = False
        if self._bar is None:
            self._bar = tqdm(
                total=tally.total,
                initial=tally.done,
                unit=" orbits",
                smoothing=0,
                dynamic_ncols=True,
                disable=not is_watched(),
            )
        self._bar.set_postfix_str(f"{tally.counts.get('torus', 0)} tori", refresh=False)
        self._bar.update(tally.done - self._bar.n)
