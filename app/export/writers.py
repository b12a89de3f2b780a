"""Writing a torus in the format that a file's ending names. docs/exports.md gives each."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_array, shortened
from ...core.formats.atomic import PathLike, check_writable
from ...core.formats.coefficients import write_json, write_matlab
from ...core.formats.csv_file import write_csv
from ...core.formats.ephemeris.epochs import read_epoch
from ...core.formats.ephemeris.oem import write_oem
from ...core.formats.ephemeris.records import Ephemeris
from ...core.formats.ephemeris.stk import write_stk
from ...core.formats.ephemeris.table import write_table
from ...core.formats.vtk import grid_cells, write_vtk
from ...core.torus import Torus
from ...core.tracker import Stopped
from ...core.version import VERSION
from ...systems.magnetic.coils_file import is_magnetic, lines_of
from ...systems.three_body.mission.ephemeris import EphemerisRequest, model_ephemeris
from ...systems.three_body.mission.extrusion import Extrusion, can_extrude
from ...systems.three_body.mission.frames import UNIT_NOTES
from ...systems.three_body.sky.correction import Gaps
from ...systems.three_body.sky.report import SkyReport
from ...systems.three_body.sky.trajectory import sky_ephemeris
from .options import EPHEMERIDES, ExportOptions
from .sampling import SampledTorus, sample_torus
from .stellarator import surface_with_coils

FORMATS = {
    ".npz": "Torus file",
    ".json": "Fourier coefficients as JSON",
    ".mat": "Fourier coefficients for MATLAB",
    ".csv": "Sampled points",
    ".vtk": "Mesh for ParaView",
    ".oem": "CCSDS ephemeris",
    ".e": "STK ephemeris",
}
_ADVICE = {
    ".oem": "For GMAT, choose the time system UTC and the version 1.0, and a body as the centre.",
    ".e": "Dates are in UTC, as in STK. The centre must be a body.",
}


def advice(ending: str, options: ExportOptions) -> str:
    """What to know of an ephemeris before writing it."""
    if options.is_sky(ending):
        kind = "A ballistic trajectory near the torus in the real sky, with the bodies as points."
    elif ending in EPHEMERIDES:
        kind = "This ephemeris is the three-body model's, not the real sky's."
    else:
        return ""
    return f"{kind} States are in km and km/s. {_ADVICE.get(ending, '')}".strip()


def formats_for(torus: Torus) -> list[str]:
    """The endings that this torus can be written with."""
    return [ending for ending in FORMATS if ending not in EPHEMERIDES or can_extrude(torus)]


def format_of(path: PathLike) -> str:
    if (ending := Path(path).suffix.lower()) not in FORMATS:
        raise InputError(f"the ending of {path} names no format; choose from {', '.join(FORMATS)}")
    return ending


def export_torus(
    torus: Torus,
    path: PathLike,
    options: ExportOptions | None = None,
    *,
    progress: Callable[[Gaps], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> SkyReport | None:
    """Write `torus` to `path`, atomically, as .npz, .json, .mat, .csv, .vtk, .oem or .e.

    A trajectory in the real sky returns its report, and tells `progress` the gaps at each pass.
    Once `should_stop` returns true, nothing is written or returned.
    """
    ending, options = format_of(path), options or ExportOptions()
    check_writable(path)

    def checkpoint(gaps: Gaps | None = None) -> None:
        if gaps and progress:
            progress(gaps)
        if should_stop and should_stop():
            raise Stopped

    with suppress(Stopped):
        checkpoint()
        if ending not in EPHEMERIDES and not options.is_sky(ending):
            return _WRITERS[ending](torus, path, options)
        request, report = _request(options, ending), None
        if options.is_sky(ending):
            ephemeris, report = sky_ephemeris(
                torus, request, options.kernel, options.phase, checkpoint
            )
        else:
            ephemeris = model_ephemeris(torus, request)
        checkpoint()
        _write_ephemeris(torus, path, options, ephemeris)
        return report


def _metadata(torus: Torus, frame: str = "rotating", units: str = "model") -> dict[str, Any]:
    """The torus's own metadata, with the units of this export."""
    if is_magnetic(torus):
        return torus.metadata | {"units": "metres and tesla"}
    if not can_extrude(torus):
        is_imported = torus.metadata.get("system") is None
        return torus.metadata | {"units": "as imported" if is_imported else "dimensionless"}
    scales = Extrusion(torus).frame.scales
    sizes = {"length_km": scales.length_km, "time_s": scales.time_s}
    return torus.metadata | {"units": UNIT_NOTES[frame, units]} | sizes


