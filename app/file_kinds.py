"""Which kind of thing a path holds, judged by content where that can tell. No code is run."""

from enum import StrEnum
from pathlib import Path

from ..core.errors import InputError
from ..core.formats.archive import member_names
from ..core.formats.atomic import PathLike
from ..core.formats.tables.text_table import parse_table
from ..core.formats.text import decode, read_head
from ..core.survey.layout import MANIFEST, RESULTS
from ..systems.three_body.mission.catalogue_file import looks_like_catalogue

_HEAD_BYTES = 1 << 16


class FileKind(StrEnum):
    TORUS = "torus"
    PROJECT = "project"
    SURVEY = "survey"
    CATALOGUE = "catalogue"
    TRAJECTORY = "trajectory"
    MAP = "map"


def file_kind(path: PathLike) -> FileKind:
    """The reader to try. A survey is its folder, or the manifest or results in it."""
    file = Path(path)
    if file.is_dir():
        if (file / MANIFEST).is_file():
            return FileKind.SURVEY
        raise InputError(f"{path} is a folder but not a survey: it has no {MANIFEST}")
    head, ending = read_head(path, _HEAD_BYTES), file.suffix.lower()
    if file.name in (MANIFEST, RESULTS) and file.with_name(MANIFEST).is_file():
        return FileKind.SURVEY
    if ending == ".py":
        return FileKind.MAP
    if ending == ".torusscope":
        return FileKind.PROJECT
    if ending == ".npz" or head.startswith(b"PK\x03\x04"):
        names = member_names(path)
        if any(name.startswith("project") for name in names):
            return FileKind.PROJECT
        is_torus = {"format_version", "wavenumbers"} & set(names)
        return FileKind.TORUS if is_torus else FileKind.TRAJECTORY
    if ending in (".npy", ".mat") or head.startswith((b"\x93NUMPY", b"MATLAB")):
        return FileKind.TRAJECTORY
    text = decode(head, str(path))
    if ending == ".json" or text.lstrip().startswith("{"):
        return FileKind.CATALOGUE
    whole_lines = text if len(head) < _HEAD_BYTES else text.rpartition("\n")[0]
    try:
        is_catalogue = looks_like_catalogue(parse_table(whole_lines, str(path)))
    except InputError:
        is_catalogue = False  # The trajectory's reader sees the whole file, and names the fault.
    return FileKind.CATALOGUE if is_catalogue else FileKind.TRAJECTORY
