"""A table from any file that may hold one: text, .npy, .npz or .mat, told apart by content."""

import math
import re
import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...arrays import Arrays
from ...errors import InputError, shortened
from ...files.archive import read_archive, read_array
from ...files.atomic import PathLike
from ...files.binary_kinds import refuse_binary
from ...files.text import read_head, read_text
from .complex_columns import part_names, real_columns
from .layouts import parse_any_layout
from .table import MAX_TABLE_BYTES, Table, check_size

_MATLAB_NUMBERS = ("double", "single", "int", "uint")
_MARKS = {".npy": rb"\x93NUMPY", ".npz": rb"PK\x03\x04", ".mat": rb"MATLAB \d\.\d MAT-file"}
_MARKS[".bsp"] = rb"DAF/SPK|NAIF/DAF"


def container_of(path: PathLike, head: bytes) -> str | None:
    """The usual ending of the kind of array file that begins with `head`; None for any other."""
    ending = Path(path).suffix.lower()
    if ending in (".xlsx", ".ods"):
        return None
    kinds = (kind for kind, mark in _MARKS.items() if ending == kind or re.match(mark, head))
    return next(kinds, None)


def read_table(
    path: PathLike,
    variable: str | None = None,
    width: int | None = None,
    wanted: str = "a table of numbers as text, .npy, .npz or .mat",
) -> Table:
    """`variable` picks one array of several. A file of another kind is told what is `wanted`.

    An array may lie either way: its columns are the axis of length `width` if there is only one
    such, and otherwise the shorter axis.
    """
    container = container_of(path, read_head(path, 32, MAX_TABLE_BYTES))
    if container == ".npy":
        arrays = {"": read_array(path, "a NumPy array")}
    elif container == ".npz":
        arrays = read_archive(path, "a NumPy archive", MAX_TABLE_BYTES)
    elif container == ".mat":
        arrays = _read_matlab(path)
    else:
        refuse_binary(path, wanted)
        if variable is not None:
            raise InputError(f"{path} is a text table, so it has no variable {shortened(variable)}")
        return parse_any_layout(read_text(path, MAX_TABLE_BYTES), str(path))
    if any({f"{x}wavenumbers", f"{x}coefficients"} <= arrays.keys() for x in ("", "station_")):
        raise InputError(f"{path} holds a torus, not a table of states")
    return _table_of(arrays, str(path), variable, width)


def _read_matlab(path: PathLike) -> Arrays:
    from scipy import io

    try:
        with warnings.catch_warnings(action="error"), Path(path).open("rb") as stream:
            parts, has_objects = _without_objects(stream)
            found = [
                (part, name, shape)
                for part in parts
                for name, shape, kind in io.whosmat(part)
                if kind.startswith(_MATLAB_NUMBERS)
            ]
            # The file may be compressed, so its own size says little.
            fits = sum(8 * math.prod(shape) for *_, shape in found) <= MAX_TABLE_BYTES
            loaded = {
                name: np.asarray(io.loadmat(part, variable_names=[name])[name])
                for part, name, _ in (found if fits else ())
            }
    except NotImplementedError:
        raise InputError(f"{path} is a MATLAB 7.3 file; save it with the option -v7") from None
    except Exception as error:  # scipy raises a dozen kinds on damaged bytes
        raise InputError(f"{path} is damaged or is not a MATLAB file: {shortened(error)}") from None
    if not fits:
        raise InputError(f"{path} is too large: the limit is {MAX_TABLE_BYTES >> 20} MiB")
    if has_objects and not loaded:
        raise InputError(
            f"{path} holds a MATLAB table or other object, which only MATLAB can read; save "
            "table2array of it, or write it as CSV with writetable"
        )
    return loaded


def _without_objects(stream: BinaryIO) -> tuple[list[BinaryIO], bool]:
    """Streams of the plain variables, and whether there are objects too, which scipy trips on."""
    from scipy.io import matlab

    if matlab.matfile_version(stream)[0] != 1:
        return [stream], False
    variables = matlab.varmats_from_mat(stream)
    # The variable with no name holds the bytes that MATLAB keeps its objects in.
    plain = [part for name, part in variables if name and not _is_object(part)]
    return plain, len(plain) < len(variables)


def _is_object(variable: BinaryIO) -> bool:
    """Its name would not tell: scipy gives an object's own from 1.18 on, and "None" before."""
    from scipy import io

    try:
        io.whosmat(variable)
    except TypeError:  # an object has no shape to list
        return True
    return False


def _table_of(arrays: Arrays, source: str, variable: str | None, width: int | None) -> Table:
    """One matrix with any vectors as long as it, such as its times; or else vectors alone."""
    if variable is not None and variable not in arrays:
        raise InputError(
            f"{source} has no variable {shortened(variable)}; it has {shortened(list(arrays))}"
        )
    usable: Arrays = {}
    for name, array in arrays.items():
        parts = {key: array[key] for key in array.dtype.names or ()} or {name: array}
        for key, part in parts.items():
            is_complex = part.dtype.kind == "c" and variable in (None, name) and part.size > 1
            if is_complex and width is not None:
                raise InputError(f"{source} holds complex numbers, and a state is real")
            is_real = part.dtype.kind in "fiu" and part.size > 1
            if (is_real or is_complex) and part.squeeze().ndim <= 2:
                usable[key] = part.squeeze()
    matrices = [name for name, array in usable.items() if array.ndim == 2]
    if variable is None and len(matrices) > 1:
        raise InputError(
            f"{source} holds several tables, {shortened(matrices)}; name the variable to read"
        )
    if not usable or (variable is not None and variable not in usable):
        raise InputError(f"{source} holds no table: a one- or two-dimensional array of numbers")

    chosen = variable or (matrices[0] if matrices else max(usable, key=lambda n: usable[n].size))
    main = usable[chosen]
    if main.ndim == 1 and len(usable) == 1 and len(main) == width:
        main = main[None]
    elif main.ndim == 1:
        main = main[:, None]
    elif main.shape[1] != width and (len(main) == width or len(main) < main.shape[1]):
        main = main.T
    is_vector = main.shape[1] == 1
    blocks = []
    names = []
    for name, array in usable.items():
        if name == chosen:
            block = main
        elif array.shape == (len(main),) and not (variable and is_vector):
            block = array[:, None]
        else:
            continue
        own = [name] if block.shape[1] == 1 else [""] * block.shape[1]
        names += part_names(own) if np.iscomplexobj(block) else own
        blocks.append(real_columns(block))
    check_size(source, len(main), len(names))
    return Table(source, np.hstack(blocks, dtype=np.float64), tuple(names) if any(names) else None)
