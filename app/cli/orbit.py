"""`torusscope orbit`: the states of one orbit, as CSV."""

from argparse import Namespace

from ...core.errors import whole_number
from ...core.formats.samples import Samples
from ...core.formats.tables.csv_file import write_csv
from ...core.trajectory import MAX_LENGTH, Fate, Trajectory
from .source import check_output, read_source
from .terminal import tell


def run(arguments: Namespace) -> int:
    length = whole_number("the length -n", arguments.n, 1, MAX_LENGTH)
    check_output(arguments)
    source = read_source(arguments)
    if isinstance(source, Samples):
        whole_number("the length -n, for this trajectory,", length, 1, len(source.values))
        write_csv(arguments.output, source.coordinates, source.values[:length])
        return 0
    orbit = Trajectory(source.state[None])
    while len(orbit) < length and orbit.fate == Fate.BOUNDED:
        # Compiled code cannot be interrupted, so Ctrl-C gets its chance between pieces.
        orbit = source.system.extend(orbit, min(length, len(orbit) + max(20_000, len(orbit) // 16)))
    write_csv(arguments.output, source.system.coordinates, orbit.states)
    if len(orbit) < length:
        tell(f"the orbit {orbit.end_note}, so only {len(orbit)} of {length} states were written")
    return 0
