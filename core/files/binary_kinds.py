"""Naming a binary file that was given where text belongs, so that it is not called damaged."""

import re

from ..errors import InputError
from .atomic import PathLike
from .text import read_head

_HEAD_BYTES = 1 << 16  # a netCDF file names its variables within these
_NETCDF = rb"CDF[\x01\x02\x05]"
_HDF5 = rb"\x89HDF\r\n"
# Each mark is matched at the file's start, and the first that matches holds.
_KINDS = (
    (rb"(%b|%b).*?\bbr_001" % (_NETCDF, _HDF5), "a netCDF field grid (MAKEGRID's mgrid)"),
    (rb"(%b|%b).*?\biotaf" % (_NETCDF, _HDF5), "a netCDF equilibrium (VMEC's wout)"),
    (_NETCDF, "a netCDF file"),
    (_HDF5, "an HDF5 or netCDF-4 file"),
    (rb"DAF/SPK|NAIF/DAF", "a SPICE kernel of trajectories (SPK)"),
    (rb"DAF/PCK", "a SPICE kernel of a body's orientation (PCK)"),
    (rb"DAF/CK ", "a SPICE kernel of a spacecraft's attitude (CK)"),
    (rb"\x93NUMPY", "a NumPy array"),
    (rb"PK\x03\x04.{26}[^\x00]{1,200}?\.npy", "a NumPy archive"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file"),
    (rb"\x80[\x02\x03][]}(cX]|\x80[\x04\x05]\x95", "a Python pickle, which is never opened"),
    (rb"PAR1\x15", "a Parquet table"),
    (rb"ARROW1\x00", "an Arrow or Feather table"),
    (rb"SIMPLE  = +T", "a FITS file"),
    (rb"root\x00", "a ROOT file"),
    (rb"SQLite format 3\x00", "an SQLite database"),
    (rb"%PDF-\d", "a PDF document"),
    (rb"\x89PNG|\xff\xd8\xff", "a picture"),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf", "a compressed file that must be unpacked"),
)


def refuse_binary(path: PathLike, wanted: str) -> None:
    """If the file is of a known binary kind, say which, and that what is `wanted` is another."""
    head = read_head(path, _HEAD_BYTES)
    for mark, kind in _KINDS:
        if re.match(mark, head, re.DOTALL):
            raise InputError(f"{path} is {kind}; give {wanted}")
