"""An ephemeris from Horizons, an OEM, STK or SPICE, in km and TDB on the ICRF's axes.

A line of a heading that changes what the numbers mean is either understood or refused by name.
"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...errors import InputError, Remedy, shortened
from ...files.atomic import PathLike
from ...files.text import read_head
from ..tables.table import Table
from ..tables.table_file import container_of, read_table
from .axes import on_icrf
from .columns import cartesian_ephemeris, dated_moments
from .epochs import read_epoch
from .horizons import horizons_ephemeris
from .joining import joined
from .records import Ephemeris
from .spk import read_spk, spacecraft_numbers
from .spk_segments import read_segments
from .stk_heading import stk_ephemeris
from .time_scales import READABLE_SCALES

_WANTED = "an ephemeris from Horizons, or an OEM, STK or SPK file"


def read_ephemeris(
    path: PathLike, *, spacecraft: str | int | None = None, kernel: str | None = None
) -> Ephemeris:
    """Read a spacecraft's ephemeris, from Horizons or as OEM, STK or SPK.

    A file whose centre, axes or clock are unknown is refused, by their name.

    Parameters
    ----------
    path : path
    spacecraft : str or int, optional
        Which of several: its number in an SPK file, or its name in an OEM.
    kernel : str, optional
        The planetary ephemeris, by default DE421. It joins segments about different centres, and
        takes out light time.

    Returns
    -------
    ephemeris
        Its `epoch` in TDB, `seconds` (N,) since then, `states` (N, 6) in km and km/s, and `centre`.

    Examples
    --------
    >>> options = ts.ExportOptions(epoch="2030-01-01")
    >>> flight = ts.fly([0, 0, 4000, 1.3, 0, 0], options, centre="moon", span_days=3)
    >>> _ = ts.export_flight(flight, "lunar.oem")
    >>> ts.read_ephemeris("lunar.oem").states[0, 2:4].round(3).tolist()
    [4000.0, 1.3]
    """
    chosen = None if spacecraft is None else str(spacecraft)
    if container_of(path, read_head(path, 32)) == ".bsp":
        segments = read_spk(path, chosen)
        comments = _kernel_comments(Path(path))
        segments = [replace(each, comments=comments) for each in segments]
    else:
        table = read_table(path, wanted=_WANTED)
        segments = _segments_in(table, chosen, kernel)
    return joined(str(path), segments, kernel)


def spacecraft_in(path: PathLike) -> list[str | None]:
    """Each as `read_ephemeris` takes it. A file of only one has None."""
    if container_of(path, read_head(path, 32)) == ".bsp":
        with read_segments(Path(path)) as segments:
            names = list(map(str, spacecraft_numbers(segments)))
    else:
        segments = read_table(path, wanted=_WANTED).segments
        ids, titles = (
            list(dict.fromkeys(each.heading.get(key, "") for each in segments))
            for key in ("object_id", "object_name")
        )
        names = ids if len(ids) > len(titles) else titles
    return [*names] if len(names) > 1 else [None]


def _kernel_comments(path: Path) -> tuple[str, ...]:
    # Comments that are not plain ASCII are not ours, and do not spoil the records.
    with read_segments(path) as segments, suppress(ValueError):
        return tuple(segments[0].daf.comments().splitlines())
    return ()


def _segments_in(table: Table, chosen: str | None, kernel: str | None) -> list[Ephemeris]:
    layout = table.heading.get("layout")
    if layout == "OEM":
        return [_of_oem(each) for each in _of_one_object(table, chosen)]
    if layout is None:
        raise InputError(
            f"{table.source} is a plain table; an ephemeris is from Horizons, or is an OEM, STK or "
            "SPK file, which gives dates, centre and axes"
        )
    if chosen is not None:
        raise InputError(f"{table.source} holds one spacecraft, so there is none to choose")
    return [stk_ephemeris(table) if layout == "STK" else horizons_ephemeris(table, kernel)]


def _of_one_object(table: Table, chosen: str | None) -> list[Table]:
    def names(segment: Table) -> tuple[str, str]:
        return segment.heading.get("object_name", ""), segment.heading.get("object_id", "")

    listed = shortened(", ".join(dict.fromkeys(names(each)[0] for each in table.segments)))
    own = [each for each in table.segments if chosen is None or chosen.upper() in names(each)]
    if not own:
        raise InputError(f"{table.source} has no spacecraft {shortened(chosen)}, only {listed}")
    if len({names(each) for each in own}) > 1:
        raise InputError(
            f"{table.source} holds several spacecraft, {listed}",
            remedy=Remedy("choose one by its OBJECT_NAME or OBJECT_ID,", "spacecraft"),
        )
    return own


def _of_oem(segment: Table) -> Ephemeris:
    facts = segment.heading
    scale = facts.get("time_system", "")
    if scale not in READABLE_SCALES:
        raise InputError(
            f"{segment.source} has the time system {shortened(scale)}; give it in one of "
            f"{', '.join(READABLE_SCALES)}"
        )
    centre = facts.get("center_name", "")
    frame = facts.get("ref_frame", "")
    found = cartesian_ephemeris(segment, dated_moments(segment, scale), centre, frame, 1.0, 1.0)
    frame_epoch = None
    if text := facts.get("ref_frame_epoch"):
        name = f"the REF_FRAME_EPOCH of {segment.source}"
        frame_epoch = read_epoch(name, text.removesuffix("Z")).moment(scale)
    return on_icrf(segment.source, found, frame_epoch)
