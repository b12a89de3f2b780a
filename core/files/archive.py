"""Reading .npy files and .npz archives of plain arrays, with no unpickling and a bound on size."""

import math
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Arrays
from ..errors import InputError
from .atomic import PathLike

# What zipfile and numpy raise on damaged bytes.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    OverflowError,
    RuntimeError,
    SyntaxError,
    TokenError,
    TypeError,
    ValueError,
)


def read_archive(path: PathLike, kind: str, max_bytes: int) -> Arrays:
    """Every array in the archive. `kind` names the file in messages, as in "a torus file"."""
    arrays = {}
    with _reporting_damage(path, kind), zipfile.ZipFile(path) as archive:
        members = [m for m in archive.infolist() if m.filename.endswith(".npy")]
        if sum(member.file_size for member in members) > max_bytes:
            raise InputError(f"{path} is too large: {kind} holds at most {max_bytes >> 20} MiB")
        for member in members:
            with archive.open(member) as stream:
                arrays[member.filename.removesuffix(".npy")] = _read_npy(stream, member.file_size)
    return arrays


def read_array(path: PathLike, kind: str) -> NDArray[Any]:
    """The array in a .npy file."""
    with _reporting_damage(path, kind), Path(path).open("rb") as stream:
        return _read_npy(stream, Path(path).stat().st_size)


def member_names(path: PathLike) -> list[str]:
    with _reporting_damage(path, "an archive"), zipfile.ZipFile(path) as archive:
        return [name.removesuffix(".npy") for name in archive.namelist()]


@contextmanager
def _reporting_damage(path: PathLike, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or 'it is damaged'}") from None
    except _DAMAGE as error:
        cause = " ".join(str(error).split())[:120]
        raise InputError(f"{path} is damaged or is not {kind}: {cause}") from None


def _read_npy(stream: IO[bytes], size: int) -> NDArray[Any]:
    npy = np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded")
    # numpy allocates what the header claims before it reads any data.
    if math.prod(shape) * dtype.itemsize > size:
        raise ValueError("an array is cut short")
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
