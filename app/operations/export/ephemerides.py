"""Writing an ephemeris in the format that a file's ending names."""

from ....core.files.atomic import PathLike, check_not_input, check_writable
from ....core.formats.ephemeris.oem import write_oem
from ....core.formats.ephemeris.records import Ephemeris
from ....core.formats.ephemeris.spk import check_not_planetary, write_spk
from ....core.formats.ephemeris.stk import write_stk
from ....core.formats.ephemeris.table import write_table
from ....systems.mission.ephemerides.request import Records
from ....systems.mission.sky.forces import SkyModel
from ..request import ending_of


def check_target(path: PathLike, forces: SkyModel) -> None:
    """Refuse, before any work, a file that cannot be written or that the work would read."""
    check_writable(path)
    check_not_input(path, (forces.kernel, forces.gravity_field))
    check_not_planetary(path)


def write_ephemeris(path: PathLike, ephemeris: Ephemeris, records: Records, clock: str) -> None:
    match ending_of(path):
        case ".oem":
            write_oem(path, ephemeris, records.oem_version, clock, records.object_name)
        case ".bsp":
            write_spk(path, [(records.object_name, ephemeris)], records.naif_id)
        case ".e":
            write_stk(path, ephemeris)
        case _:
            write_table(path, ephemeris)
