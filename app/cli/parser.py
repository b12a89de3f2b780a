"""The commands and their flags. Each flag's help gives its meaning, its unit and its default."""

import argparse
import re
from collections.abc import Callable
from dataclasses import Field, fields
from functools import partial
from typing import Any, NoReturn

from ...core.errors import InputError
from ...core.results.settings import Settings, flag_of
from ...core.version import VERSION
from ...systems.mission.keeping.options import KeepOptions
from ...systems.mission.transfers.options import TransferOptions
from ..figures.pages import Page
from ..operations.options import RECORD_OPTIONS, ExportOptions

Parser = argparse.ArgumentParser

# Each command's module in this package.
_NAMES = ("find", "orbit", "periodic", "family", "manifold", "export", "summary", "survey")
_NAMES += ("section", "stability", "plot", "fly", "identify", "keep", "connect", "transfer")
COMMANDS = {name: name for name in _NAMES} | {"list": "listing", "menu": "menu"}

# The options of an export that choose the forces.
FORCE_OPTIONS = ("model", "kernel", "harmonics", "gravity_field", "area_to_mass")

# Those that choose a torus's flight.
FLIGHT_OPTIONS = ("epoch", "span_days", "phase", "avoid_eclipses", "max_eclipse_min")

# Help that several commands share.
_PICK = "the number of the one that -o writes (default: 1)"
_SIZES = "a size of the pair: length_km, time_s, radius1_km or radius2_km"
_PAIR = "primaries (default: earth-moon) or mu"
_TABLE_OR_FIGURE = "write a table (.csv) or a figure (.png, .svg or .pdf)"
_IN_TDB = "such as 2030-01-31T12:00, in TDB unless it ends in UTC"
_IN_FILES_TIME = "such as 2030-01-31T12:00; unless it says, in --time-system, or for .e in UTC"
_EPHEMERIS_FILE = "a spacecraft's ephemeris, from Horizons or as OEM, STK or SPK"
_KERNEL = "the planetary ephemeris (default: DE421, from 1899 to 2053)"
_SKY_MODELS = (
    "de421 has point masses, and full adds the planets, the Moon's field and the Earth's J2"
)
_FULL_MODEL = f"{_SKY_MODELS} (default: full)"
_SPAN_OF_A_YEAR = "days flown (default: a year)"
_KEEPING = "station-keeping; errors are Gaussian, and 3σ on each axis"
_VARIABLES = "a coordinate, or one of the elements a_km, ecc, i, node, argument and anomaly"

_METAVARS = {int: "N", float: "X", str: "TEXT"}
_NEGATIVE = re.compile(r"-(\d|\.\d|inf|nan)", re.IGNORECASE)


class _Parser(Parser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:300]}; see {self.prog} --help")


def parse_arguments(words: list[str]) -> argparse.Namespace:
    joined: list[str] = []
    for word in words:
        # argparse would take the state -0.1,0.2 for a flag.
        if _NEGATIVE.match(word) and joined and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += "=" + word
        else:
            joined.append(word)
    return build_parser().parse_args(joined)


def options_from(arguments: argparse.Namespace, kind: Any) -> dict[str, Any]:
    """The fields of the dataclass `kind` that were given as flags."""
    given = {option.name: getattr(arguments, option.name, None) for option in fields(kind)}
    return {name: value for name, value in given.items() if value is not None}


