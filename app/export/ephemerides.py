"""Writing an ephemeris in the format that a file's ending names."""

from pathlib import Path

from ...core.errors import finite_array
from ...core.formats.atomic import PathLike, check_not_input, check_writable
from ...core.formats.ephemeris.epochs import read_epoch
from ...core.formats.ephemeris.oem import write_oem
from ...core.formats.ephemeris.records import Ephemeris
from ...core.formats.ephemeris.spk import check_not_planetary, write_spk
from ...core.formats.ephemeris.stk import write_stk
from ...core.formats.ephemeris.table import write_table
from ...systems.three_body.mission.ephemeris import EphemerisRequest
from .options import ExportOptions


def check_target(path: PathLike, options: ExportOptions) -> None:
    """Refuse, before any work, a file that cannot be written or that the work would read."""
    check_writable(path)
    check_not_input(path, options.inputs)
    check_not_planetary(path)


def request_of(options: ExportOptions, ending: str) -> EphemerisRequest:
    options = options.for_file(ending)
    periapsis = options.periapsis_time and read_epoch("the periapsis time", options.periapsis_time)
    return EphemerisRequest(
        epoch=options.moment,
        periapsis_time=periapsis.moment(options.time_system) if periapsis else None,
        span_days=options.span_days,
        step_s=options.step_s,
        theta=None if options.theta is None else finite_array("theta", options.theta),
        orientation=(options.node, options.inclination, options.periapsis_argument),
        centre=options.centre,
        centre_name=options.centre_name,
        reference_frame=options.reference_frame,
        time_system=options.time_system_of(ending),
    )


def write_ephemeris(path: PathLike, ephemeris: Ephemeris, options: ExportOptions) -> None:
    if (ending := Path(path).suffix.lower()) == ".oem":
        write_oem(path, ephemeris, options.oem_version, options.time_system, options.object_name)
    elif ending == ".bsp":
        write_spk(path, ephemeris, options.naif_id, options.object_name)
    else:
        {".e": write_stk, ".csv": write_table}[ending](path, ephemeris)
