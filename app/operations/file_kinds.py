"""Which kind of thing a path holds, judged by content where that can tell. No code is run."""

import re
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from ...core.errors import InputError
from ...core.files.archive import member_names
from ...core.files.atomic import PathLike
from ...core.files.binary_kinds import refuse_binary
from ...core.files.text import decode, read_head
from ...core.formats.makegrid import looks_like_coils
from ...core.formats.tables.table_file import container_of
from ...core.formats.tables.text_table import parse_table
from ...core.survey.layout import MANIFEST, RESULTS
from ...systems.mission.catalogues.catalogue_file import looks_like_catalogue
from ...systems.mission.catalogues.catalogue_json import is_json

_HEAD_BYTES = 1 << 16
_EPHEMERIS_MARKS = rb"^DAF/SPK|^NAIF/DAF|CCSDS_OEM_VERS|stk\.v\.|\$\$SOE"


class FileKind(StrEnum):
    TORUS = "torus"
    PROJECT = "project"
    SURVEY = "survey"
    CATALOGUE = "catalogue"
    TRAJECTORY = "trajectory"
    MAP = "map"
    COILS = "coils"
    FLIGHT = "flight"
    FLEET = "fleet"


_BY_ENDING = {
    ".py": FileKind.MAP,
    ".torusscope": FileKind.PROJECT,
    ".flight": FileKind.FLIGHT,
    ".fleet": FileKind.FLEET,
}


def is_flight_file(path: PathLike) -> bool:
    with suppress(InputError):
        return file_kind(path) is FileKind.FLIGHT
    return False


def is_ephemeris(path: PathLike) -> bool:
    """Whether a trajectory is a spacecraft's: from Horizons, or an OEM, STK or SPK file."""
    return bool(re.search(_EPHEMERIS_MARKS, read_head(path, _HEAD_BYTES).replace(b"\0", b"")))


def file_kind(path: PathLike) -> FileKind:
    """The reader to try. A survey is its folder, or the manifest or results in it."""
    file = Path(path)
    if file.is_dir():
        if (file / MANIFEST).is_file():
            return FileKind.SURVEY
        raise InputError(f"{path} is a folder but not a survey: it has no {MANIFEST}")
    head = read_head(path, _HEAD_BYTES)
    ending = file.suffix.lower()
    if file.name in (MANIFEST, RESULTS) and file.with_name(MANIFEST).is_file():
        return FileKind.SURVEY
    if ending in _BY_ENDING:
        return _BY_ENDING[ending]
    container = container_of(path, head)
    if container == ".npz":
        names = set(member_names(path))
        if {"format_version", "project"} <= names:
            return FileKind.PROJECT
        if len(names & {"format_version", "rotation_vector", "wavenumbers", "coefficients"}) > 1:
            return FileKind.TORUS
    if container:
        return FileKind.TRAJECTORY
    refuse_binary(
        path, "one of Torusscope's own files, a table, an ephemeris, or a coils file as text"
    )
    text = decode(head, str(path))
    if looks_like_coils(text):
        return FileKind.COILS
    if is_json(path, text):
        return FileKind.TRAJECTORY if "$$SOE" in text else FileKind.CATALOGUE
    whole_lines = text if len(head) < _HEAD_BYTES else text.rpartition("\n")[0]
    try:
        is_catalogue = looks_like_catalogue(parse_table(whole_lines, str(path)))
    except InputError:
        is_catalogue = False  # The trajectory's reader sees the whole file, and names the fault.
    return FileKind.CATALOGUE if is_catalogue else FileKind.TRAJECTORY
