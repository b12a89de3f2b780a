"""A torus's Fourier coefficients as JSON and as MATLAB variables."""

import json
import re
from typing import Any

import numpy as np

from ..files.atomic import PathLike, atomic_file
from ..tori.torus import Torus


def write_json(torus: Torus, path: PathLike, metadata: dict[str, Any]) -> None:
    held = torus.representation
    document = {
        "format_version": held.format_version,
        "formula": held.formula,
        "metadata": metadata,
        "dimension": torus.dimension,
        "period": torus.period,
        "rotation_vector": torus.rotation_vector.tolist(),
    }
    for name, array in held.arrays().items():
        parts = (
            {"_real": np.real(array), "_imag": np.imag(array)}
            if np.iscomplexobj(array)
            else {"": array}
        )
        document |= {name + suffix: part.tolist() for suffix, part in parts.items()}
    # One line a key keeps the small entries readable above the large ones.
    entries = [f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items()]
    with atomic_file(path) as stream:
        stream.write(("{\n" + ",\n".join(entries) + "\n}\n").encode())


def write_matlab(torus: Torus, path: PathLike, metadata: dict[str, Any]) -> None:
    from scipy.io import savemat

    held = torus.representation
    variables = {
        "format_version": float(held.format_version),
        "formula": held.formula,
        "rotation_vector": torus.rotation_vector,
        # MATLAB does not multiply integer matrices by real ones.
        **{name: 1.0 * array for name, array in held.arrays().items()},
        "metadata": json.dumps(metadata),
        "system": metadata.get("system") or "",
        "units": metadata["units"],
        "parameters": _struct(metadata.get("parameters") or {}),
        "residuals": _struct(metadata.get("residuals") or {}),
    }
    with atomic_file(path) as stream:
        savemat(stream, variables, do_compression=True, long_field_names=True)


def _struct(values: dict[str, Any]) -> dict[str, Any]:
    """The numeric entries whose names MATLAB allows; the JSON metadata has them all."""
    return {
        name: value
        for name, value in numeric_entries(values).items()
        if re.fullmatch(r"[A-Za-z]\w{0,60}", name, re.ASCII)
    }


def numeric_entries(values: dict[str, Any]) -> dict[str, Any]:
    """The entries that are a number or a list of numbers, as arrays."""
    lists = {name: value if isinstance(value, list) else [value] for name, value in values.items()}
    return {
        name: np.array(items, dtype=np.float64)
        for name, items in lists.items()
        if items and all(isinstance(item, int | float) for item in items)
    }
