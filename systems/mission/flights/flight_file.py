"""The arrays of a flight file. docs/formats.md describes them."""

import json
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Arrays, Floats
from ....core.errors import finite_array, finite_number, whole_number
from ....core.files.versions import checked_version, decoding
from ....core.formats.gravity_field import MAX_DEGREE, GravityField
from ....core.newton.open_arcs import Arcs
from ....core.version import VERSION
from ...base import BaseSystem
from ...bodies.frames import frame_of
from ...bodies.primaries import PRIMARIES
from ...registry import make_system
from ..sky.flow import SkyFlow
from ..sky.forces import GM, Force, Harmonics, PointMasses, RadiationPressure
from ..sky.frame import SkyFrame
from ..sky.pairs import pair_with
from ..sky.table import NEAR_BODIES, BodyTable, read_table
from ..sky.table_kernel import TERMS

ENDING = ".flight"
FORMAT_VERSION = 1
MAX_BYTES = 1 << 30

Parts = tuple[Arcs, BaseSystem | None, tuple[int, ...], tuple[str, ...]]


def encode(
    arcs: Arcs, system: BaseSystem | None, kicks: tuple[int, ...], notes: tuple[str, ...]
) -> Arrays:
    entry: dict[str, Any] = {"written_by": VERSION, "notes": notes, "kicks": kicks}
    arrays = {
        "format_version": np.array(FORMAT_VERSION),
        "times": arcs.times,
        "states": arcs.states,
    }
    if isinstance(flow := arcs.flow, SkyFlow):
        entry["sky"] = _encode_sky(flow, arrays)
    elif system is not None:
        entry |= {"system": system.name, "parameters": system.parameters}
    return arrays | {"flight": np.array(json.dumps(entry, allow_nan=False))}


def decode(arrays: Mapping[str, NDArray[Any]], source: str) -> Parts:
    with decoding(source, "flight", "a flight"):
        checked_version(arrays["format_version"].item(), FORMAT_VERSION)
        return _decode(json.loads(arrays["flight"].item()), arrays)


def _encode_sky(flow: SkyFlow, arrays: Arrays) -> dict[str, Any]:
    table = flow.frame.table
    forces = []
    arrays["edges"] = table.edges
    if table.is_users:  # so that the file opens without that kernel
        arrays["body_terms"] = table.terms
    for force in flow.forces:
        if isinstance(force, Harmonics):
            field = force.field
            arrays[f"field_{force.body}"] = field.coefficients
            sizes = {"name": field.name, "gm": field.gm, "radius": field.radius}
            forces.append({"kind": "harmonics", "body": force.body} | sizes)
        elif isinstance(force, RadiationPressure):
            forces.append({"kind": "radiation", "area_to_mass": force.area_to_mass})
    return {
        "epoch": table.epoch.isoformat(),
        "kernel": table.kernel_name,
        "pair": flow.frame.pair.primaries.name,
        "bodies": table.bodies,
        "origin": table.origin,
        "forces": forces,
    }


def checked_nodes(stored_times: NDArray[Any], stored_states: NDArray[Any]) -> tuple[Floats, Floats]:
    """For use while `decoding`."""
    times = finite_array("its times", stored_times)
    states = finite_array("its states", stored_states)
    if times.ndim != 1 or states.shape != (len(times), 6) or not (np.diff(times) >= 0).all():
        raise ValueError("its states do not match its times, or those do not rise")
    if not times[0] < times[-1]:
        raise ValueError("it has no length")
    return times, states


def _decode(entry: dict[str, Any], arrays: Mapping[str, NDArray[Any]]) -> Parts:
    times, states = checked_nodes(arrays["times"], arrays["states"])
    if "sky" in entry:
        system = None
        flow = _decode_sky(entry["sky"], arrays)
        edges = flow.frame.table.edges
        if times[0] < edges[0] - 1 or times[-1] > edges[-1] + 1:
            raise ValueError("it runs past its table of the bodies")
    else:
        system = make_system(entry["system"], **entry["parameters"])
        section = system.section
        frame = frame_of(system)
        if section is None or frame is None or not frame.has_units:
            raise ValueError("its system has no bodies in km")
        flow = section.flow
    kicks = tuple(whole_number("a kick", kick, 0, len(times)) for kick in entry["kicks"])
    return Arcs(flow, times, states), system, kicks, tuple(map(str, entry["notes"]))


def _decode_sky(entry: dict[str, Any], arrays: Mapping[str, NDArray[Any]]) -> SkyFlow:
    epoch = datetime.fromisoformat(entry["epoch"])
    bodies = tuple(entry["bodies"])
    origin = entry["origin"]
    edges = finite_array("its table's edges", arrays["edges"])
    if bodies[:3] != NEAR_BODIES or origin not in NEAR_BODIES or not GM.keys() >= set(bodies):
        raise ValueError("its bodies are unknown")
    if epoch.tzinfo or edges.ndim != 1 or len(edges) < 2 or not (np.diff(edges) > 0).all():
        raise ValueError("its dates are malformed")
    if "body_terms" in arrays:
        terms = finite_array("its table of the bodies", arrays["body_terms"])
        if terms.shape != (len(edges) - 1, len(bodies), 3, TERMS):
            raise ValueError("its table of the bodies has the wrong shape")
        table = BodyTable(str(entry["kernel"]), epoch, bodies, origin, edges, terms, is_users=True)
    else:
        table = read_table(None, epoch, bodies, origin, (edges[0], edges[-1]), 0.0)
    forces = [PointMasses(bodies), *(_decode_force(each, arrays) for each in entry["forces"])]
    return SkyFlow(SkyFrame(table, pair_with(PRIMARIES[entry["pair"]].mu)), tuple(forces))


def _decode_force(entry: dict[str, Any], arrays: Mapping[str, NDArray[Any]]) -> Force:
    if entry["kind"] == "radiation":
        return RadiationPressure(finite_number("its area to mass", entry["area_to_mass"]))
    if entry["kind"] != "harmonics" or entry["body"] not in ("Earth", "Moon"):
        raise ValueError("a force is unknown")
    terms = arrays[f"field_{entry['body']}"].astype(np.complex128)
    degree = whole_number("a field's degree", len(terms) - 1, 2, MAX_DEGREE)
    gm, radius = (finite_number(f"a field's {key}", entry[key]) for key in ("gm", "radius"))
    if terms.shape != (degree + 1,) * 2 or not np.isfinite(terms).all() or min(gm, radius) <= 0:
        raise ValueError("a gravity field is malformed")
    return Harmonics(entry["body"], GravityField(str(entry["name"]), gm, radius, np.tril(terms)))
