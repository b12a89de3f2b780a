"""The commands, and the Python, that make a result again."""

import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.maps import SymplecticMap
from ...core.results.settings import Settings, changed_settings, flag_words
from ...core.units import exact_text
from ...systems.user.coils_file import CoilsFile
from ...systems.user.user_system import UserSystem

Words = tuple[str, ...]
END_NAMES = ("first", "second")  # of a path's two tori
_FLOWN_FILES = ("flight.flight", "fleet.fleet")


@dataclass(frozen=True)
class Recipe:
    """`commands` are the arguments of each `torusscope` in turn, and `python` is its lines.

    Both leave the result under one name: a file with that stem, or a variable.
    """

    commands: tuple[Words, ...]
    python: tuple[str, ...]

    @property
    def command_text(self) -> str:
        quoted = subprocess.list2cmdline if os.name == "nt" else shlex.join
        return "\n".join(quoted(["torusscope", *words]) for words in self.commands)

    @property
    def python_text(self) -> str:
        return "\n".join(["import torusscope as ts", "", *self.python])

    def then(self, later: "Recipe") -> "Recipe":
        """A flight or a fleet that would replace an earlier one is numbered, from 2."""
        file = later.commands[-1][-1]
        if file in _FLOWN_FILES:
            ending = Path(file).suffix
            if earlier := sum(words[-1].endswith(ending) for words in self.commands):
                later = later._numbered(earlier + 1)
        return Recipe(self.commands + later.commands, self.python + later.python)

    def _numbered(self, number: int) -> "Recipe":
        """Its last command ends with the result's file, and its last line begins with its name."""
        *commands, (*words, file) = self.commands
        *lines, assignment = self.python
        name = Path(file).stem
        numbered = f"{name}{number}"
        command = *words, file.replace(name, numbered, 1)
        return Recipe((*commands, command), (*lines, assignment.replace(name, numbered, 1)))


def start_words(system: SymplecticMap, start: Sequence[float] | Floats) -> Words:
    """The flags that name a system, with all its parameters, and a start."""
    source = "--system", system.name
    if isinstance(system, UserSystem):
        source = f"--{system.kind}", system.path
    elif isinstance(system, CoilsFile):
        source = "--coils", system.machine.path
    return *source, *parameter_words(system.parameters), "--state", _listed(start)


def parameter_words(parameters: Mapping[str, Any]) -> Words:
    known = {name: value for name, value in parameters.items() if value is not None}
    return tuple(w for name, v in known.items() for w in ("--param", f"{name}={_listed(v)}"))


def search_recipe(system: SymplecticMap, start: Floats, settings: Settings, name: str) -> Recipe:
    given = changed_settings(settings)
    command = "find", *start_words(system, start), *_flags(given), "-o", f"{name}.npz"
    call = f"ts.find_torus(system, {start.tolist()!r}{_keywords(given)})"
    return Recipe((command,), (f"system = ts.{system!r}", *_outcome_lines(call, name)))


def libration_recipe(
    point: str, jacobi: float, place: Sequence[float], parameters: Mapping[str, Any], name: str
) -> Recipe:
    where = "--libration", point, "--jacobi", exact_text(jacobi), "--state", _listed(place)
    command = "find", *where, *parameter_words(parameters), "-o", f"{name}.npz"
    section = f"section = ts.libration_section({point!r}, {jacobi!r}{_keywords(parameters)})"
    return Recipe((command,), (section, *_outcome_lines(f"section.find({list(place)!r})", name)))


def cycle_recipe(system: SymplecticMap, start: Floats, period: int) -> Recipe:
    command = "periodic", *start_words(system, start), "--period", str(period)
    call = f"orbit = ts.find_periodic_orbit(system, {start.tolist()!r}, {period})"
    return Recipe((command,), (f"system = ts.{system!r}", call))


def file_recipe(path: str, kind: str, name: str) -> Recipe:
    """For a stored "Torus", "Flight" or "Fleet", which is read and not computed."""
    ending = ".npz" if kind == "Torus" else f".{kind.lower()}"
    return Recipe((("export", path, name + ending),), (f"{name} = ts.{kind}.load({path!r})",))


