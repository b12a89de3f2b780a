"""The arrays of a torus file, and their checks. docs/formats.md describes the layout."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Arrays, Complexes, Floats, Integers
from ..files.versions import checked_version, decoding
from ..observable import Observable
from .fourier_series import FourierSeries
from .representation import Representation
from .stations import MAX_PERIOD, Stations

FORMAT_VERSION = 2  # which has stations; a torus without them is still written as version 1
MAX_BYTES = 1 << 30
MAX_WAVENUMBER = 1_000_000
_METADATA_KINDS = {
    **dict.fromkeys(("system", "fingerprint", "coils_file"), str),
    **dict.fromkeys(("start", "coordinates"), list),
    **dict.fromkeys(("parameters", "observable", "residuals", "settings"), dict),
    **dict.fromkeys(("stability", "orbit", "measures", "frequencies"), dict),
}

TorusFields = tuple[Floats, Integers, Complexes, dict[str, Any], Stations | None]


def encode(
    rotation_vector: Floats, held: Representation, outline: FourierSeries, metadata: dict[str, Any]
) -> Arrays:
    """The `outline` is stored too, unless it is what the torus is `held` as."""
    arrays = held.arrays()
    if held.format_version != outline.format_version:
        arrays |= {f"outline_{name}": array for name, array in outline.arrays().items()}
    return {
        "format_version": np.array(held.format_version),
        "rotation_vector": rotation_vector,
        **arrays,
        "metadata": np.array(json.dumps(metadata, allow_nan=False)),
    }


def decode(arrays: Mapping[str, NDArray[Any]], source: str) -> TorusFields:
    """The fields held in `arrays`, or an InputError that names `source` and the damage."""
    with decoding(source, "torus", "a torus file"):
        version = checked_version(_array(arrays, "format_version", "iu", 0).item(), FORMAT_VERSION)
        return _fields(arrays, has_stations=version == 2)


def _fields(arrays: Mapping[str, NDArray[Any]], has_stations: bool) -> TorusFields:
    prefix = "outline_" if has_stations else ""
    rotation_vector = _array(arrays, "rotation_vector", "f", 1).astype(np.float64)
    wavenumbers = _array(arrays, prefix + "wavenumbers", "iu", 2).astype(np.int64)
    coefficients = _array(arrays, prefix + "coefficients", "fc", 3).astype(np.complex128)
    if not 1 <= len(rotation_vector) <= 3:
        raise ValueError("rotation_vector must have 1 to 3 entries")
    if wavenumbers.shape != (coefficients.shape[1], len(rotation_vector)) or not coefficients.size:
        raise ValueError("the shapes of its arrays disagree")
    if not (np.isfinite(rotation_vector).all() and np.isfinite(coefficients).all()):
        raise ValueError("it holds values that are not finite")
    if wavenumbers.max() > MAX_WAVENUMBER or wavenumbers.min() < -MAX_WAVENUMBER:
        raise ValueError(f"a wavenumber exceeds {MAX_WAVENUMBER}")
    metadata = _metadata(str(_array(arrays, "metadata", "U", 0)), coefficients.shape[2])
    stations = _stations(arrays, len(rotation_vector), coefficients) if has_stations else None
    return rotation_vector, wavenumbers, coefficients, metadata, stations


def _stations(arrays: Mapping[str, NDArray[Any]], dimension: int, outline: Complexes) -> Stations:
    period = float(_array(arrays, "orbit_period", "f", 0))
    times, turns = (_array(arrays, f"station_{name}", "f", 1) for name in ("times", "rotation"))
    numbers = _array(arrays, "station_wavenumbers", "iu", 2)
    terms = _array(arrays, "station_coefficients", "fc", 3).astype(np.complex128)
    basis = _array(arrays, "angle_basis", "iu", 2).astype(np.int64)
    forcing_angles = len(turns) - (dimension - 1)
    shapes = (terms.shape, numbers.shape[1], basis.shape, len(outline))
    expected = ((len(times), len(numbers), outline.shape[2]), len(turns), (dimension,) * 2, 1)
    if shapes != expected or dimension > 2 or forcing_angles not in (0, 1) or not terms.size:
        raise ValueError("the shapes of its patch points' arrays disagree")
    if not (np.isfinite(turns).all() and np.isfinite(terms).all()):
        raise ValueError("it holds values that are not finite")
    if not (times[0] == 0 and (np.diff(times, append=period) > 0).all() and period <= MAX_PERIOD):
        raise ValueError("its patch points' times do not rise from 0 to its period")
    if np.abs(numbers).max(initial=0) > MAX_WAVENUMBER or round(abs(np.linalg.det(basis))) != 1:
        raise ValueError("its patch points' wavenumbers or its angles are out of range")
    angles = np.flatnonzero([forcing_angles, dimension > 1])
    rotation = np.zeros(2)
    wavenumbers = np.zeros((len(numbers), 2), dtype=np.int64)
    rotation[angles] = turns
    wavenumbers[:, angles] = numbers
    return Stations(period, times.astype(np.float64), rotation, wavenumbers, terms, basis)


def _array(arrays: Mapping[str, NDArray[Any]], name: str, kinds: str, rank: int) -> NDArray[Any]:
    if name not in arrays:
        raise ValueError(f"it has no {name}")
    if arrays[name].dtype.kind not in kinds or arrays[name].ndim != rank:
        raise ValueError(f"{name} has the wrong type or shape")
    return arrays[name]


def _metadata(text: str, observed_size: int) -> dict[str, Any]:
    def refuse(constant: str) -> None:
        raise ValueError(constant)

    try:
        metadata = json.loads(text, parse_constant=refuse)
    except (ValueError, RecursionError):
        raise ValueError("metadata is not valid JSON") from None
    if not isinstance(metadata, dict):
        raise ValueError("metadata is not a JSON object")
    for key, kind in _METADATA_KINDS.items():
        if not isinstance(metadata.get(key), kind | None):
            raise ValueError(f"metadata has a malformed {key}")
    if metadata.get("observable"):
        try:
            size = Observable.from_dict(metadata["observable"]).size
        except (KeyError, TypeError, ValueError, OverflowError):
            raise ValueError("metadata has a malformed observable") from None
        if size != observed_size:
            raise ValueError("its observable does not match its coefficients")
    return metadata
