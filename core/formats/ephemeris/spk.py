"""SPICE kernels of a spacecraft, through spiceypy."""

import errno
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError, Remedy, shortened
from ...files.atomic import PathLike, atomic_file
from .planets import is_planetary_kernel
from .records import Ephemeris, comment_lines, plain_name
from .spacing import HERMITE_RECORDS
from .spk_segments import read_segments
from .time_scales import NOON_2000

LEAST_NAIF_ID = -(2**31) + 1
_WORDS_A_SAMPLE = 2  # a record takes seven words, so is sampled a few times
_FEWEST_SAMPLES = 256
_MOST_SAMPLES = 200_000  # SPICE is asked for each in turn
_MOST_SECONDS = 5e10  # from 2000, which keeps a date within Python's calendar
_RECORD_BYTES = 1024
_TEXT_BYTES = 1000  # of a record of comments or names
_SEGMENTS_A_LIST = 25
_LONGEST_PATH = 255  # bytes; SPICE cuts a longer one short
_INERTIAL_FRAMES = range(1, 22)  # those that SPICE knows without a further kernel


def write_spk(path: PathLike, spacecraft: Sequence[tuple[str, Ephemeris]], first_id: int) -> None:
    """Of type 13, with a segment for each of an ephemeris's.

    The `spacecraft` have names and one centre, and are numbered down from the `first_id`.
    """
    names = [plain_name(name)[:30] or "TORUS" for name, _ in spacecraft]
    comments = []
    segments = []
    owners = []
    for place, (_, ephemeris) in enumerate(spacecraft):
        if len(spacecraft) > 1:
            comments.append(f"Spacecraft {first_id - place} is {names[place]}.")
        comments += [line.strip() for line in comment_lines("", ephemeris.comments)]
        start = (ephemeris.epoch - NOON_2000).total_seconds()
        for number, segment in enumerate(ephemeris.segments(), 1):
            segments.append((start + segment.seconds, segment.states))
            owners.append((first_id - place, f"{names[place]} {number}"))
    comments = comments or names[:1]
    centre_name = spacecraft[0][1].centre
    ids = range(first_id - len(spacecraft) + 1, first_id + 1)
    if ids.start < LEAST_NAIF_ID:
        raise InputError(f"SPICE has no number below {LEAST_NAIF_ID}; begin with a higher one")
    letters = sum(map(len, comments)) + len(comments)
    with _scratch_kernel(f"cannot write {path}") as scratch, _spice_errors(f"cannot write {path}"):
        spice = _spice()
        with spice.no_found_check():
            centre, is_known = spice.bods2c(centre_name)
        if not is_known or centre in ids:
            raise InputError(f"SPICE cannot take {centre_name} as the centre; choose another")
        # SPICE does not notice a write that fails. So try the room first, and read back after.
        scratch.write_bytes(bytes(_most_bytes(segments, letters)))
        scratch.unlink()
        handle = spice.spkopn(str(scratch), names[0], letters)
        try:
            spice.dafac(handle, comments)
            for (naif_id, label), (times, states) in zip(owners, segments, strict=True):
                degree = 2 * min(HERMITE_RECORDS, len(times)) - 1
                records = len(times), states, times
                spice.spkw13(
                    handle, naif_id, centre, "J2000", *times[[0, -1]], label, degree, *records
                )
        finally:
            spice.dafcls(handle)
        if not _holds(scratch, segments, comments):
            raise OSError(errno.EIO, "SPICE wrote only a part of the kernel there")
        with atomic_file(path) as stream, scratch.open("rb") as written:
            shutil.copyfileobj(written, stream)


def check_not_planetary(path: PathLike) -> None:
    """A planetary kernel is always an input, whether or not this request names it."""
    file = Path(path)
    if file.suffix.lower() == ".bsp" and file.is_file() and is_planetary_kernel(file):
        raise InputError(f"writing {path} would destroy the input, a planetary kernel")


def read_spk(path: PathLike, chosen: str | None, with_ends: bool = True) -> list[Ephemeris]:
    """A spacecraft's segments at equal steps, and `with_ends` at each one's ends too."""
    with read_segments(Path(path)) as found:
        segments = _of_one_spacecraft(path, found, chosen)
    ends = np.array([[segment.start_second, segment.end_second] for segment in segments])
    if not (np.abs(ends).max() < _MOST_SECONDS and ends.min() < ends.max()):
        raise InputError(f"{path} is damaged: its dates make no sense")
    words = sum(segment.end_i - segment.start_i for segment in segments)
    count = int(np.clip(words / _WORDS_A_SAMPLE, _FEWEST_SAMPLES, _MOST_SAMPLES))
    times = np.union1d(np.linspace(ends.min(), ends.max(), count), ends if with_ends else [])
    owners = np.full(len(times), -1)
    for index, (first, last) in enumerate(ends):  # a later segment overrides an earlier one
        owners[np.searchsorted(times, first) : np.searchsorted(times, last, "right")] = index
    times = times[owners >= 0]
    owners = owners[owners >= 0]
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    with _scratch_kernel(f"cannot read {path}") as scratch, _spice_errors(f"{path} is damaged"):
        with suppress(OSError):
            scratch.symlink_to(Path(path).absolute())  # which needs no room
        if not scratch.exists():  # Windows lets few users make links, and Wine only pretends to
            shutil.copyfile(path, scratch)
        handle = _spice().dafopr(str(scratch))
        try:
            runs = zip(owners[firsts], np.split(times, firsts[1:]), strict=True)
            pieces = [_evaluated(handle, segments[owner], own) for owner, own in runs]
        finally:
            _spice().dafcls(handle)
    if not all(np.isfinite(piece.states).all() for piece in pieces):
        raise InputError(f"{path} is damaged: its states are not finite")
    return pieces


