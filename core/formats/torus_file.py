"""The arrays of a torus file, and their checks. docs/formats.md describes the layout."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, Floats, Integers
from ..errors import InputError
from ..observable import Observable

FORMAT_VERSION = 1
MAX_BYTES = 1 << 30
MAX_WAVENUMBER = 1_000_000

TorusFields = tuple[Floats, Integers, Complexes, dict[str, Any]]


def encode(fields: TorusFields) -> dict[str, NDArray[Any]]:
    rotation_vector, wavenumbers, coefficients, metadata = fields
    return {
        "format_version": np.array(FORMAT_VERSION),
        "rotation_vector": rotation_vector,
        "wavenumbers": wavenumbers,
        "coefficients": coefficients,
        "metadata": np.array(json.dumps(metadata, allow_nan=False)),
    }


def decode(arrays: Mapping[str, NDArray[Any]], source: str) -> TorusFields:
    """The fields held in `arrays`, or an InputError that names `source` and the damage."""
    try:
        version = int(_array(arrays, "format_version", "iu", 0))
        if version < 1:
            raise ValueError(f"there is no format version {version}")
        if version <= FORMAT_VERSION:
            return _fields(arrays)
    except ValueError as error:
        raise InputError(f"{source} is damaged or is not a torus file: {error}") from None
    raise InputError(
        f"{source} has torus format version {version}, newer than the {FORMAT_VERSION} "
        "that this release reads; upgrade Torusscope"
    )


def _fields(arrays: Mapping[str, NDArray[Any]]) -> TorusFields:
    rotation_vector = _array(arrays, "rotation_vector", "f", 1).astype(np.float64)
    wavenumbers = _array(arrays, "wavenumbers", "iu", 2).astype(np.int64)
    coefficients = _array(arrays, "coefficients", "fc", 3).astype(np.complex128)
    if not 1 <= len(rotation_vector) <= 3:
        raise ValueError("rotation_vector must have 1 to 3 entries")
    if wavenumbers.shape != (coefficients.shape[1], len(rotation_vector)) or not coefficients.size:
        raise ValueError("the shapes of its arrays disagree")
    if not (np.isfinite(rotation_vector).all() and np.isfinite(coefficients).all()):
        raise ValueError("it holds values that are not finite")
    if wavenumbers.max() > MAX_WAVENUMBER or wavenumbers.min() < -MAX_WAVENUMBER:
        raise ValueError(f"a wavenumber exceeds {MAX_WAVENUMBER}")
    metadata = _metadata(str(_array(arrays, "metadata", "U", 0)), coefficients.shape[2])
    return rotation_vector, wavenumbers, coefficients, metadata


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
    expected = {"system": str, "fingerprint": str, "start": list, "coordinates": list}
    expected |= dict.fromkeys(("parameters", "observable", "residuals", "settings"), dict)
    for key, kind in expected.items():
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