def _provenance(torus: Torus, metadata: dict[str, Any]) -> list[str]:
    """The metadata as lines for a comment, the most telling first."""

    def pairs(values: dict[str, Any] | None) -> str:
        known = {name: value for name, value in (values or {}).items() if value is not None}
        return " ".join(f"{name}={json.dumps(value)}" for name, value in known.items()) or "none"

    sizes = {name: metadata.get(name) for name in ("length_km", "time_s")}
    return [
        f"system: {metadata.get('system') or 'imported samples'}",
        f"parameters: {pairs((metadata.get('parameters') or {}) | sizes)}",
        f"units: {metadata['units']}",
        f"residuals: {pairs(metadata.get('residuals'))}",
        f"rotation vector: {' '.join(map(repr, torus.rotation_vector.tolist()))}",
        f"period: {torus.period}",
        *([f"orbit: {pairs(metadata['orbit'])}"] if metadata.get("orbit") else []),
        f"written by Torusscope {VERSION}",
    ]


def _write_points(torus: Torus, path: PathLike, options: ExportOptions) -> None:
    sampled = sample_torus(torus, options)
    columns = sampled.labels | sampled.states
    comments = _provenance(torus, _metadata(torus, options.frame, options.units))
    write_csv(path, list(columns), np.column_stack(list(columns.values())), comments)


def _write_mesh(torus: Torus, path: PathLike, options: ExportOptions) -> None:
    metadata = _metadata(torus, options.frame, options.units)
    title = "; ".join(_provenance(torus, metadata))
    if is_magnetic(torus) and options.axes is None:
        mesh = surface_with_coils(lines_of(torus), torus, options.points)
        write_vtk(path, mesh.points, mesh.cells, mesh.point_data, title, metadata)
        return
    sampled = sample_torus(torus, options)
    if torus.dimension > 1:
        cells = grid_cells(sampled.shape, (2, 3), (True, True))
    elif options.anomalies > 1:
        cells = grid_cells(sampled.shape, (1, 2), (False, True))
    else:
        cells = grid_cells(sampled.shape, (2,), (True,))
    points = _mesh_points(sampled, options.axes)
    write_vtk(path, points, cells, sampled.labels | sampled.states, title, metadata)


def _mesh_points(sampled: SampledTorus, axes: str | None) -> Floats:
    points = sampled.embedding[:, :3]
    if axes is not None:
        columns, names = sampled.labels | sampled.states, [n.strip() for n in axes.split(",")]
        if not 2 <= len(names) <= 3 or not set(names) <= columns.keys():
            raise InputError(
                f"the axes are two or three of {', '.join(columns)}, not {shortened(axes)}"
            )
        points = np.column_stack([columns[name] for name in names])
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def _request(options: ExportOptions, ending: str) -> EphemerisRequest:
    time_system = options.time_system_of(ending)
    periapsis = options.periapsis_time and read_epoch("the periapsis time", options.periapsis_time)
    return EphemerisRequest(
        epoch=read_epoch("the epoch", options.epoch).moment(time_system),
        periapsis_time=periapsis.moment(time_system) if periapsis else None,
        span_days=options.span_days,
        step_s=options.step_s,
        theta=None if options.theta is None else finite_array("theta", options.theta),
        orientation=(options.node, options.inclination, options.periapsis_argument),
        centre=options.centre,
        centre_name=options.centre_name,
        reference_frame=options.reference_frame,
        time_system=time_system,
    )


def _write_ephemeris(
    torus: Torus, path: PathLike, options: ExportOptions, ephemeris: Ephemeris
) -> None:
    provenance = _provenance(torus, _metadata(torus) | {"units": "km and km/s"})
    ephemeris = replace(ephemeris, comments=(*ephemeris.comments, *provenance))
    if (ending := format_of(path)) == ".oem":
        write_oem(path, ephemeris, options.oem_version, options.time_system, options.object_name)
    else:
        {".e": write_stk, ".csv": write_table}[ending](path, ephemeris)


_WRITERS: dict[str, Callable[[Torus, PathLike, ExportOptions], None]] = {
    ".npz": lambda torus, path, _: torus.save(path),
    ".json": lambda torus, path, _: write_json(torus, path, _metadata(torus)),
    ".mat": lambda torus, path, _: write_matlab(torus, path, _metadata(torus)),
    ".csv": _write_points,
    ".vtk": _write_mesh,
}
