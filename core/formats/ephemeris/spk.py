"""SPICE kernels of a spacecraft, through spiceypy."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError, shortened
from ..atomic import PathLike, atomic_file
from .records import Ephemeris, comment_lines, plain_name
from .spacing import MAX_RECORDS
from .spk_segments import read_segments

J2000 = datetime(2000, 1, 1, 12)
_HERMITE_DEGREE = 7  # four records, with their velocities
_WORDS_A_SAMPLE, _FEWEST_SAMPLES = 2, 256  # a record takes seven words, so is sampled a few times
_INERTIAL_FRAMES = range(1, 22)  # those that SPICE knows without a further kernel


def write_spk(path: PathLike, ephemeris: Ephemeris, naif_id: int, object_name: str) -> None:
    """Of type 13, with a segment for each of the ephemeris's."""
    spice = _spice()
    with spice.no_found_check():
        centre, is_known = spice.bods2c(ephemeris.centre)
    if not is_known or centre == naif_id:
        raise InputError(f"SPICE cannot take {ephemeris.centre} as the centre; choose another")
    name, start = plain_name(object_name)[:30] or "TORUS", (ephemeris.epoch - J2000).total_seconds()
    comments = [line.strip() for line in comment_lines("", ephemeris.comments)] or [name]
    with _scratch_kernel() as scratch, _spice_errors(f"cannot write {path}"):
        handle = spice.spkopn(str(scratch), name, sum(map(len, comments)) + len(comments))
        try:
            spice.dafac(handle, comments)
            for number, segment in enumerate(ephemeris.segments(), 1):
                times, degree = (
                    start + segment.seconds,
                    min(_HERMITE_DEGREE, 2 * len(segment.seconds) - 1),
                )
                label, records = f"{name} {number}", (len(times), segment.states, times)
                spice.spkw13(
                    handle, naif_id, centre, "J2000", *times[[0, -1]], label, degree, *records
                )
        finally:
            spice.dafcls(handle)
        with atomic_file(path) as stream, scratch.open("rb") as written:
            shutil.copyfileobj(written, stream)


def read_spk(path: PathLike, with_ends: bool = True) -> Ephemeris:
    """Its one spacecraft at equal steps, and `with_ends` at each segment's ends too."""
    spice = _spice()
    with read_segments(Path(path)) as found:
        segments = _of_one_spacecraft(path, found)
    ends = np.array([[segment.start_second, segment.end_second] for segment in segments])
    if not (np.abs(ends).max() < 5e10 and ends.min() < ends.max()):
        raise InputError(f"{path} is damaged: its dates make no sense")
    words = sum(segment.end_i - segment.start_i for segment in segments)
    count = int(np.clip(words / _WORDS_A_SAMPLE, _FEWEST_SAMPLES, MAX_RECORDS))
    times = np.union1d(np.linspace(ends.min(), ends.max(), count), ends if with_ends else [])
    owners = np.full(len(times), -1)
    for index, (first, last) in enumerate(ends):  # a later segment overrides an earlier one
        owners[np.searchsorted(times, first) : np.searchsorted(times, last, "right")] = index
    times, owners, states = times[owners >= 0], owners[owners >= 0], []
    with _scratch_kernel() as scratch, _spice_errors(f"{path} is damaged"):
        shutil.copyfile(path, scratch)
        handle = spice.dafopr(str(scratch))
        try:
            for index in np.unique(owners):
                states.append(_evaluated(handle, segments[index], times[owners == index]))
        finally:
            spice.dafcls(handle)
    ordered = np.vstack(states)[np.argsort(np.argsort(owners, kind="stable"))]
    if not np.isfinite(ordered).all():
        raise InputError(f"{path} is damaged: its states are not finite")
    epoch = J2000 + timedelta(seconds=(start := round(times[0])))
    centre = spice.bodc2s(segments[0].center)
    return Ephemeris(
        epoch=epoch, seconds=times - start, states=ordered, centre=centre, frame="ICRF"
    )


def _spice() -> Any:
    import spiceypy  # slow to import, and seldom needed

    return spiceypy


def _of_one_spacecraft(path: PathLike, segments: list[Any]) -> list[Any]:
    targets = sorted({segment.target for segment in segments})
    spacecraft = [target for target in targets if target < 0] or targets
    if len(spacecraft) != 1:
        raise InputError(f"{path} must hold one spacecraft, but holds {shortened(spacecraft)}")
    own = [segment for segment in segments if segment.target == spacecraft[0]]
    if len(centres := sorted({segment.center for segment in own})) > 1:
        raise InputError(f"{path} changes its centre, among the bodies {centres}; split it there")
    if frames := [segment.frame for segment in own if segment.frame not in _INERTIAL_FRAMES]:
        raise InputError(f"{path} is in SPICE's frame {frames[0]}, which is not an inertial one")
    return own


def _evaluated(handle: int, segment: Any, times: Floats) -> Floats:
    spice = _spice()
    numbers = segment.target, segment.center, segment.frame, segment.data_type
    summary = spice.dafps(
        2, 6, [segment.start_second, segment.end_second], [*numbers, segment.start_i, segment.end_i]
    )
    states = np.array([spice.spkpvn(handle, summary[:5], time)[1] for time in times.tolist()])
    return states @ spice.sxform(spice.frmnam(segment.frame), "J2000", 0.0).T


@contextmanager
def _scratch_kernel() -> Iterator[Path]:
    """SPICE takes only short names in ASCII, and cannot write atomically."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder, "kernel.bsp")
    except OSError as error:
        raise InputError(f"cannot use the temporary folder: {error.strerror}") from None


@contextmanager
def _spice_errors(what: str) -> Iterator[None]:
    from spiceypy.utils.exceptions import SpiceyError

    try:
        yield
    except SpiceyError as error:
        raise InputError(f"{what}: {error.short}") from None