def build_parser() -> Parser:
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
    builders: dict[str, tuple[Callable[[Parser], None], str]] = {
        "find": (_add_find, "find the torus through a start, around an orbit, or in a trajectory"),
        "section": (
            _add_section,
            "compute a Poincaré section: a portrait, any system's, or that of L1 or L2",
        ),
        "stability": (_add_stability, "map which starts are regular, and how long the others last"),
        "orbit": (_add_orbit, "write the states of one orbit as CSV"),
        "periodic": (_add_periodic, "correct a periodic orbit, and give its stability"),
        "family": (_add_family, "compute a family of periodic orbits, with its bifurcations"),
        "manifold": (_add_manifold, "write a torus's stable or unstable manifold"),
        "export": (
            _add_export,
            "write a torus or a flight in another format, or take a torus into the ephemeris model",
        ),
        "fly": (_add_fly, "propagate a real state in the ephemeris model"),
        "identify": (_add_identify, "say which orbit a spacecraft's ephemeris flies"),
        "keep": (_add_keep, "give the Δv a year of station-keeping near a torus, by Monte Carlo"),
        "connect": (_add_connect, "find heteroclinic or homoclinic connections, with no burn"),
        "transfer": (_add_transfer, "find transfers with burns between tori or low orbits"),
        "plot": (_add_plot, "draw tori, flights, families, sections or a survey as a figure"),
        "summary": (_add_summary, "describe a three-body torus in km and days"),
        "survey": (_add_survey, "search from many seeds, on this machine or a cluster"),
        "list": (
            _add_list,
            "list the presets, portraits, systems, families or a catalogue's orbits",
        ),
        "menu": (_add_menu, "add Torusscope to your menu of programs, or remove it"),
    }
    for name, (add_flags, text) in builders.items():
        description = text[0].upper() + text[1:] + "."
        add_flags(commands.add_parser(name, help=text, description=description, allow_abbrev=False))
    return parser


def _add_find(parser: Parser) -> None:
    _add_elements(_add_one_start(parser, libration=True))
    _add_figure(parser, "the search's residuals")
    _add_json(parser)
    tip = "add the mission summary, in km and days"
    parser.add_argument("--summary", action="store_true", help=tip)
    tip = "write the torus file (.npz), or the export that the ending names"
    parser.add_argument("-o", "--output", metavar="FILE", help=tip)
    _add_settings(parser)


def _add_section(parser: Parser) -> None:
    add = parser.add_argument
    kinds = parser.add_mutually_exclusive_group(required=True)
    kinds.add_argument("--preset", metavar="NAME", help="a preset's portrait, with its own orbit")
    tip = "a named portrait; see: torusscope list portraits"
    kinds.add_argument("--portrait", metavar="NAME", help=tip)
    _add_models(kinds.add_argument)
    kinds.add_argument("--libration", metavar="L1|L2", help="that point's section, at --jacobi")
    _add_state(parser, "a start, whose orbit is drawn and whose other coordinates are held")
    tip = "two coordinates, such as x2,y2; or two elements, for lifetimes (default: to suit)"
    add("--axes", metavar="A,B", help=tip)
    tip = "the range of an axis, in the units of the table (default: to suit)"
    _add_repeated(parser, "--box", "NAME=LOW:HIGH", tip)
    looks = parser.add_mutually_exclusive_group()
    tip = "each torus as its slice through the starts (default for a figure)"
    looks.add_argument("--curves", action="store_true", help=tip)
    tip = "every crossing of each orbit (default for a table)"
    looks.add_argument("--dots", action="store_true", help=tip)
    tip = "a value that all of a portrait's starts share, such as a_km=9000 or tilt=20 (degrees)"
    _add_repeated(parser, "--hold", "NAME=VALUE", tip)
    add("--jacobi", metavar="C", type=float, help="the Jacobi constant, for --libration")
    tip = "about how many tori to draw, for --libration (default: 30)"
    add("--rings", metavar="N", type=int, help=tip)
    _add_repeated(parser, "--param", "NAME=VALUE", "a parameter, such as mu or primaries")
    _add_json(parser)
    add("-o", "--output", metavar="FILE", help=_TABLE_OR_FIGURE)


