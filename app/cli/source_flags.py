"""The flags that name a system and a start, or a file. `source` reads them."""

from functools import partial
from typing import Any

from ..operations.options import ExportOptions
from .flags import EPHEMERIS_FILE_HELP, IN_TDB_HELP, SIZES_HELP, Parser, add_fields, add_repeated


def add_system(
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
    add_models(add)
    if orbits:
        add("--catalogue", metavar="FILE", help="JPL periodic orbits, JSON or CSV")
        add("--family", metavar="NAME", help="periodic orbits; see: torusscope list families")
    if real:
        tip = "a real state at --epoch, in km and km/s from the body of --about (moon or earth)"
        add("--icrf", metavar="X,Y,Z,VX,VY,VZ", help=tip)
        tip = f"{EPHEMERIS_FILE_HELP}: its state at --epoch, or its first record"
        add("--ephemeris", metavar="FILE", help=tip)
    if libration:
        tip = "the torus through --state X,Y of that point's section at --jacobi"
        add("--libration", metavar="L1|L2", help=tip)
    if trajectory:
        tip = "equally spaced samples: a text table, .npy, .npz, .mat or an ephemeris"
        add("--trajectory", metavar="FILE", help=tip)
    tip = "a parameter of the system, such as mu=0.01; primaries=earth-moon sets mu and e"
    add_repeated(source, "--param", "NAME=VALUE", tip)
    if orbits:
        tip = "x,y,z,vx,vy,vz or x,y,vx,vy, in the model's units, to add to a catalogue's states"
        source.add_argument("--offset", metavar="A,B,...", help=tip)
    return source


def add_models(add: Any) -> None:
    """The sources that are a system, by its name or from a file."""
    tip = "a system, with its --param and --state; see: torusscope list systems"
    add("--system", metavar="NAME", help=tip)
    add("--map", metavar="FILE.py", help="your own map; this runs the file")
    add("--flow", metavar="FILE.py", help="your own flow; this runs the file")
    add("--coils", metavar="FILE", help="magnetic field lines of MAKEGRID coils")


def add_state(source: Any, what: str) -> None:
    tip = f"{what}, in the system's own order and units (default: the preset's or the file's)"
    source.add_argument("--state", metavar="A,B,...", help=tip)


def add_elements(source: Any) -> None:
    tip = (
        "in place of --state: osculating elements round the body of --about, in km and degrees. "
        "I is the inclination to the primaries' plane, and ANOMALY is the true anomaly"
    )
    source.add_argument("--elements", metavar="A_KM,ECC,I,NODE,ARGUMENT,ANOMALY", help=tip)


def add_plane(source: Any) -> None:
    tip = (
        "the plane on which elements are read and shown, for the Earth and the Moon. Any but "
        "primaries needs --epoch; equator is the body's of that date (default: primaries)"
    )
    source.add_argument(
        "--plane", metavar="primaries|equator|equator-j2000|icrf|ecliptic", help=tip
    )


def add_date(source: Any) -> None:
    source.add_argument(
        "--epoch", metavar="DATE", help=f"the date of a real state or of a plane, {IN_TDB_HELP}"
    )
    add_fields(source, ExportOptions, ("kernel",))


def add_one_start(parser: Parser, trajectory: bool = True, libration: bool = False) -> Any:
    """A command that takes no trajectory is about periodic orbits, and takes no real state."""
    source = add_system(parser, trajectory, libration, real=trajectory)
    add_state(source, "the start")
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
    add_date(source)
    columns = parser.add_argument_group("columns of a trajectory, by name or by number from 1")
    tip = "a column that is an angle; TURN is deg, rad, turns or the size of its full turn"
    add_repeated(columns, "--angle", "COLUMN=TURN", tip)
    add_repeated(columns, "--ignore", "COLUMN", "a column to leave out")
    tip = "read only the rows that have this value, such as one particle's"
    add_repeated(columns, "--only", "COLUMN=VALUE", tip)
    tip = "which array of a .npz or .mat file, or which spacecraft of an ephemeris"
    columns.add_argument("--variable", "--spacecraft", metavar="NAME", help=tip)
    return source


def add_spacecraft(parser: Any) -> None:
    tip = "which spacecraft, if the file holds several: its number in an SPK, or its name in an OEM"
    parser.add_argument("--spacecraft", metavar="ID", help=tip)


def add_torus(parser: Parser, text: str = "a torus file, as find -o writes") -> None:
    parser.add_argument("torus", metavar="TORUS.npz", help=text)
    add_repeated(parser, "--param", "NAME=VALUE", SIZES_HELP)


def add_member(parser: Parser, purpose: str) -> None:
    tip = f"a fleet's member, by its number from 1, its name, or chief: {purpose}"
    parser.add_argument("--member", metavar="N", help=tip)
