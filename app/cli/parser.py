"""The list of commands. Each one's module has its `add_flags` and its `run`."""

import argparse
import re
from collections.abc import Collection
from importlib import import_module
from types import ModuleType
from typing import NoReturn

from ...core.errors import InputError
from ...core.phrases import capitalised
from ...core.version import VERSION

COMMANDS = {
    "find": "find the torus through a start, around an orbit, or in a trajectory",
    "section": "compute a Poincaré section: a portrait, any system's, or that of L1 or L2",
    "stability": "map which starts are regular, and how long the others last",
    "orbit": "write the states of one orbit as CSV",
    "periodic": "correct a periodic orbit, and give its stability",
    "family": "compute a family of periodic orbits, with its bifurcations",
    "manifold": "write a torus's stable or unstable manifold",
    "export": "write a torus or a flight in another format, or fly a torus in the ephemeris model",
    "fly": "propagate a real state in the ephemeris model",
    "identify": "say which orbit a spacecraft's ephemeris flies",
    "keep": "give the Δv a year of station-keeping near a torus or a fleet's member",
    "fleet": "place a constellation or a formation on a torus, or read one, and score it",
    "connect": "find heteroclinic or homoclinic connections, with no burn",
    "transfer": "find transfers with burns between tori or low orbits",
    "plot": "draw tori, flights, fleets, families, sections or a survey as a figure",
    "summary": "describe a three-body torus in km and days",
    "survey": "search from many seeds, on this machine or a cluster",
    "list": "list the presets, portraits, systems, families or a catalogue's orbits",
    "menu": "add Torusscope to your menu of programs, or remove it",
}
_NEGATIVE = re.compile(r"-(\d|\.\d|inf|nan)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        # argparse quotes what was typed, however long.
        raise InputError(f"{message[:300]}; see {self.prog} --help")


def command_module(name: str) -> ModuleType:
    """Imported only when it is wanted, which keeps start-up short."""
    return import_module(f"{__package__}.{'listing' if name == 'list' else name}")


def parse_arguments(words: list[str]) -> argparse.Namespace:
    joined: list[str] = []
    for word in words:
        # argparse would take the state -0.1,0.2 for a flag.
        if _NEGATIVE.match(word) and joined and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += "=" + word
        else:
            joined.append(word)
    return build_parser(words[:1]).parse_args(joined)


def build_parser(wanted: Collection[str] = COMMANDS) -> argparse.ArgumentParser:
    """It lists every command, and has the flags of those that are `wanted`."""
    parser = _Parser(
        prog="torusscope",
        usage="torusscope [FILE]\n       torusscope COMMAND ...",
        description="Invariant tori of symplectic maps, and of the orbits that missions fly. "
        "With no command the window opens, showing FILE if there is one.",
        epilog="Try: torusscope find --preset trojan. Each command has its own --help.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"torusscope {VERSION}")
    commands = parser.add_subparsers(
        title="commands", dest="command", metavar="COMMAND", prog="torusscope", required=True
    )
    for name, text in COMMANDS.items():
        description = f"{capitalised(text)}."
        own = commands.add_parser(name, help=text, description=description, allow_abbrev=False)
        if name in wanted:
            command_module(name).add_flags(own)
    return parser
