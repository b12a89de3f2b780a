"""The curves and the family in a project file."""

from dataclasses import fields
from typing import Any

import numpy as np

from ...core.arrays import Arrays
from ...core.errors import finite_array, finite_number, whole_number
from ...core.results.settings import Settings
from ...systems.bodies.scales import mass_ratio, scales_for
from ...systems.mission.catalogues.catalogue import Catalogue
from ..drawing.curve import Curve
from .family import ASSESSED, MARKS, MEASURES, ChartedMember, FamilyChoice

_NUMBERS = ("period", "jacobi", "stability", "periapsis")


def curve_arrays(curve: Curve) -> Arrays:
    times = {} if curve.times is None else {"times": curve.times}
    return {"states": curve.states, "breaks": curve.breaks} | times


def checked_curve(name: str, arrays: Arrays, size: int) -> Curve:
    """`size` is that of the map's states."""
    states = finite_array("a curve", arrays["states"])
    breaks = arrays["breaks"]
    if breaks.dtype.kind not in "iu":
        raise ValueError("a curve's breaks are not whole numbers")
    times = finite_array("a curve's times", arrays["times"]) if "times" in arrays else None
    is_whole = states.shape[1:] == (size,) if times is None else times.shape == states.shape[:1]
    is_wide = states.ndim == 2 and states.shape[1] >= min(size, 3)
    if not (is_whole and is_wide and len(states) and breaks.ndim == 1):
        raise ValueError("a curve has the wrong shape")
    if (np.diff(breaks, prepend=0, append=len(states)) <= 0).any():
        raise ValueError("a curve has an empty piece")
    return Curve(str(name), states, times, breaks.astype(np.int64))


def encode_family(choice: FamilyChoice) -> tuple[dict[str, Any], Arrays]:
    entry = {field.name: getattr(choice, field.name) for field in fields(choice)}
    entry["catalogue"] = vars(choice.catalogue) | {
        "rows": [
            {key: getattr(member, key) for key in ("id", *_NUMBERS, "mark", "label")}
            | {"state": member.state.tolist(), "has_path": member.path is not None}
            for member in choice.members
        ]
    }
    paths = [member.path for member in choice.members if member.path]
    if not paths:
        return entry, {}
    times = [path.times for path in paths if path.times is not None]
    return entry, curve_arrays(Curve.of_pieces("", [path.states for path in paths], times))


def decode_family(entry: dict[str, Any], arrays: Arrays) -> FamilyChoice:
    stored = entry["catalogue"]
    paths = []
    if arrays:
        whole = checked_curve("", arrays, 3)
        times = np.split(arrays["times"], whole.breaks)
        pieces = zip(np.split(whole.states[:, [0, 1, 2]], whole.breaks), times, strict=True)
        paths = [Curve.of_pieces("", [states], [own]) for states, own in pieces][::-1]
    rows = tuple(_member(row, paths.pop() if row["has_path"] else None) for row in stored["rows"])
    mu = mass_ratio(stored["mu"])
    implied = stored["implied"] or None
    catalogue = Catalogue(
        str(stored["title"]),
        mu,
        scales_for(mu, **stored["sizes"]).given,
        rows,
        implied and (finite_number("mu", implied[0]), finite_number("mu", implied[1])),
        tuple(map(str, stored["notes"])),
    )
    across, up = entry["axes"]
    size = {key: entry[key] for key in ("amplitude_km", "mode")}
    if not {across, up} <= {*MEASURES, *ASSESSED}:
        raise ValueError("the family's plot has unknown axes")
    asked = Settings(orbit_period=entry["period"], **size)
    return FamilyChoice(
        str(entry["name"]),
        catalogue,
        bool(entry["knows_mu"]),
        whole_number("the family's member", entry["index"], 0, len(rows) - 1),
        asked.orbit_period,
        finite_number("e", entry["e"]),
        asked.amplitude_km,
        asked.mode,
        tuple(finite_number("the offset", value) for value in entry["offset"]),
        (across, up),
    )


def _member(row: dict[str, Any], path: Curve | None) -> ChartedMember:
    if row["mark"] not in ("", *MARKS):
        raise ValueError("a member of the family has an unknown mark")
    numbers: dict[str, Any] = {
        key: None if row[key] is None else finite_number(key, row[key]) for key in _NUMBERS
    }
    return ChartedMember(
        id=whole_number("a member's id", row["id"], -(1 << 63), 1 << 63),
        state=finite_array("a member's state", row["state"]).reshape(6),
        path=path,
        mark=row["mark"],
        label=str(row["label"]),
        **numbers,
    )
