"""From the flags that name a source to a system and a start, or to samples."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from ...core.arrays import Floats
from ...core.dynamics.maps import Sectioned
from ...core.errors import InputError, finite_array, shortened
from ...core.formats.samples import Samples, read_samples
from ...core.newton.periodic_orbit import PeriodicOrbit
from ...core.results.settings import Settings, flag_of
from ...core.tori.torus import Torus
from ...systems.base import BaseSystem
from ...systems.bodies.elements import ELEMENT_NAMES
from ...systems.bodies.frames import frame_of
from ...systems.bodies.osculating import from_elements
from ...systems.bodies.primaries import PRIMARIES
from ...systems.bodies.scales import SIZE_PARAMETERS
from ...systems.mission.catalogues.catalogue import Catalogue
from ...systems.mission.catalogues.catalogue_file import read_catalogue
from ...systems.mission.design.targets import SIZES
from ...systems.mission.orbits.extrusion import Extrusion
from ...systems.mission.sky.forces import FULL, POINT_MASSES
from ...systems.presets import Preset, load_preset
from ...systems.registry import SYSTEMS, make_system
from ...systems.user.coils_file import load_coils
from ...systems.user.flow_file import load_flow
from ...systems.user.map_file import load_map
from ..operations.options import FLEET, FLIGHT, THREE_BODY, ExportOptions
from .flag_values import assignments
from .flags import options_from

_LOADERS = {"map": load_map, "flow": load_flow, "coils": load_coils}
MEMBER_KEYS = ("period_days", "jacobi", "periapsis_km", "az_km", "ay_km")
_SYSTEMS = ("preset", "system", *_LOADERS)
_REAL = ("icrf", "ephemeris")
# The sources with which each of these flags means something.
_APPLIES_TO = {
    "param": (*_SYSTEMS, "catalogue", "family", "libration", *_REAL),
    "jacobi": ("family", "libration"),
    **dict.fromkeys(("periapsis_km", "az_km", "ay_km", "match", "periods"), ("family",)),
    **dict.fromkeys(("orbit_period", "period_days"), (*_SYSTEMS, "catalogue", "family")),
    "state": (*_SYSTEMS, "libration"),
    "elements": ("preset", "system"),
    "plane": (*_SYSTEMS, "catalogue", "family", *_REAL),
    **dict.fromkeys(("row", "offset"), ("catalogue",)),
    **dict.fromkeys(("angle", "ignore", "only"), ("trajectory",)),
    "variable": ("trajectory", "ephemeris"),
    "spacecraft": ("ephemeris",),
    **dict.fromkeys(("seeds", "random", "box", "seed", "grid"), (*_SYSTEMS, *_REAL)),
}


@dataclass(frozen=True, eq=False)
class Start:
    """`warning` is what the catalogue knows against this orbit. `settings` are those that the
    source brings, `orbit` is the family's member, and `preset` the one whose start this is."""

    system: BaseSystem
    state: Floats
    warning: str = ""
    notes: tuple[str, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    orbit: PeriodicOrbit | None = None
    preset: Preset | None = None


@dataclass(frozen=True, eq=False)
class NamedSystem:
    """With the `state` and the `settings` that come with it, if any.

    `preset` is the one whose start that is.
    """

    system: BaseSystem
    state: Floats | None
    notes: tuple[str, ...]
    settings: dict[str, Any] = field(default_factory=dict)
    preset: Preset | None = None


def read_source(arguments: Namespace) -> Start | Samples:
    refuse_stray_date(arguments)
    if arguments.trajectory is not None:
        refuse_stray_flags(arguments)
        angles: dict[str | int, str | None] = {}
        for text in arguments.angle or ():
            column, mark, turn = text.rpartition("=")
            angles |= {column: turn} if mark else {text: None}
        return read_samples(
            arguments.trajectory,
            angles=angles,
            ignore=arguments.ignore or (),
            only=assignments("--only", arguments.only),
            variable=arguments.variable,
        )
    return read_start(arguments)


def read_start(arguments: Namespace) -> Start:
    refuse_stray_flags(arguments)
    parameters = assignments("--param", arguments.param)
    if arguments.family is not None:
        return _member(arguments, parameters)
    if arguments.catalogue is not None:
        catalogue = open_catalogue(arguments.catalogue, parameters)
        if arguments.row is None:
            raise InputError(
                f"choose an orbit with --row; see: torusscope list {arguments.catalogue}"
            )
        row = catalogue.row(arguments.row)
        system, state = catalogue.start(row, arguments.offset, **parameters)
        notes = notes_on(system, catalogue)
        settings = {"orbit_period": row.period}
        start = Start(system, state, row.instability, notes, settings)
    else:
        named = named_system(arguments, parameters)
        system = named.system
        state = named.state if arguments.state is None else arguments.state
        if (elements := given_elements(arguments)) is not None:
            if dated_plane(arguments):
                named = _placed_elements(arguments, elements, system, parameters)
                system = named.system
                state = named.state
            else:
                state = from_elements(system, arguments.about, *elements)
        if state is None:
            raise InputError(f"{system.name} needs a start: --state {','.join(system.coordinates)}")
        settings = named.settings
        start = Start(
            system, system.check_state(state), "", named.notes, settings, preset=named.preset
        )
    period = arguments.orbit_period
    if arguments.period_days is not None:
        if (frame := frame_of(system)) is None:
            raise InputError(f"{system.name} has no days, so it takes no --period-days")
        period = frame.span(arguments.period_days)
    return start if period is None else replace(start, settings=settings | {"orbit_period": period})


@contextmanager
def blaming_changed_preset(source: Start | Samples) -> Iterator[None]:
    """A refusal also says that a preset's state was kept with other primaries, its likely cause."""
    try:
        yield
    except InputError as error:
        if isinstance(source, Start) and source.preset:
            for note in source.preset.notes:
                error.add_note(note)
        raise


def given_elements(arguments: Namespace) -> Floats | None:
    """Those of --elements, in the order of ELEMENT_NAMES."""
    if (text := getattr(arguments, "elements", None)) is None:
        return None
    if arguments.state is not None:
        raise InputError("give --state or --elements, not both")
    if arguments.about is None:
        raise InputError("--elements needs --about: a body's name, larger or smaller")
    if (elements := finite_array("the elements", text)).shape != (len(ELEMENT_NAMES),):
        raise InputError(f"--elements takes {','.join(ELEMENT_NAMES)}, not {elements.size} values")
    return elements


def _member(arguments: Namespace, parameters: dict[str, str]) -> Start:
    from ...systems.mission.families.family import find_family  # slow to import

    family = find_family(arguments.family, **parameters)
    chosen = {name: getattr(arguments, name) for name in MEMBER_KEYS}
    if arguments.orbit_period is None and set(chosen.values()) == {None}:
        raise InputError(
            f"choose a member with one of --period, {', '.join(map(flag_of, MEMBER_KEYS))}"
        )
    match = 1 if arguments.match is None else arguments.match
    orbit = family.member(period=arguments.orbit_period, match=match, **chosen)
    settings = {"method": "newton", "orbit_period": orbit.period}
    notes = (*notes_on(family.system), *orbit.notes)
    return Start(family.system, orbit.state, "", notes, settings, orbit)


def chosen_settings(arguments: Namespace, brought: dict[str, Any]) -> Settings:
    """The flags, over the settings that the source `brought`. Newton's own flags imply it."""
    given = options_from(arguments, Settings)
    if body_of_elements(arguments) is None:
        given.pop("about", None)
    if getattr(arguments, "elements", None) is not None:
        given.setdefault("section", "auto")
    own = [f.name for f in fields(Settings) if f.metadata["newton"]]
    if getattr(arguments, "family", None) is not None:
        given.pop("orbit_period", None)  # it chose the member
    sizes = [name for name in SIZES if getattr(arguments, name, None) is not None]
    stray = [name for name in own if name in given] + sizes
    method = given.get("method", "newton" if stray else brought.get("method"))
    if method == "newton" and is_real(arguments):
        raise InputError(
            "Newton's method starts from a periodic orbit, not a real state; "
            "`torusscope identify` names the one that an ephemeris flies"
        )
    if method != "newton":
        if stray:
            raise InputError(f"{flag_of(stray[0])} goes only with --method newton")
        given.setdefault("section", brought.get("section"))
        return Settings(**given)
    if others := [name for name in ("dimension", "length") if name in given]:
        raise InputError(f"{flag_of(others[0])} does not go with --method newton")
    if sizes or given.keys() & {"amplitude_km", "rotation"}:  # a size replaces the preset's own
        brought = brought | {"amplitude_km": None, "rotation": None}
    chosen: dict[str, Any] = brought | given | {"method": method}
    return Settings(**chosen)


def open_catalogue(path: str, parameters: dict[str, str]) -> Catalogue:
    """A file that lacks its mass ratio takes that of the parameter `mu` or `primaries`."""
    pair = PRIMARIES.get(parameters.get("primaries", "").lower())
    return read_catalogue(path, parameters.get("mu", pair.catalogue_mu if pair else None))


def notes_on(system: BaseSystem, catalogue: Catalogue | None = None) -> tuple[str, ...]:
    """What is in doubt about a three-body system: its mass ratio, its radii and its shape."""
    if (frame := frame_of(system)) is None:
        return ()
    return (
        *(catalogue.notes_at(frame.mu) if catalogue else ()),
        *frame.notes,
        *frame.scales.notes_on_shape,
    )


def named_system(arguments: Namespace, parameters: dict[str, str]) -> NamedSystem:
    """That of --preset, --system, a file or a real state."""
    if is_real(arguments):
        return _placed(arguments, parameters)
    named = _model_system(arguments, parameters)
    system = named.system
    if getattr(arguments, "elements", None) is not None and not isinstance(system, Sectioned):
        raise InputError(
            f"--elements is for er3bp-planar, er3bp-spatial and bicircular, not {system.name}; "
            f"give --state {','.join(system.coordinates)}"
        )
    return named


def _model_system(arguments: Namespace, parameters: dict[str, str]) -> NamedSystem:
    if arguments.preset is not None:
        return _preset_system(arguments, parameters)
    for flag, load in _LOADERS.items():
        if (path := getattr(arguments, flag)) is not None:
            system = load(path, **parameters)
            return NamedSystem(system, system.example_state(), notes_on(system))
    system = make_system(arguments.system, **parameters)
    return NamedSystem(system, None, notes_on(system))


def _preset_system(arguments: Namespace, parameters: dict[str, str]) -> NamedSystem:
    preset = load_preset(arguments.preset)
    system = preset.system_with(parameters)
    given = {name for name, value in vars(arguments).items() if value is not None}
    settings = {} if "elements" in given else preset.options
    is_wholly_random = "random" in given and "box" not in given
    if is_wholly_random or given & {"state", "elements", "seeds"}:
        return NamedSystem(system, None, notes_on(system), settings)
    preset = preset.in_system(system)
    return NamedSystem(system, preset.state, (*notes_on(system), *preset.notes), settings, preset)


def is_real(arguments: Namespace) -> bool:
    return any(getattr(arguments, name, None) is not None for name in _REAL)


def _placed(arguments: Namespace, parameters: dict[str, str]) -> NamedSystem:
    from ...core.formats.ephemeris.reading import read_ephemeris  # slow to import
    from ...core.formats.ephemeris.records import Ephemeris
    from ..operations.place import place

    if others := [name for name in parameters if name != "shape"]:
        raise InputError(
            f"with a real state, --param sets only shape, and not {shortened(others[0])}"
        )
    start = arguments.icrf
    kernel = arguments.kernel
    if start is None:
        chosen = getattr(arguments, "spacecraft", None) or getattr(arguments, "variable", None)
        start = read_ephemeris(arguments.ephemeris, spacecraft=chosen, kernel=kernel)
    elif arguments.epoch is None or arguments.about is None:
        raise InputError("--icrf needs --epoch DATE, and --about moon or earth")
    placed = place(start, epoch=arguments.epoch, about=arguments.about, kernel=kernel, **parameters)
    settings = {"section": placed.settings.section}
    notes = (placed.note, *start.notes) if isinstance(start, Ephemeris) else (placed.note,)
    return NamedSystem(placed.system, placed.state, notes, settings)


def _placed_elements(
    arguments: Namespace, elements: Floats, system: BaseSystem, parameters: dict[str, str]
) -> NamedSystem:
    """Elements on a dated plane are a real state's, so the system must be the Earth-Moon one."""
    from ..operations.place import place  # slow to import

    shape = {"shape": parameters["shape"]} if "shape" in parameters else {}
    real = make_system("er3bp-spatial", primaries="earth-moon", **shape)
    if (system.name, system.parameters) != (real.name, real.parameters):
        raise InputError(
            f"--plane {arguments.plane} is for er3bp-spatial with --param primaries=earth-moon; "
            "the only other parameter is shape"
        )
    date = {"epoch": arguments.epoch, "kernel": arguments.kernel}
    placed = place(elements, plane=arguments.plane, about=arguments.about, **date, **shape)
    return NamedSystem(placed.system, placed.state, (placed.note,), {"section": "auto"})


def dated_plane(arguments: Namespace) -> str | None:
    """That of --plane, unless it is the primaries'."""
    plane = getattr(arguments, "plane", None)
    if plane is None:
        return None
    from ...systems.mission.flights.planes import PLANES, PRIMARIES_PLANE  # slow to import

    if plane not in PLANES:
        raise InputError(f"unknown plane {shortened(plane)}; choose from {', '.join(PLANES)}")
    if plane != PRIMARIES_PLANE and arguments.epoch is None:
        raise InputError(f"--plane {plane} needs --epoch DATE")
    return None if plane == PRIMARIES_PLANE else plane


def body_of_elements(arguments: Namespace) -> str | None:
    """That of --about; but None with --icrf, where --about is only the state's origin."""
    return None if getattr(arguments, "icrf", None) is not None else arguments.about


def refuse_stray_date(arguments: Namespace) -> None:
    """For a command whose --epoch and --kernel are only those of its start."""
    if is_real(arguments) or dated_plane(arguments) or getattr(arguments, "freeze", None):
        return
    users = [flag_of(name) for name in (*_REAL, "plane", "freeze") if hasattr(arguments, name)]
    for name in ("epoch", "kernel"):
        if getattr(arguments, name) is not None:
            raise InputError(f"{flag_of(name)} goes only with {' or '.join(users)}")


def read_torus(arguments: Namespace, path: str | None = None) -> Torus:
    """The torus file, with any sizes set by --param. They change its units, not its dynamics."""
    path = path or str(arguments.torus)
    if (ending := Path(path).suffix.lower()) in (FLIGHT, FLEET):
        raise InputError(f"{path} is a {ending[1:]}, and {arguments.command} takes a torus file")
    torus = Torus.load(path)
    sizes = assignments("--param", arguments.param)
    if not sizes:
        return torus
    allowed = [parameter.name for parameter in SIZE_PARAMETERS]
    if others := [name for name in sizes if name not in allowed]:
        raise InputError(
            f"a finished torus cannot take {shortened(others[0])}, only {', '.join(allowed)}"
        )
    parameters = (torus.metadata.get("parameters") or {}) | sizes
    system = make_system(torus.metadata.get("system") or "imported samples", **parameters)
    resized = replace(torus, metadata=torus.metadata | {"parameters": system.parameters})
    frame = frame_of(system)
    if frame and frame.attraction != Extrusion(torus).frame.attraction:
        raise InputError(
            "this torus's body has a shape, so other sizes would change its forces; "
            "find it again with them"
        )
    return resized


def sky_options(arguments: Namespace) -> ExportOptions:
    """For a command that flies the full model unless it is told otherwise."""
    given = options_from(arguments, ExportOptions)
    if given.setdefault("model", FULL) == THREE_BODY:
        raise InputError(
            f"{arguments.command} needs an ephemeris model: choose --model {FULL} or {POINT_MASSES}"
        )
    return ExportOptions(**given)


def refuse_stray_flags(arguments: Namespace) -> None:
    given = {name for name, value in vars(arguments).items() if value is not None}
    for name, sources in _APPLIES_TO.items():
        if name in given and given.isdisjoint(sources):
            offered = [source for source in sources if hasattr(arguments, source)]
            raise InputError(f"{flag_of(name)} goes only with --{' or --'.join(offered)}")


def pair_parameters(arguments: Namespace) -> dict[str, Any]:
    """Those of --param, for a function that has keywords of its own beside the primaries'."""
    parameters = assignments("--param", arguments.param)
    known = SYSTEMS["er3bp-spatial"].parameter_list
    names = ["primaries", *(parameter.name for parameter in known)]
    if others := [name for name in parameters if name not in names]:
        raise InputError(
            f"the primaries have no parameter {shortened(others[0])}; they take {', '.join(names)}"
        )
    return parameters
