"""Writing a torus in the format that a file's ending names. docs/exports.md gives each."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError, shortened
from ....core.files.atomic import PathLike
from ....core.formats.coefficients import write_json, write_matlab
from ....core.formats.tables.csv_file import write_csv
from ....core.formats.vtk import grid_cells, write_vtk
from ....core.numerics.blas import one_blas_thread
from ....core.results.tracker import Stopped
from ....core.tori.torus import Torus
from ....systems.mission.correction.gaps import Gaps
from ....systems.mission.ephemerides.of_torus import model_ephemeris
from ....systems.mission.orbits.extrusion import Extrusion, can_extrude
from ....systems.mission.reports.report import SkyReport
from ....systems.mission.sky.forces import FULL
from ....systems.mission.sky.pairs import has_sky
from ....systems.user.coils_file import is_magnetic, lines_of
from ..options import EPHEMERIDES, FLIGHT, ExportOptions
from ..provenance import ephemeris_provenance, metadata_of, provenance
from ..request import FlightRequest, ending_of
from .ephemerides import check_target, write_ephemeris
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
    ".bsp": "SPICE kernel",
    FLIGHT: "Flight in the ephemeris model",
}
_ADVICE = {
    ".oem": "For GMAT, choose the time system UTC and the version 1.0, and a body as the centre.",
    ".e": "Dates are in UTC, as in STK. The centre must be a body.",
}


def advice(ending: str, options: ExportOptions) -> str:
    """What to know of an ephemeris before writing it."""
    if options.is_sky(ending):
        forces = "under the full forces" if options.model == FULL else "with the bodies as points"
        kind = f"A ballistic trajectory near the torus in the ephemeris model, {forces}."
    elif ending in EPHEMERIDES:
        kind = "These states are the three-body model's, not an ephemeris model's."
    else:
        return ""
    return f"{kind} States are in km and km/s. {_ADVICE.get(ending, '')}".strip()


def formats_for(torus: Torus) -> list[str]:
    """The endings that this torus can be written with."""
    left_out = [*EPHEMERIDES, FLIGHT]
    if can_extrude(torus):
        left_out = [] if has_sky(Extrusion(torus).frame.mu) else [FLIGHT]
    return [ending for ending in FORMATS if ending not in left_out]


def format_of(path: PathLike) -> str:
    if (ending := ending_of(path)) not in FORMATS:
        raise InputError(f"the ending of {path} names no format; choose from {', '.join(FORMATS)}")
    return ending


@one_blas_thread()
def export_torus(
    torus: Torus,
    path: PathLike,
    options: ExportOptions | None = None,
    *,
    progress: Callable[[Gaps], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> SkyReport | None:
    """Write a torus, atomically, in the format that the file's ending names.

    Parameters
    ----------
    torus : Torus
    path : path
        It ends in .npz, .json, .mat, .csv, .vtk, .oem, .e, .bsp or .flight.
    options : ExportOptions, optional
    progress : callable, optional
        In the ephemeris model, it is called with the gaps that are left after each pass.
    should_stop : callable, optional
        Once it returns True, nothing is written or returned.

    Returns
    -------
    report or None
        In the ephemeris model, what `flight_report` gives.

    Examples
    --------
    >>> preset = ts.load_preset("trojan")
    >>> torus = ts.find_torus(preset.system, preset.state).torus
    >>> ts.export_torus(torus, "trojan.csv", ts.ExportOptions(points=16, units="km"))
    """
    ending = format_of(path)
    options = options or ExportOptions()
    request = FlightRequest.of(options, ending)
    check_target(path, request.forces)
    is_sky = ending == FLIGHT or options.is_sky(ending)  # a torus's own model needs no flight

    def checkpoint(gaps: Gaps | None = None) -> None:
        if gaps and progress:
            progress(gaps)
        if should_stop and should_stop():
            raise Stopped

    with suppress(Stopped):
        checkpoint()
        if is_sky:
            from ..fly import torus_flight  # slow to import
            from .flight import write_flight

            near = torus_flight(torus, request, checkpoint, lambda _: checkpoint())
            return write_flight(near.flight, path, request, near, checkpoint)
        if ending not in EPHEMERIDES:
            return _WRITERS[ending](torus, path, options)
        start = request.start
        if start.freeze:
            from ..design import frozen_torus  # slow to import

            torus = frozen_torus(torus, start.theta, should_stop)
            start = replace(start, theta=None)
        ephemeris = model_ephemeris(torus, start, request.span, request.records, request.placement)
        checkpoint()
        comments = (*ephemeris.comments, *ephemeris_provenance(torus))
        ephemeris = replace(ephemeris, comments=comments)
        return write_ephemeris(path, ephemeris, request.records, request.span.clock)


def _write_points(torus: Torus, path: PathLike, options: ExportOptions) -> None:
    sampled = sample_torus(torus, options)
    columns = sampled.labels | sampled.states
    comments = provenance(torus, metadata_of(torus, options.frame, options.units))
    write_csv(path, list(columns), np.column_stack(list(columns.values())), comments)


def _write_mesh(torus: Torus, path: PathLike, options: ExportOptions) -> None:
    metadata = metadata_of(torus, options.frame, options.units)
    title = "; ".join(provenance(torus, metadata))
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
        columns = sampled.labels | sampled.states
        names = [n.strip() for n in axes.split(",")]
        if not 2 <= len(names) <= 3 or not set(names) <= columns.keys():
            raise InputError(
                f"the axes are two or three of {', '.join(columns)}, not {shortened(axes)}"
            )
        points = np.column_stack([columns[name] for name in names])
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


_WRITERS: dict[str, Callable[[Torus, PathLike, ExportOptions], None]] = {
    ".npz": lambda torus, path, _: torus.save(path),
    ".json": lambda torus, path, _: write_json(torus, path, metadata_of(torus)),
    ".mat": lambda torus, path, _: write_matlab(torus, path, metadata_of(torus)),
    ".csv": _write_points,
    ".vtk": _write_mesh,
}
