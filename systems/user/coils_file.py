"""The system of a coils file. The file is data, and nothing in it is run."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from typing import Any, ClassVar

import numpy as np

from ...core.dynamics.maps import digest
from ...core.errors import InputError, finite_array, shortened
from ...core.files.atomic import PathLike
from ...core.formats.makegrid import Filaments, read_coils
from ...core.phrases import count_text
from ...core.results.outcome import Outcome
from ...core.tori.torus import Torus
from ..base import BaseSystem, Landmark, Parameter
from ..magnetic.coils import Coils
from ..magnetic.lines import FieldLines, HelicalCoils
from ..magnetic.transform import MagneticAxis
from ..registry import build_system, free_name, register

_ASYMMETRY = 1e-4  # of the field: more than the rounding of a file's numbers explains
# The weakest and strongest machines lie well within these.
_LEAST_TESLA = 0.01
_MOST_TESLA = 30.0
_MOST_FACTOR = 1e9  # far beyond any real coil's turns or amperes, and far below overflow
_CURRENTS = Parameter("currents", "a factor for each group's current", None, required=False)


@dataclass(frozen=True, eq=False)
class Configuration:
    """The coils with one choice of currents."""

    coils: Coils
    axis: MagneticAxis | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Machine:
    """A coils file as read. The `fingerprint` is of its numbers, however they are written."""

    path: str
    fingerprint: str
    groups: tuple[int, ...]
    filaments: Filaments = field(compare=False)
    as_written: Configuration = field(compare=False)


def load_coils(path: PathLike, /, **parameters: Any) -> BaseSystem:
    """Read a set of magnetic coils, and return the map of their field lines.

    Parameters
    ----------
    path : path
        A MAKEGRID file, in metres and amperes.
    **parameters
        The currents of its groups. With `energy_ev`, the map is of a charged particle's orbits.
        docs/stellarator.md lists them.

    Returns
    -------
    System
        Its states are (R, Z) in metres on the plane φ = 0, and an iterate is one field period.

    Examples
    --------
    >>> from pathlib import Path
    >>> rows = ["periods 1", "begin filament", "mirror NIL"]
    >>> for phi in np.arange(12) * np.pi / 6:  # twelve rings round a circle of 1 m
    ...     for t in np.linspace(0, 2 * np.pi, 25):
    ...         r, z = 1 + 0.4 * np.cos(t), 0.4 * np.sin(t)
    ...         current = "1e4" if t < 6.28 else "0 1 ring"
    ...         rows.append(f"{r * np.cos(phi):.9f} {r * np.sin(phi):.9f} {z:.9f} {current}")
    >>> _ = Path("coils.rings").write_text("\\n".join([*rows, "end"]))
    >>> ts.load_coils("coils.rings").coordinates
    ('R', 'Z')
    """
    return build_system(_class_of(read_machine(path)), parameters)


def register_machine(machine: Machine) -> str:
    """Add its system to the registry, and return its name there."""
    return register(_class_of(machine))


def is_magnetic(torus: Torus) -> bool:
    return "coils_file" in torus.metadata or torus.metadata.get("system") == HelicalCoils.name


def lines_of(torus: Torus) -> FieldLines:
    """The system of a torus that `is_magnetic`. Its coils file may have moved to this folder."""
    metadata = torus.metadata
    kind = HelicalCoils
    if torus.dimension != 1 or torus.coefficients.shape[2] != len(kind.coordinates):
        raise InputError("the torus is damaged: it is not a curve in R and Z")
    if (stored := metadata.get("coils_file")) is not None:
        for path in (stored, PureWindowsPath(stored).name):  # which splits at either slash
            with suppress(ValueError):
                if (machine := read_machine(path)).fingerprint == metadata.get("fingerprint"):
                    kind = _class_of(machine)
                    break
        else:
            raise InputError(
                f"the coils in {shortened(stored)} have moved or changed; put the file that this "
                "torus was found with back there, or in the current folder"
            )
    system = build_system(kind, metadata.get("parameters") or {})
    assert isinstance(system, FieldLines)
    return system


def read_machine(path: PathLike) -> Machine:
    filaments = read_coils(path)
    numbers = np.append(np.vstack(filaments.coils), filaments.periods)
    fingerprint = digest(numbers.astype("<f8").tobytes())
    groups = tuple(filaments.groups)
    written = _configuration(filaments, (1.0,) * (max(groups) + 1))
    return Machine(str(Path(path).absolute()), fingerprint, groups, filaments, written)


@lru_cache(maxsize=16)
def _configuration(filaments: Filaments, factors: tuple[float, ...]) -> Configuration:
    periods = filaments.periods
    notes = []
    pairs = zip(filaments.coils, filaments.groups, strict=True)
    coils = Coils.of_polygons([coil * [1, 1, 1, factors[group]] for coil, group in pairs], periods)
    # Two places and angles that lie on no plane of symmetry, each taken in every period.
    probes = coils.box.mean(axis=1) + np.ptp(coils.box, axis=1) * [[0.0, 0.013], [0.11, -0.07]]
    fields = coils.field(probes, np.add.outer(np.arange(periods), [0.21, 0.68]))
    if np.ptp(fields, axis=0).max() > _ASYMMETRY * np.abs(fields).max():
        notes.append(f"the field does not repeat {periods} times, so an iterate is a whole turn")
        coils = replace(coils, periods=1)
    axis = FieldLines(coils).magnetic_axis
    tesla = coils.strength(axis.state if axis else coils.inner_box.mean(axis=1))
    if not _LEAST_TESLA <= tesla <= _MOST_TESLA:
        place = "on the axis" if axis else "among the coils"
        cause = "may hold turns, not amperes" if tesla < _LEAST_TESLA else "may not be in amperes"
        notes.append(
            f"the field {place} is {tesla:.2g} T, so the file's currents {cause}; the parameter "
            f"`currents` takes a factor for {_each_group('its', len(factors))}"
        )
    return Configuration(coils, axis, tuple(notes))


def _each_group(whose: str, count: int) -> str:
    return f"{whose} one group" if count == 1 else f"each of {whose} {count} groups"


def _factors(currents: Any, count: int) -> tuple[float, ...]:
    factors = finite_array("currents", currents).ravel()
    if len(factors) != count:
        groups = _each_group("the file's", count)
        raise InputError(f"currents needs a factor for {groups}, not {len(factors)}")
    if not 0 < np.abs(factors).max() <= _MOST_FACTOR:
        raise InputError(f"currents must not all be zero, nor any above {_MOST_FACTOR:g}")
    return tuple(factors.tolist())


class CoilsFile(FieldLines):
    """Each file gets a subclass. An instance pickles with the coils, so needs no disk."""

    machine: ClassVar[Machine]
    parameter_list = (_CURRENTS, *FieldLines.parameter_list)

    def __init__(self, currents: Any = None, **particle: Any) -> None:
        machine = self.machine
        given = {}
        configuration = machine.as_written
        if currents is not None:
            factors = _factors(currents, max(machine.groups) + 1)
            configuration = _configuration(machine.filaments, factors)
            given = {"currents": [*factors]}
        super().__init__(configuration.coils, **particle)
        self.parameters = given | self.parameters
        self.magnetic_axis = configuration.axis
        self.notes = configuration.notes

    @property
    def fingerprint(self) -> str:
        return self.machine.fingerprint

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self.machine, self.parameters)

    def __repr__(self) -> str:
        return self._call_text(f"load_coils({self.machine.path!r}")

    def landmarks(self) -> list[Landmark]:
        axes = [self.magnetic_axis.state.tolist()] if self.magnetic_axis else []
        return [Landmark("axis", {"R": radius, "Z": height}) for radius, height in axes]

    def interpreted(self, outcome: Outcome) -> Outcome:
        if torus := outcome.torus:
            metadata = torus.metadata | {"coils_file": self.machine.path}
            outcome = replace(outcome, torus=replace(torus, metadata=metadata))
        return super().interpreted(outcome)


@lru_cache(maxsize=16)
def _class_of(machine: Machine) -> type[CoilsFile]:
    name = free_name(Path(machine.path).name, CoilsFile, ".coils")
    title = f"Field lines of {count_text(len(machine.filaments.coils), 'coil')}"
    return type("CoilsFile", (CoilsFile,), {"name": name, "title": title, "machine": machine})


def _rebuild(machine: Machine, parameters: dict[str, Any]) -> CoilsFile:
    return _class_of(machine)(**parameters)
