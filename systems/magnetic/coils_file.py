"""The system of a coils file. The file is data, and nothing in it is run."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from typing import Any, ClassVar

import numpy as np

from ...core.errors import InputError, shortened
from ...core.formats.atomic import PathLike
from ...core.formats.makegrid import read_coils
from ...core.outcome import Outcome
from ...core.system import digest
from ...core.torus import Torus
from ..base import BaseSystem, Landmark
from ..registry import build_system, free_name, register
from .coils import Coils
from .lines import FieldLines, HelicalCoils
from .transform import Axis, find_axis

_ASYMMETRY = 1e-4  # of the field: more than the rounding of a file's numbers explains


@dataclass(frozen=True)
class Machine:
    """A coils file as read. The `fingerprint` is of its numbers, however they are written."""

    path: str
    fingerprint: str
    coils: Coils = field(compare=False)
    axis: Axis | None = field(compare=False)
    notes: tuple[str, ...]


def load_coils(path: PathLike, /, **parameters: Any) -> BaseSystem:
    """The field lines of the MAKEGRID file at `path`; or with `energy_ev`, a particle's orbits."""
    return build_system(_class_of(read_machine(path)), parameters)


def register_machine(machine: Machine) -> str:
    """Add its system to the registry, and return its name there."""
    return register(_class_of(machine))


def is_magnetic(torus: Torus) -> bool:
    return "coils_file" in torus.metadata or torus.metadata.get("system") == HelicalCoils.name


def lines_of(torus: Torus) -> FieldLines:
    """The system of a torus that `is_magnetic`. Its coils file may have moved to this folder."""
    metadata, kind = torus.metadata, HelicalCoils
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
    periods, polygons = read_coils(path)
    coils, notes = Coils.of_polygons(polygons, periods), ()
    probes = coils.box.mean(axis=1) + np.ptp(coils.box, axis=1) * [[0.0, 0.013], [0.11, -0.07]]
    fields = coils.field(probes, np.add.outer(np.arange(periods), [0.21, 0.68]))
    if np.ptp(fields, axis=0).max() > _ASYMMETRY * np.abs(fields).max():
        notes = (f"the field does not repeat {periods} times, so an iterate is a whole turn",)
        coils = replace(coils, periods=1)
    fingerprint = digest(np.append(np.vstack(polygons), periods).astype("<f8").tobytes())
    axis = find_axis(FieldLines(coils), coils.periods)
    return Machine(str(Path(path).absolute()), fingerprint, coils, axis, notes)


class CoilsFile(FieldLines):
    """Each file gets a subclass. An instance pickles with the coils, so needs no disk."""

    machine: ClassVar[Machine]

    def __init__(self, **particle: Any) -> None:
        super().__init__(self.machine.coils, **particle)
        self.magnetic_axis, self.notes = self.machine.axis, self.machine.notes

    @property
    def fingerprint(self) -> str:
        return self.machine.fingerprint

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self.machine, self.parameters)

    def __repr__(self) -> str:
        return self._call_text("load_coils", self.machine.path)

    def landmarks(self) -> list[Landmark]:
        axes = [self.machine.axis.state.tolist()] if self.machine.axis else []
        return [Landmark("axis", {"R": radius, "Z": height}) for radius, height in axes]

    def interpreted(self, outcome: Outcome) -> Outcome:
        if torus := outcome.torus:
            metadata = torus.metadata | {"coils_file": self.machine.path}
            outcome = replace(outcome, torus=replace(torus, metadata=metadata))
        return super().interpreted(outcome)


@lru_cache(maxsize=16)
def _class_of(machine: Machine) -> type[CoilsFile]:
    name = free_name(Path(machine.path).name, CoilsFile, ".coils")
    title = f"Field lines of {len(machine.coils.curves)} coils"
    return type("CoilsFile", (CoilsFile,), {"name": name, "title": title, "machine": machine})


def _rebuild(machine: Machine, parameters: dict[str, Any]) -> CoilsFile:
    return _class_of(machine)(**parameters)
