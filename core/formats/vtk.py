"""Writing a mesh in VTK's legacy format, which ParaView opens."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Integers
from ..files.atomic import PathLike, atomic_file
from .coefficients import numeric_entries

_CELL_TYPES = {2: 3, 4: 9}  # a line and a quadrilateral, by their corners
_TYPE_NAMES = {">f8": "double", "|u1": "unsigned_char"}
_MAX_TITLE = 255
_MAX_NAME_BYTES = 80
# What cannot be in a word, and the first letter of a name that VTK would take for a keyword.
_UNSAFE = re.compile(rb"[^\w.]|^(?=metadata|null_array).", re.IGNORECASE)


def grid_cells(shape: Sequence[int], axes: Sequence[int], closed: Sequence[bool]) -> Integers:
    """Lines along one of the grid's `axes`, or quadrilaterals across two, as point numbers."""
    points = np.arange(np.prod(shape)).reshape(shape)
    shifts = [(0,), (1,)] if len(axes) == 1 else [(0, 0), (1, 0), (1, 1), (0, 1)]
    corners = np.stack([np.roll(points, np.negative(s), tuple(axes)) for s in shifts], axis=-1)
    for axis, is_closed in zip(axes, closed, strict=True):
        if not is_closed:
            corners = np.delete(corners, -1, axis)
    return corners.reshape(-1, len(shifts))


def write_vtk(
    path: PathLike,
    points: Floats,
    cells: Integers | list[Integers],
    point_data: Mapping[str, Floats],
    title: str,
    metadata: dict[str, Any],
) -> None:
    """Parameters and residuals become field data, as does all of `metadata` as bytes of JSON.

    A list of `cells` mixes lines and quadrilaterals.
    """
    fields = {
        f"{group}_{name}": values.astype(">f8")
        for group in ("parameters", "residuals")
        for name, values in numeric_entries(metadata.get(group) or {}).items()
    }
    fields["metadata_json"] = np.frombuffer(json.dumps(metadata).encode(), dtype=np.uint8)
    groups = cells if isinstance(cells, list) else [cells]
    heading = re.sub(r"[^ -~]", "?", title)[:_MAX_TITLE]
    with atomic_file(path) as stream:
        stream.write(f"# vtk DataFile Version 4.2\n{heading}\nBINARY\n".encode())
        stream.write(b"DATASET UNSTRUCTURED_GRID\n")
        _write_fields(stream, fields)
        _write_block(stream, f"POINTS {len(points)} double", points.astype(">f8"))
        counted = np.concatenate([np.insert(g, 0, g.shape[1], axis=1).ravel() for g in groups])
        kinds = np.concatenate([np.full(len(g), _CELL_TYPES[g.shape[1]]) for g in groups])
        _write_block(stream, f"CELLS {len(kinds)} {counted.size}", counted.astype(">i4"))
        _write_block(stream, f"CELL_TYPES {len(kinds)}", kinds.astype(">i4"))
        stream.write(f"POINT_DATA {len(points)}\n".encode())
        _write_fields(stream, {name: values.astype(">f8") for name, values in point_data.items()})


def _write_fields(stream: BinaryIO, fields: Mapping[str, NDArray[Any]]) -> None:
    stream.write(f"FIELD FieldData {len(fields)}\n".encode())
    for number, (name, values) in enumerate(fields.items(), 1):
        text = name.encode(errors="replace")
        if len(text) > _MAX_NAME_BYTES:  # the number keeps shortened names apart
            text = f"{text[:_MAX_NAME_BYTES].decode(errors='ignore')}.{number}".encode()
        # VTK reads %XX in a name as that byte, which lets any name be one word.
        word = _UNSAFE.sub(lambda found: b"%%%02X" % found[0][0], text)
        kind = _TYPE_NAMES[values.dtype.str]
        _write_block(stream, f"{word.decode()} 1 {len(values)} {kind}", values)


def _write_block(stream: BinaryIO, heading: str, values: NDArray[Any]) -> None:
    stream.write(heading.encode() + b"\n" + values.tobytes() + b"\n")
