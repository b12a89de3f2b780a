"""What an export says of the torus that it came from."""

import json
from typing import Any

from ...core.tori.torus import Torus
from ...core.version import VERSION
from ...systems.bodies.frames import UNIT_NOTES
from ...systems.mission.orbits.extrusion import Extrusion, can_extrude
from ...systems.user.coils_file import is_magnetic


def metadata_of(torus: Torus, frame: str = "rotating", units: str = "model") -> dict[str, Any]:
    """The torus's own metadata, with the units of this export."""
    if is_magnetic(torus):
        return torus.metadata | {"units": "metres and tesla"}
    if not can_extrude(torus):
        is_imported = torus.metadata.get("system") is None
        return torus.metadata | {"units": "as imported" if is_imported else "dimensionless"}
    scales = Extrusion(torus).frame.scales
    sizes = {"length_km": scales.length_km, "time_s": scales.time_s}
    note = UNIT_NOTES[frame, units]
    if "f" in (torus.metadata.get("coordinates") or ()):
        note += " (the primaries' true anomaly f is in radians)"
    if "t" in (torus.metadata.get("coordinates") or ()):
        note += " (the time t is in radians of the primaries' motion)"
    return torus.metadata | {"units": note} | sizes


def provenance(torus: Torus, metadata: dict[str, Any]) -> list[str]:
    """The metadata as lines for a comment, the most telling first."""

    def pairs(values: dict[str, Any] | None) -> str:
        known = {name: value for name, value in (values or {}).items() if value is not None}
        # Without quotes, which a CSV's comment cannot hold.
        texts = (f"{name}=" + json.dumps(value).strip('"') for name, value in known.items())
        return " ".join(texts) or "none"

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


def ephemeris_provenance(torus: Torus) -> list[str]:
    return provenance(torus, metadata_of(torus) | {"units": "km and km/s"})
