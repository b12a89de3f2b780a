"""The names in a survey folder, and its manifest. docs/formats.md describes them."""

import json
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.text import read_text
from ..files.versions import checked_version, decoding
from ..formats.tables.cells import as_text_cell

# With Newton's columns or a system's measures; other surveys are still written as version 1.
FORMAT_VERSION = 3
MANIFEST = "survey.json"
RESULTS = "results.csv"
TORI = "tori"
LOCK = ".lock"
MAX_SEEDS = 10_000_000
MAX_DIMENSION = 3

# Statuses beyond those of a search.
INVALID = "invalid"  # a seed that the system refuses
FAILED = "failed"  # an error or a crash
# How the message of a failed row begins when the machine may be at fault, and not the orbit.
WORKERS_DIED = "Every worker that took this orbit died."
OMEGA_COLUMNS = tuple(f"omega{axis + 1}" for axis in range(MAX_DIMENSION))
RESULT_COLUMNS = (
    *("index", "status", "dimension", "period", *OMEGA_COLUMNS, "validation", "kam", "seconds"),
    *("rre", "resonance_order", "n_modes", "trajectory_length", "end_time", "id"),
)
FREQUENCY = "frequency_"  # begins the column of each named one
VARIABLE_SETTINGS = ("amplitude_km", "rotation")  # those of Newton's method
_NEWTON_COLUMNS = ("orbit_period", "segment", "size_km", "doubling_days", "reached")

_MAX_MANIFEST_BYTES = 16 << 20
_MANIFEST_TYPES = {
    "system": str,
    "fingerprint": str | None,
    "parameters": dict,
    "coordinates": list,
    "settings": dict,
    "varied": str | None,
    "total": int,
}


def has_section(manifest: dict[str, Any]) -> bool:
    """Whether the first column after RESULT_COLUMNS names each row's section."""
    return manifest["settings"].get("section") is not None


def result_columns(manifest: dict[str, Any]) -> tuple[str, ...]:
    is_newton = manifest["settings"].get("method") == "newton"
    own = _NEWTON_COLUMNS if is_newton else ()
    section = ("section",) if has_section(manifest) else ()
    return (*RESULT_COLUMNS, *section, *own, *manifest.get("measures", ()))


def columns(manifest: dict[str, Any]) -> list[str]:
    """The header of the results: the verdict, the seed, any varied parameter, the message."""
    names = list(result_columns(manifest))
    varied = manifest["varied"]
    for name in map(as_text_cell, [*manifest["coordinates"], *([varied] if varied else [])]):
        names.append(f"seed_{name}" if name in (*names, "message") else name)
    return [*names, "message"]


def torus_path(folder: Path, index: int) -> Path:
    return folder / TORI / f"{index}.npz"


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    text = read_text(path, _MAX_MANIFEST_BYTES)
    try:
        manifest = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{path} is damaged: it is not valid JSON") from None
    with decoding(path, "survey", "of a survey"):
        version = manifest.get("format_version") if isinstance(manifest, dict) else None
        checked_version(version, FORMAT_VERSION)
    manifest.setdefault("fingerprint", manifest.get("definition"))  # its name in release 0.1.0
    for key, kind in _MANIFEST_TYPES.items():
        if key not in manifest or not isinstance(manifest[key], kind):
            raise InputError(f"{path} is damaged: its {key} is missing or malformed")
    names = [manifest["coordinates"], manifest.get("measures", [])]
    named = all(isinstance(each, list) and all(isinstance(n, str) for n in each) for each in names)
    if not named or not 0 < manifest["total"] <= MAX_SEEDS:
        raise InputError(f"{path} is damaged: its coordinates or total are malformed")
    return manifest