def _add_stability(parser: Parser) -> None:
    source = _add_system(parser, trajectory=False, orbits=False)
    _add_state(source, "the coordinates that do not vary")
    _add_elements(source)
    _add_fields(source, Settings, ("about",))
    _add_date(source)
    _add_spacecraft(source)
    add = parser.add_argument
    tip = f"an axis: {_VARIABLES}. Give two, with at most 1024 x 1024 starts"
    add("--grid", metavar="NAME=LOW:HIGH:COUNT", action="append", required=True, help=tip)
    span = parser.add_mutually_exclusive_group()
    span.add_argument("--span-days", metavar="D", type=float, help="days to follow each start")
    tip = "iterates to follow each start (default: 256)"
    span.add_argument("--length", metavar="N", type=int, help=tip)
    add("-o", "--output", metavar="FILE", required=True, help=_TABLE_OR_FIGURE)
    _add_workers(parser)


def _add_workers(parser: Parser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=int, help="processes (default: one a core)")
    tip = "run on the Dask cluster at tcp://HOST:PORT"
    where.add_argument("--scheduler", metavar="ADDRESS", help=tip)


def _add_plot(parser: Parser) -> None:
    add = parser.add_argument
    tip = (
        "a torus, flight, ephemeris, catalogue, project, survey folder or trajectory; "
        "or the CSV of a section, a stability map or a manifold"
    )
    add("files", metavar="FILE", nargs="+", help=tip)
    add("-o", "--output", metavar="FIGURE", required=True, help="a .png, .svg or .pdf")
    tip = (
        "orbit, section or coefficients for a torus; orbit or family for a catalogue; "
        "orbit or timeline for a flight (default: the first that applies)"
    )
    add("--kind", metavar="KIND", help=tip)
    tip = "the projection of orbits (default: all four, or xy if they are planar)"
    add("--view", metavar="xy|xz|yz|3d", help=tip)
    tip = (
        "the frame of orbits: pulsating, or rotating-N or inertial-N about the larger body (0) "
        "or the smaller (1) (default: pulsating)"
    )
    add("--frame", metavar="NAME", default="pulsating", help=tip)
    tip = (
        "draw a section in these coordinates, such as x,vx; or a family's measures, such as "
        "period,jacobi; or a survey's columns (default: to suit)"
    )
    add("--axes", metavar="A,B", help=tip)
    tip = "the legend's name for each file in turn (default: the file's)"
    _add_repeated(parser, "--label", "TEXT", tip)
    _add_fields(parser, Page)


def _add_keep(parser: Parser) -> None:
    _add_torus(parser)
    _add_fields(parser.add_argument_group(_KEEPING), KeepOptions)
    tip = "the number of the run that -o writes, from 0 (default: 0)"
    parser.add_argument("--run", metavar="N", type=int, default=0, help=tip)
    _add_figure(parser, "the spread of the Δv, and the deviation from the reference")
    _add_flight_output(parser, (*FLIGHT_OPTIONS, *FORCE_OPTIONS), span_days=_SPAN_OF_A_YEAR)


def _add_connect(parser: Parser) -> None:
    add = parser.add_argument
    add("first", metavar="FROM.npz", help="an unstable torus or periodic orbit, with e = 0")
    add("second", metavar="TO.npz", help="another of its Jacobi constant, or the same")
    tip = "the most times that a path may cross the plane x = 1 - mu, up to 7 (default: 3)"
    add("--crossings", metavar="N", type=int, default=3, help=tip)
    add("--pick", metavar="N", type=int, default=1, help=_PICK)
    _add_repeated(parser, "--param", "NAME=VALUE", _SIZES)
    _add_figure(parser, "the manifolds' cuts with that plane")
    _add_flight_output(parser, ("epoch",), centre="larger")


def _add_transfer(parser: Parser) -> None:
    add = parser.add_argument
    tip = (
        "a torus file, or a circular orbit as BODY:ALTITUDE_KM[:INCLINATION], such as moon:100:90. "
        "The inclination is in degrees from the primaries' plane, and is free unless given"
    )
    add("first", metavar="FROM", help=tip)
    add("second", metavar="TO", help="the destination, in the same form")
    _add_fields(parser, TransferOptions)
    add("--pick", metavar="N", type=int, default=1, help=_PICK)
    _add_repeated(parser, "--param", "NAME=VALUE", f"{_SIZES}; for two circular orbits, {_PAIR}")
    _add_figure(parser, "Δv against days")
    _add_flight_output(
        parser,
        ("epoch", *FORCE_OPTIONS),
        centre="larger; with --model, smaller",
        model=f"correct the picked transfer into this model: {_SKY_MODELS} (default: neither)",
        epoch=f"the first date to try, which --model needs, {_IN_FILES_TIME}",
    )


