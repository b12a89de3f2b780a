"""`torusscope orbit`: the states of one orbit, as CSV."""

from argparse import Namespace

from ...core.arrays import Floats
from ...core.dynamics.maps import SymplecticMap
from ...core.errors import InputError, whole_number
from ...core.formats.samples import Samples
from ...core.formats.tables.csv_file import write_csv
from ...core.results.settings import Settings
from ...core.trajectory import MAX_LENGTH, Fate, Trajectory
from .flags import Parser, add_fields
from .outputs import check_output
from .source import Start, body_of_elements, read_source
from .source_flags import add_elements, add_one_start, add_plane
from .terminal import tell


def add_flags(parser: Parser) -> None:
    source = add_one_start(parser)
    add_elements(source)
    add_plane(source)
    add_fields(source, Settings, ("section", "about"))
    parser.add_argument("-n", type=int, required=True, help="number of states, with the start")
    tip = "write a header, and then a state a row"
    parser.add_argument("-o", "--output", metavar="FILE.csv", required=True, help=tip)


def run(arguments: Namespace) -> int:
    length = whole_number("the length -n", arguments.n, 1, MAX_LENGTH)
    check_output(arguments)
    source = read_source(arguments)
    if isinstance(source, Samples):
        if arguments.section or arguments.about:
            raise InputError("samples have no flow to cut; leave out --section and --about")
        whole_number("the length -n, for this trajectory,", length, 1, len(source.values))
        write_csv(arguments.output, source.coordinates, source.values[:length])
        return 0
    system, start = _on_section(arguments, source)
    orbit = Trajectory(start[None])
    while len(orbit) < length and orbit.fate == Fate.BOUNDED:
        # Compiled code cannot be interrupted, so Ctrl-C gets its chance between pieces.
        orbit = system.extend(orbit, min(length, len(orbit) + max(20_000, len(orbit) // 16)))
    write_csv(arguments.output, system.coordinates, orbit.states)
    for note in source.notes:
        tell(f"note: {note}")
    if len(orbit) < length:
        tell(f"the orbit {orbit.end_note}, so only {len(orbit)} of {length} states were written")
    return 0


def _on_section(arguments: Namespace, source: Start) -> tuple[SymplecticMap, Floats]:
    section = arguments.section or (
        "auto" if arguments.elements else source.settings.get("section")
    )
    about = body_of_elements(arguments)
    if section is None and about is None:
        return source.system, source.state
    from ...core.search.sections import chosen_map  # slow to import

    return chosen_map(source.system, source.state, Settings(section=section, about=about))
