"""From the flags that name a source to a system and a start, or to samples."""

from argparse import Namespace
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.arrays import Floats
from ...core.errors import InputError, shortened
from ...core.formats.atomic import check_writable
from ...core.formats.samples import Samples, read_samples
from ...core.torus import Torus
from ...systems.base import BaseSystem
from ...systems.presets import load_preset
from ...systems.registry import make_system, parameter_sets
from ...systems.three_body.mission.catalogue import Catalogue
from ...systems.three_body.mission.catalogue_file import read_catalogue
from ...systems.three_body.mission.frames import frame_of
from ...systems.three_body.mission.scales import SIZE_PARAMETERS
from ...systems.user.map_file import load_map

# The sources with which each of these flags means something.
_APPLIES_TO = {
    "param": ("preset", "system", "map", "catalogue"),
    "state": ("preset", "system", "map"),
    **dict.fromkeys(("row", "offset"), ("catalogue",)),
    **dict.fromkeys(("angle", "ignore", "only", "variable"), ("trajectory",)),
    **dict.fromkeys(("seeds", "random", "grid"), ("preset", "system", "map")),
}


@dataclass(frozen=True, eq=False)
class Start:
    """`warning` is what the catalogue knows against this orbit."""

    system: BaseSystem
    state: Floats
    warning: str = ""
    notes: tuple[str, ...] = ()


def read_source(arguments: Namespace) -> Start | Samples:
    refuse_stray_flags(arguments)
    if arguments.trajectory is not None:
        pairs = [text.rpartition("=") for text in arguments.angle or ()]
        angles = {(name if mark else turn): (turn if mark else None) for name, mark, turn in pairs}
        return read_samples(
            arguments.trajectory,
            angles=angles,
            ignore=arguments.ignore or (),
            only=assignments("--only", arguments.only),
            variable=arguments.variable,
        )
    if arguments.catalogue is not None:
        parameters = assignments("--param", arguments.param)
        catalogue = open_catalogue(arguments.catalogue, parameters)
        if arguments.row is None:
            raise InputError(
                f"choose an orbit with --row; see: torusscope list {arguments.catalogue}"
            )
        row = catalogue.row(arguments.row)
        system, state = catalogue.start(row, arguments.offset, **parameters)
        return Start(system, state, row.warning, notes_on(system, catalogue))
    system, usual_state = named_system(arguments, assignments("--param", arguments.param))
    state = usual_state if arguments.state is None else arguments.state
    if state is None:
        raise InputError(f"{system.name} needs a start: --state {','.join(system.coordinates)}")
    return Start(system, system.check_state(state), notes=notes_on(system))


def open_catalogue(path: str, parameters: dict[str, str]) -> Catalogue:
    """A file that lacks its mass ratio takes that of the parameter `mu` or `primaries`."""
    pair = parameter_sets("er3bp-spatial").get(parameters.get("primaries", "").lower(), {})
    return read_catalogue(path, parameters.get("mu", pair.get("mu")))


def notes_on(system: BaseSystem, catalogue: Catalogue | None = None) -> tuple[str, ...]:
    """What is in doubt about a three-body system: its mass ratio and its radii."""
    if (frame := frame_of(system)) is None:
        return ()
    return (*(catalogue.notes_at(frame.mu) if catalogue else ()), *frame.scales.notes)


def named_system(
    arguments: Namespace, parameters: dict[str, str]
) -> tuple[BaseSystem, Floats | None]:
    """The system of --preset, --map or --system, and the start that comes with it."""
    if arguments.preset is not None:
        preset = load_preset(arguments.preset)
        kept = {} if "primaries" in parameters else preset.system.parameters
        return make_system(preset.system.name, **kept | parameters), preset.state
    if arguments.map is not None:
        system = load_map(arguments.map, **parameters)
        return system, system.example_state()
    return make_system(arguments.system, **parameters), None


def read_torus(arguments: Namespace) -> Torus:
    """The torus file, with any sizes set by --param. They change its units, not its dynamics."""
    torus, sizes = Torus.load(arguments.torus), assignments("--param", arguments.param)
    if not sizes:
        return torus
    allowed = [parameter.name for parameter in SIZE_PARAMETERS]
    if others := [name for name in sizes if name not in allowed]:
        raise InputError(
            f"a finished torus cannot take {shortened(others[0])}, only {', '.join(allowed)}"
        )
    parameters = (torus.metadata.get("parameters") or {}) | sizes
    system = make_system(torus.metadata.get("system") or "imported samples", **parameters)
    return replace(torus, metadata=torus.metadata | {"parameters": system.parameters})


def refuse_stray_flags(arguments: Namespace) -> None:
    given = {name for name, value in vars(arguments).items() if value is not None}
    for name, sources in _APPLIES_TO.items():
        if name in given and given.isdisjoint(sources):
            raise InputError(f"--{name} goes only with --{' or --'.join(sources)}")


def assignments(flag: str, texts: list[str] | None) -> dict[str, str]:
    values = {}
    for text in texts or ():
        name, mark, value = (part.strip() for part in text.partition("="))
        if not (name and mark):
            raise InputError(f"{flag} takes NAME=VALUE, not {shortened(text)}")
        if name in values:
            raise InputError(f"{flag} sets {shortened(name)} twice")
        values[name] = value
    return values


def check_output(arguments: Namespace) -> None:
    """Refuse, before any work, an output that cannot be written or that is one of the inputs."""
    check_writable(arguments.output)
    for name in ("trajectory", "catalogue", "map", "torus"):
        with suppress(OSError):
            if (path := getattr(arguments, name, None)) and Path(path).samefile(arguments.output):
                raise InputError(f"writing {arguments.output} would destroy the input")