def _add_figure(parser: Parser, what: str) -> None:
    parser.add_argument("--plot", metavar="FIGURE", help=f"draw {what}, as .png, .svg or .pdf")


def _add_json(parser: Parser) -> None:
    tip = "print one JSON object in place of the report"
    parser.add_argument("--json", action="store_true", help=tip)


def _add_fields(group: Any, kind: type, names: tuple[str, ...] | None = None, **texts: str) -> None:
    """`texts` replace the help of those fields that mean something else in this command."""
    for option in fields(kind):
        if names is None or option.name in names:
            _add_field(group, option, texts.get(option.name, ""))


def _add_orbit(parser: Parser) -> None:
    source = _add_one_start(parser)
    _add_elements(source)
    _add_fields(source, Settings, ("section", "about"))
    parser.add_argument("-n", type=int, required=True, help="number of states, with the start")
    tip = "write a header, and then a state a row"
    parser.add_argument("-o", "--output", metavar="FILE.csv", required=True, help=tip)


def _add_periodic(parser: Parser) -> None:
    _add_one_start(parser, trajectory=False)
    _add_json(parser)


def _add_family(parser: Parser) -> None:
    parser.add_argument("name", metavar="NAME", help="see: torusscope list families")
    _add_repeated(parser, "--param", "NAME=VALUE", f"{_PAIR}; or {_SIZES}")
    _add_json(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="write a catalogue, .csv or .json")


def _add_manifold(parser: Parser) -> None:
    _add_torus(parser)
    add = parser.add_argument
    add("output", metavar="OUT", help="the file to write, a .csv or .vtk")
    add("--kind", metavar="stable|unstable", required=True, help="coming to the torus, or leaving")
    add("--span-days", metavar="D", type=float, required=True, help="days to follow each path")
    tip = "points on the torus, each with a path to either side; at most 1000 (default: 50)"
    add("--count", metavar="N", type=int, default=50, help=tip)
    tip = "how far off the torus they start (default: 1e-4 of its extent)"
    add("--offset-km", metavar="X", type=float, help=tip)
    _add_fields(parser, ExportOptions, ("units", "frame"))
    parser.set_defaults(units=ExportOptions.units, frame=ExportOptions.frame)


def _add_export(parser: Parser) -> None:
    _add_torus(parser, "a torus file, or a .flight file")
    tip = (
        "its ending names the format: Fourier coefficients (.json, .mat), points (.csv), a mesh "
        "(.vtk), an ephemeris as CCSDS OEM (.oem), STK (.e) or SPICE SPK (.bsp), a flight "
        "(.flight) or a torus (.npz). In the ephemeris model, a .csv is an ephemeris too"
    )
    parser.add_argument("output", metavar="OUT", help=tip)
    tip = "in the ephemeris model, print the report as JSON"
    parser.add_argument("--json", action="store_true", help=tip)
    _add_figure(parser, "the ephemeris model's timeline, and eclipses against phase")
    texts = {
        "model": _with_default("model", "three-body; full for a .flight"),
        "centre": _with_default("centre", "larger; a flight in the ephemeris model keeps its own"),
    }
    groups: dict[tuple[str, ...], Any] = {}
    for option in fields(ExportOptions):
        formats = option.metadata["formats"]
        if formats not in groups:
            groups[formats] = parser.add_argument_group("for " + ", ".join(formats))
        _add_field(groups[formats], option, texts.get(option.name, ""))