def spacecraft_numbers(segments: list[Any]) -> list[int]:
    """Of a kernel's segments, in their order."""
    # SPICE numbers spacecraft below zero. What moves about one, such as its antenna, is a part.
    return list(dict.fromkeys(each.target for each in segments if each.target < 0 <= each.center))


def _spice() -> Any:
    import spiceypy  # slow to import, and seldom needed

    return spiceypy


def _of_one_spacecraft(path: PathLike, segments: list[Any], chosen: str | None) -> list[Any]:
    targets = sorted({segment.target for segment in segments})
    if chosen is None:
        wanted = spacecraft_numbers(segments) or targets
    else:
        wanted = [target for target in targets if str(target) == chosen.strip()]
    if len(wanted) != 1:
        raise InputError(
            f"{path} holds the bodies {shortened(targets)}",
            remedy=Remedy("choose one of those numbers", "spacecraft"),
        )
    own = [segment for segment in segments if segment.target == wanted[0]]
    if frames := [segment.frame for segment in own if segment.frame not in _INERTIAL_FRAMES]:
        raise InputError(f"{path} is in SPICE's frame {frames[0]}, which is not an inertial one")
    return own


def _evaluated(handle: int, segment: Any, times: Floats) -> Ephemeris:
    spice = _spice()
    numbers = segment.target, segment.center, segment.frame, segment.data_type
    summary = spice.dafps(
        2, 6, [segment.start_second, segment.end_second], [*numbers, segment.start_i, segment.end_i]
    )
    states = np.array([spice.spkpvn(handle, summary[:5], time)[1] for time in times.tolist()])
    start = round(times[0])
    return Ephemeris(
        epoch=NOON_2000 + timedelta(seconds=start),
        seconds=times - start,
        states=states @ spice.sxform(spice.frmnam(segment.frame), "J2000", 0.0).T,
        centre=spice.bodc2s(segment.center),
        frame="ICRF",
    )


def _type_13_words(times: Floats, states: Floats) -> Floats:
    """A segment as it is stored: states, times, every hundredth time, the window and the count."""
    window = min(HERMITE_RECORDS, len(times))
    return np.concatenate([states.ravel(), times, times[99:-1:100], [window - 1, len(times)]])


def _most_bytes(segments: list[tuple[Floats, Floats]], letters: int) -> int:
    """Of a kernel with so many `letters` of comments."""
    words = sum(len(_type_13_words(*segment)) for segment in segments)
    # A list of segments takes two records, and may leave the one before them part empty.
    lists = 3 * (len(segments) // _SEGMENTS_A_LIST + 1)
    comments = letters // _TEXT_BYTES + 1
    return 8 * words + _RECORD_BYTES * (1 + comments + lists)


def _holds(kernel: Path, segments: list[tuple[Floats, Floats]], comments: list[str]) -> bool:
    """Whether it has every number and every comment, in whole records."""
    try:
        with read_segments(kernel) as found:
            stored = [each.daf.read_array(each.start_i, each.end_i) for each in found]
            text = found[0].daf.comments()
    except (ValueError, IndexError):
        return False
    wanted = [_type_13_words(*segment) for segment in segments]
    # A full list of segments is followed by an empty one, which then ends the file with its text.
    rests = (0,) if len(segments) % _SEGMENTS_A_LIST else (0, _TEXT_BYTES)
    return (
        kernel.stat().st_size % _RECORD_BYTES in rests
        and text.split() == " ".join(comments).split()
        and len(stored) == len(wanted)
        and all(map(np.array_equal, stored, wanted))
    )


@contextmanager
def _scratch_kernel(what: str) -> Iterator[Path]:
    """A name for SPICE, which takes only short ones, and cannot write atomically.

    The first import of spiceypy belongs inside, since that needs the temporary folder too.
    """
    try:
        parent = _temporary_folder()
    except OSError:
        raise InputError(f"{what}: SPICE needs a temporary folder, and none has room") from None
    try:
        with tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True) as folder:
            scratch = Path(folder, "kernel.bsp")
            if len(bytes(scratch)) > _LONGEST_PATH:
                raise OSError(errno.ENAMETOOLONG, "its name is too long")
            yield scratch
    except OSError as error:
        # A limit on the size of files would follow the user to any folder.
        remedy = "" if error.errno == errno.EFBIG else "; set TMPDIR to another"
        raise InputError(
            f"{what}: SPICE cannot use the temporary folder {parent} ({error.strerror}){remedy}"
        ) from None


def _temporary_folder() -> str:
    """On Windows SPICE opens only names in ASCII, and the usual folder has the user's in it."""
    usual = tempfile.gettempdir()
    if sys.platform != "win32" or usual.isascii():
        return usual
    import win32api

    with suppress(win32api.error):
        if (short := win32api.GetShortPathName(usual)).isascii():
            return short
    # The disk keeps no short names. Every user may make a folder here.
    return os.environ.get("PROGRAMDATA", r"C:\ProgramData")


@contextmanager
def _spice_errors(what: str) -> Iterator[None]:
    from spiceypy.utils.exceptions import SpiceyError

    try:
        yield
    except SpiceyError as error:
        raise InputError(f"{what}: {error.short}") from None
