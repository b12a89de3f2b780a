"""Flags that several commands share. Each one's help gives its meaning, unit and default."""

import argparse
from collections.abc import Callable
from dataclasses import Field, fields
from typing import Any

from ...core.results.settings import Settings, flag_of
from ..operations.options import RECORD_OPTIONS, SKY_MODELS_HELP, ExportOptions

Parser = argparse.ArgumentParser

# Those that choose a torus's flight.
FLIGHT_OPTIONS = ("epoch", "span_days", "phase", "avoid_eclipses", "max_eclipse_min")

# Help that several commands share.
PICK_HELP = "which of those listed -o writes, by its number (default: 1)"
SIZES_HELP = "a size of the primaries: length_km, time_s, radius1_km or radius2_km"
PAIR_HELP = "primaries (default: earth-moon) or mu"
TABLE_OR_FIGURE_HELP = "write a table (.csv) or a figure (.png, .svg or .pdf)"
IN_TDB_HELP = "such as 2030-01-31T12:00, in TDB unless it ends in UTC"
IN_FILES_TIME_HELP = "such as 2030-01-31T12:00; with no time scale, in --time-system (.e: UTC)"
EPHEMERIS_FILE_HELP = "a spacecraft's ephemeris, from Horizons or as OEM, STK or SPK"
FULL_MODEL_HELP = f"{SKY_MODELS_HELP} (default: full)"
SPAN_OF_A_YEAR_HELP = "days flown (default: a year)"
KEEPING_HELP = "station-keeping; errors are Gaussian, and 3σ on each axis"
VARIABLES_HELP = "a coordinate, or one of the elements a_km, ecc, i, node, argument and anomaly"

_METAVARS = {int: "N", float: "X", str: "TEXT"}


def options_from(arguments: argparse.Namespace, kind: Any) -> dict[str, Any]:
    """The fields of the dataclass `kind` that were given as flags."""
    given = {option.name: getattr(arguments, option.name, None) for option in fields(kind)}
    return {name: value for name, value in given.items() if value is not None}


def add_workers(parser: Parser) -> None:
    where = parser.add_mutually_exclusive_group()
    tip = "the number of processes (default: one a core)"
    where.add_argument("--workers", metavar="N", type=int, help=tip)
    tip = "run on the Dask cluster at tcp://HOST:PORT"
    where.add_argument("--scheduler", metavar="ADDRESS", help=tip)


def add_figure(parser: Parser, what: str) -> None:
    parser.add_argument("--plot", metavar="FIGURE", help=f"draw {what}, as .png, .svg or .pdf")


def add_json(parser: Parser) -> None:
    tip = "print one JSON object in place of the report"
    parser.add_argument("--json", action="store_true", help=tip)


def add_fields(group: Any, kind: type, names: tuple[str, ...] | None = None, **texts: str) -> None:
    """`texts` replace the help of those fields that mean something else in this command."""
    for option in fields(kind):
        if names is None or option.name in names:
            add_field(group, option, texts.get(option.name, ""))


def add_flight_output(
    parser: Parser,
    options: tuple[str, ...],
    centre: str = "the primary that the orbit is nearer",
    model: str = FULL_MODEL_HELP,
    **texts: str,
) -> None:
    """`centre` is the default of --centre; without one there is no such flag."""
    add_json(parser)
    tip = "write the flight as .oem, .e (STK), .bsp (SPICE), .csv or .flight"
    parser.add_argument("-o", "--output", metavar="OUT", help=tip)
    sky = parser.add_argument_group("the ephemeris model")
    file = parser.add_argument_group("the file of -o")
    add_sky(sky if "model" in options else file, options, model, **texts)
    add_fields(file, ExportOptions, tuple(name for name in RECORD_OPTIONS if name != "centre"))
    if centre:
        add_fields(file, ExportOptions, ("centre",), centre=with_default("centre", centre))


def add_sky(group: Any, options: tuple[str, ...], model: str, **texts: str) -> None:
    if "model" in options:
        group.add_argument("--model", metavar="full|de421", help=model)
    add_fields(group, ExportOptions, tuple(name for name in options if name != "model"), **texts)


def add_settings(parser: Parser) -> None:
    general, newton, paper = map(
        parser.add_argument_group, ("search", "Newton's method", "the paper's settings")
    )
    for option in fields(Settings):
        notes = option.metadata
        if option.name != "orbit_period":  # it belongs to the source
            group = newton if notes["newton"] else general
            add_field(paper if notes["paper"] else group, option)


def add_field(group: Any, option: Field[Any], text: str = "") -> None:
    """The dataclass checks the value, so that the message is the same everywhere."""
    notes = option.metadata
    kind = notes["type"]
    choices = notes.get("choices")
    if kind is bool:
        tip = text or notes["help"]
        group.add_argument(flag_of(option.name), action="store_const", const=True, help=tip)
        return
    if not text:
        text = notes["help"] + ("; may be repeated" if notes.get("is_repeated") else "")
        text += "" if option.default is None else f" (default: {option.default})"
    group.add_argument(
        flag_of(option.name),
        dest=option.name,
        action="append" if notes.get("is_repeated") else "store",
        type=_or_word(kind, word) if (word := notes.get("word")) else kind,
        metavar="|".join(choices) if choices else notes.get("metavar", _METAVARS[kind]),
        help=text.replace("%", "%%"),
    )


def with_default(name: str, default: str) -> str:
    """The help of an export's option, for a command that has a default of its own."""
    option = next(each for each in fields(ExportOptions) if each.name == name)
    return f"{option.metadata['help']} (default: {default})"


def _or_word(kind: type, word: str) -> Callable[[str], object]:
    """For a flag that takes a number or one word. argparse's messages show the inner name."""

    def number(text: str) -> object:
        return text if text == word else kind(text)

    return number


def add_repeated(group: Any, flag: str, metavar: str, text: str) -> None:
    group.add_argument(flag, metavar=metavar, action="append", help=text + "; may be repeated")