def _add_fly(parser: Parser) -> None:
    start = parser.add_mutually_exclusive_group(required=True)
    add = parser.add_argument
    tip = "km and km/s on the ICRF's axes; it needs --centre, --epoch and --span-days"
    start.add_argument("--state", metavar="X,Y,Z,VX,VY,VZ", help=tip)
    tip = f"{_EPHEMERIS_FILE}; the miss against its other records is reported"
    start.add_argument("--ephemeris", metavar="FILE", help=tip)
    _add_spacecraft(parser)
    add("--centre", dest="origin", metavar="moon|earth|sun", help="the origin of --state")
    tip = "days to fly; negative to go back (default: to the file's end)"
    add("--span-days", dest="days", metavar="D", type=float, help=tip)
    tip = f"the date of the start, {_IN_FILES_TIME} (default: the file's first record)"
    _add_flight_output(parser, ("epoch", "site", *FORCE_OPTIONS), centre="", epoch=tip)


def _add_spacecraft(parser: Any) -> None:
    tip = "which of a file's several: its number in an SPK file, or its name in an OEM"
    parser.add_argument("--spacecraft", metavar="ID", help=tip)


def _add_identify(parser: Parser) -> None:
    add = parser.add_argument
    add("ephemeris", metavar="EPHEMERIS", help=_EPHEMERIS_FILE)
    _add_spacecraft(parser)
    add("--epoch", metavar="DATE", help=f"look from this date, {_IN_TDB} (default: its start)")
    add("--span-days", metavar="D", type=float, help="days to look at (default: to its end)")
    add("--kernel", metavar="FILE.bsp", help=_KERNEL)
    _add_json(parser)


def _add_flight_output(
    parser: Parser,
    options: tuple[str, ...],
    centre: str = "the primary that the orbit is nearer",
    model: str = _FULL_MODEL,
    **texts: str,
) -> None:
    """`centre` is the default of --centre; without one there is no such flag."""
    _add_json(parser)
    tip = "write the flight as .oem, .e (STK), .bsp (SPICE), .csv or .flight"
    parser.add_argument("-o", "--output", metavar="OUT", help=tip)
    sky = parser.add_argument_group("the ephemeris model")
    file = parser.add_argument_group("the file of -o")
    _add_sky(sky if "model" in options else file, options, model, **texts)
    _add_fields(file, ExportOptions, tuple(name for name in RECORD_OPTIONS if name != "centre"))
    if centre:
        _add_fields(file, ExportOptions, ("centre",), centre=_with_default("centre", centre))


def _add_sky(group: Any, options: tuple[str, ...], model: str, **texts: str) -> None:
    if "model" in options:
        group.add_argument("--model", metavar="full|de421", help=model)
    _add_fields(group, ExportOptions, tuple(name for name in options if name != "model"), **texts)


def _add_summary(parser: Parser) -> None:
    _add_torus(parser)
    _add_json(parser)


def _add_torus(parser: Parser, text: str = "a torus file, as find -o writes") -> None:
    parser.add_argument("torus", metavar="TORUS.npz", help=text)
    _add_repeated(parser, "--param", "NAME=VALUE", _SIZES)


