"""A torus's Fourier coefficients as JSON and as MATLAB variables."""

import json
import re
from typing import Any

import numpy as np

from ..torus import Torus
from .atomic import PathLike, atomic_file

FORMAT_VERSION = 1
_FORMULA = "h(island j, theta) = sum_m coefficients[j, m] exp(2 pi i wavenumbers[m] . theta)"


def write_json(torus: Torus, path: PathLike, metadata: dict[str, Any]) -> None:
    document = {
        "format_version": FORMAT_VERSION,
        "formula": _FORMULA,
        "metadata": metadata,
        "dimension": torus.dimension,
        "period": torus.period,
        "rotation_vector": torus.rotation_vector.tolist(),
        "wavenumbers": torus.wavenumbers.tolist(),
        "coefficients_real": torus.coefficients.real.tolist(),
        "coefficients_imag": torus.coefficients.imag.tolist(),
    }
    # One line a key keeps the small entries readable above the large ones.
    entries = [f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items()]
    with atomic_file(path) as stream:
        stream.write(("{\n" + ",\n".join(entries) + "\n}\n").encode())


def write_matlab(torus: Torus, path: PathLike, metadata: dict[str, Any]) -> None:
    from scipy.io import savemat

    variables = {
        "format_version": float(FORMAT_VERSION),
        "formula": _FORMULA,
        "rotation_vector": torus.rotation_vector,
        # MATLAB does not multiply integer matrices by real ones.
        "wavenumbers": torus.wavenumbers.astype(np.float64),
        "coefficients": torus.coefficients,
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