def fleet_recipe(keywords: Mapping[str, Any]) -> Recipe:
    """The part that places a fleet on the torus, with these `keywords` of `ts.fleet`."""
    plain = dict(keywords)
    words = [word for slot in plain.pop("slots", ()) for word in ("--slot", slot)]
    words += ["--freeze"] if plain.pop("freeze", False) else []
    words += [] if plain.pop("tune", True) else ["--no-tune"]
    command = "fleet", "torus.npz", *words, *_flags(plain), "-o", "fleet.fleet"
    return Recipe((command,), (f"fleet = ts.fleet(torus{_keywords(keywords)})",))


def spacecraft_recipe(path: Path, spacecraft: str | None) -> Recipe:
    file = str(path.absolute())
    given = {} if spacecraft is None else {"spacecraft": spacecraft}
    lines = (
        f"ephemeris = ts.read_ephemeris({file!r}{_keywords(given)})",
        "found = ts.identify(ephemeris)",
    )
    return Recipe((("identify", file, *_flags(given)),), lines)


def reading_recipe(
    path: Path,
    angles: Mapping[int, str],
    ignore: Sequence[int],
    only: Mapping[str, str],
    variable: str | None,
) -> Recipe:
    """The part of a search of samples that reads them. `samples_recipe` completes it."""
    file = str(path.absolute())
    flags = [("--angle", f"{column}={turn}") for column, turn in angles.items()]
    flags += [("--ignore", str(column)) for column in ignore]
    flags += [("--only", f"{column}={value}") for column, value in only.items()]
    flags += [("--variable", variable)] if variable else []
    options = {
        "angles": dict(angles),
        "ignore": list(ignore),
        "only": dict(only),
        "variable": variable,
    }
    given = {name: value for name, value in options.items() if value}
    command = "find", "--trajectory", file, *(word for pair in flags for word in pair)
    return Recipe((command,), (f"samples = ts.read_samples({file!r}{_keywords(given)})",))


def samples_recipe(reading: Recipe, settings: Settings, name: str) -> Recipe:
    given = changed_settings(settings)
    command = *reading.commands[0], *_flags(given), "-o", f"{name}.npz"
    known = "samples.values, angles=samples.angles, coordinates=samples.coordinates"
    call = f"ts.find_torus_in_samples({known}{_keywords(given)})"
    return Recipe((command,), (*reading.python, *_outcome_lines(call, name)))


@dataclass(frozen=True)
class PathRequest:
    """A search for transfers, with its `options`; or else for connections, with its `crossings`.

    An end is a circular orbit's text, or the recipe of a torus that is called first or second.
    """

    ends: tuple[Recipe | str, Recipe | str]
    options: Any = None
    parameters: Mapping[str, Any] | None = None
    crossings: int = 0

    def recipe(self, place: int, sky: Mapping[str, Any] | None = None) -> Recipe:
        """Of the path at that `place`, from 0. `sky` are the export options that correct it."""
        recipe = Recipe((), ())
        words = []
        arguments = []
        for name, end in zip(END_NAMES, self.ends, strict=True):
            if isinstance(end, str):
                words.append(end)
                arguments.append(repr(end))
            else:
                recipe = recipe.then(end)
                words.append(f"{name}.npz")
                arguments.append(name)
        ends = ", ".join(arguments)
        if self.options is None:
            words = ["connect", *words, "--crossings", str(self.crossings)]
            found = f"ts.find_connections({ends}, crossings={self.crossings}).connections"
        else:
            limits = asdict(self.options)
            pair = self.parameters or {}
            words = [
                "transfer",
                *words,
                *_flags(limits),
                *parameter_words(pair),
                *_flags(sky or {}),
            ]
            options = f"ts.TransferOptions({_keywords(limits).removeprefix(', ')})"
            found = f"ts.find_transfers({ends}, {options}{_keywords(pair)}).transfers"
        flight = "path.flight"
        if sky:
            flight = f"ts.fly(path, ts.ExportOptions({_keywords(sky).removeprefix(', ')}))"
        command = *words, "--pick", str(place + 1), "-o", "flight.flight"
        return recipe.then(Recipe((command,), (f"path = {found}[{place}]", f"flight = {flight}")))


def _outcome_lines(call: str, name: str) -> tuple[str, ...]:
    return f"outcome = {call}", "print(outcome.message)", f"{name} = outcome.torus"


def _flags(given: Mapping[str, Any]) -> Words:
    return tuple(word for name, value in given.items() for word in flag_words(name, value))


def _keywords(given: Mapping[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in given.items())


def _listed(value: Any) -> str:
    return value if isinstance(value, str) else ",".join(map(exact_text, np.ravel(value).tolist()))