def _add_survey(parser: Parser) -> None:
    source = _add_system(parser, trajectory=False)
    _add_state(source, "the coordinates that do not vary")
    _add_elements(source)
    _add_spacecraft(source)
    seeds = parser.add_argument_group("seeds (a catalogue or a family brings its own)")
    kinds = seeds.add_mutually_exclusive_group()
    tip = "a family's members, by their periods in the system's time; also A,B,... (default: all)"
    kinds.add_argument("--periods", metavar="LOW:HIGH:COUNT", help=tip)
    kinds.add_argument("--seeds", metavar="FILE", help="a table with one state a row")
    tip = "N seeds, uniform in --box or else over the system's default view"
    kinds.add_argument("--random", metavar="N", type=int, help=tip)
    _add_repeated(kinds, "--grid", "NAME=LOW:HIGH:COUNT", f"an axis of a grid: {_VARIABLES}")
    _add_repeated(seeds, "--box", "NAME=LOW:HIGH", "a side of the box of --random")
    seeds.add_argument("--seed", metavar="N", type=int, help="seeds --random (default: 0)")
    tip = (
        "run every seed at each value of one parameter, amplitude-km or rotation; also "
        "NAME=A,B,... Seeds that are given by elements keep them"
    )
    seeds.add_argument("--vary", metavar="NAME=LOW:HIGH:COUNT", action="append", help=tip)
    tip = "the folder for results.csv and the tori; run the same command again to resume"
    parser.add_argument("-o", "--output", metavar="DIR", required=True, help=tip)
    _add_workers(parser)
    tip = "abandon a search that ignores its time budget (default: twice that, plus 120)"
    parser.add_argument("--time-limit", metavar="SECONDS", type=float, help=tip)
    _add_sky(
        parser.add_argument_group("each torus's Δv, eclipses and coverage in the ephemeris model"),
        (*FLIGHT_OPTIONS, *FORCE_OPTIONS, "site"),
        _FULL_MODEL,
        epoch=f"fly each torus from this date, {_IN_TDB} (default: none is flown). "
        "It is also the date of a real start, which is flown only if --span-days is given",
        span_days=_SPAN_OF_A_YEAR,
        site="where coverage is from, as [earth:]LAT,LON[,MASK] in degrees; MASK is the least "
        "elevation (default: -90,0,10, the Moon's south pole)",
    )
    names = tuple(option.name for option in fields(KeepOptions) if option.name != "seed")
    _add_fields(parser.add_argument_group(_KEEPING), KeepOptions, names)
    _add_settings(parser)


def _add_list(parser: Parser) -> None:
    parser.add_argument(
        "what",
        nargs="?",
        metavar="presets|portraits|systems|families|FILE",
        help="FILE is a catalogue of periodic orbits (default: the other four)",
    )
    _add_repeated(parser, "--param", "mu=VALUE", "the mass ratio, if the catalogue cannot tell it")


def _add_menu(parser: Parser) -> None:
    tip = "add also makes it the program that opens project files; remove undoes both"
    parser.add_argument("action", choices=("add", "remove"), help=tip)


def _add_system(
    parser: Parser,
    trajectory: bool,
    libration: bool = False,
    orbits: bool = True,
    real: bool = True,
) -> Any:
    """`orbits` are those of a catalogue or a family, and `real` starts those of a spacecraft."""
    source = parser.add_argument_group("source")
    add = source.add_mutually_exclusive_group(required=True).add_argument
    add("--preset", metavar="NAME", help="a system with a start; see: torusscope list presets")
    _add_models(add)
    if orbits:
        add("--catalogue", metavar="FILE", help="JPL periodic orbits, JSON or CSV")
        add("--family", metavar="NAME", help="periodic orbits; see: torusscope list families")
    if real:
        tip = "a real state, in km and km/s about --about (moon or earth) at --epoch"
        add("--icrf", metavar="X,Y,Z,VX,VY,VZ", help=tip)
        tip = f"{_EPHEMERIS_FILE}: its state at --epoch, or its first record"
        add("--ephemeris", metavar="FILE", help=tip)
    if libration:
        tip = "the torus through --state X,Y of that point's section at --jacobi"
        add("--libration", metavar="L1|L2", help=tip)
    if trajectory:
        tip = "equally spaced samples: a text table, .npy, .npz, .mat or an ephemeris"
        add("--trajectory", metavar="FILE", help=tip)
    tip = "a parameter of the system, such as mu=0.01; primaries=earth-moon sets mu and e"
    _add_repeated(source, "--param", "NAME=VALUE", tip)
    if orbits:
        tip = "x,y,z,vx,vy,vz or x,y,vx,vy, in the model's units, to add to a catalogue's states"
        source.add_argument("--offset", metavar="A,B,...", help=tip)
    return source


def _add_models(add: Any) -> None:
    """The sources that are a system, by its name or from a file."""
    tip = "a system, with its --param and --state; see: torusscope list systems"
    add("--system", metavar="NAME", help=tip)
    add("--map", metavar="FILE.py", help="your own map; this runs the file")
    add("--flow", metavar="FILE.py", help="your own flow; this runs the file")
    add("--coils", metavar="FILE", help="magnetic field lines of MAKEGRID coils")


def _add_state(source: Any, what: str) -> None:
    tip = f"{what}, in the system's own order and units (default: the preset's or the file's)"
    source.add_argument("--state", metavar="A,B,...", help=tip)


def _add_elements(source: Any) -> None:
    tip = (
        "in place of --state: osculating elements about --about, in km and degrees. "
        "I is to the primaries' plane, and the anomaly is the true one"
    )
    source.add_argument("--elements", metavar="A_KM,ECC,I,NODE,ARGUMENT,ANOMALY", help=tip)


def _add_date(source: Any) -> None:
    source.add_argument("--epoch", metavar="DATE", help=f"the date of a real state, {_IN_TDB}")
    source.add_argument("--kernel", metavar="FILE.bsp", help=_KERNEL)


def _add_one_start(parser: Parser, trajectory: bool = True, libration: bool = False) -> Any:
    """A command that takes no trajectory is about periodic orbits, and takes no real state."""
    source = _add_system(parser, trajectory, libration, real=trajectory)
    _add_state(source, "the start")
    tip = "the catalogue's orbit; see: torusscope list FILE"
    source.add_argument("--row", metavar="ID", help=tip)
    member = parser.add_argument_group("a family's member, or the period of a rough guess")
    add = partial(member.add_mutually_exclusive_group().add_argument, type=float, metavar="X")
    tip = "in the system's time, in which the primaries' period is 2π; for a map, in iterates"
    add("--period", dest="orbit_period", help=tip)
    add("--period-days", help="the period in days")
    add("--jacobi", help="the Jacobi constant")
    add("--periapsis-km", help="the least distance from the smaller body's centre")
    add("--az-km", help="the amplitude Az, the greatest |z|")
    add("--ay-km", help="the amplitude Ay, the greatest |y|")
    tip = "which one, if several members match (default: 1)"
    member.add_argument("--match", metavar="N", type=int, help=tip)
    if not trajectory:
        return source
    _add_date(source)
    columns = parser.add_argument_group("columns of a trajectory, by name or by number from 1")
    tip = "a column that is an angle; TURN is deg, rad, turns or the size of its full turn"
    _add_repeated(columns, "--angle", "COLUMN=TURN", tip)
    _add_repeated(columns, "--ignore", "COLUMN", "a column to leave out")
    _add_repeated(columns, "--only", "COLUMN=VALUE", "read one particle's or monitor's rows")
    tip = "which array of a .npz or .mat file, or which spacecraft of an ephemeris"
    columns.add_argument("--variable", "--spacecraft", metavar="NAME", help=tip)
    return source


def _add_settings(parser: Parser) -> None:
    general, newton, paper = map(
        parser.add_argument_group, ("search", "Newton's method", "the paper's settings")
    )
    for option in fields(Settings):
        notes = option.metadata
        if option.name != "orbit_period":  # it belongs to the source
            group = paper if notes["paper"] else newton if notes["newton"] else general
            _add_field(group, option)


def _add_field(group: Any, option: Field[Any], text: str = "") -> None:
    """The dataclass checks the value, so that the message is the same everywhere."""
    notes = option.metadata
    kind = notes["type"]
    choices = notes.get("choices")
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


def _with_default(name: str, default: str) -> str:
    """The help of an export's option, for a command that has a default of its own."""
    option = next(each for each in fields(ExportOptions) if each.name == name)
    return f"{option.metadata['help']} (default: {default})"


def _or_word(kind: type, word: str) -> Callable[[str], object]:
    def number(text: str) -> object:
        return text if text == word else kind(text)

    return number


def _add_repeated(group: Any, flag: str, metavar: str, text: str) -> None:
    group.add_argument(flag, metavar=metavar, action="append", help=text + "; may be repeated")
