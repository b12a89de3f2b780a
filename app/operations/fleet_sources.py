"""The named states or ephemerides of anyone's fleet, from files or from Python."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core.arrays import Floats
from ...core.errors import InputError, finite_array
from ...core.formats.ephemeris.reading import read_ephemeris, spacecraft_in
from ...core.formats.ephemeris.records import Ephemeris
from ...core.formats.fleet_states import read_fleet_states
from ...systems.mission.fleets import patterns
from ...systems.mission.fleets.member import numbered_name
from ...systems.mission.fleets.on_torus import Watch
from ...systems.mission.flights.flight import Flight
from ...systems.mission.sky.frame import SkyFrame
from .file_kinds import is_flight_file

_LONGEST_NAME = 60


def named_states(source: Any) -> list[tuple[str, Floats]]:
    if isinstance(source, str | os.PathLike):
        states, names = read_fleet_states(source)
    else:
        states = finite_array("the states", source)
        names = None
    if states.ndim != 2 or states.shape[1] != 6:
        raise InputError(f"the states must be rows of 6 values, and not of shape {states.shape}")
    patterns.checked_count(len(states))
    return list(zip(_distinct(names or [""] * len(states)), states, strict=True))


def named_ephemerides(
    sources: Sequence[Any], kernel: str | None, watch: Watch
) -> list[tuple[str, Ephemeris]]:
    """A file gives every spacecraft that it holds."""
    patterns.checked_count(len(sources), least=1)
    found = []
    for source in sources:
        if isinstance(source, Ephemeris | Flight):
            found.append(("", _records_of(source)))
        elif is_flight_file(source):
            found.append((Path(source).stem, _records_of(Flight.load(source))))
        else:
            held = spacecraft_in(source)
            patterns.checked_count(len(found) + len(held), least=1)
            for chosen in held:
                watch(f"reading member {len(found) + 1}")
                ephemeris = read_ephemeris(source, spacecraft=chosen, kernel=kernel)
                found.append((f"{Path(source).stem} {chosen or ''}", ephemeris))
    if len(found) == 1:
        raise InputError("that is one spacecraft, and a fleet needs the ephemerides of two or more")
    names, ephemerides = zip(*found, strict=True)
    return list(zip(_distinct(names), ephemerides, strict=True))


def _records_of(source: Ephemeris | Flight) -> Ephemeris:
    if isinstance(source, Ephemeris):
        return source
    if not isinstance(frame := source.frame, SkyFrame):
        raise InputError("a flight in a three-body model has no date, so it cannot join a fleet")
    arcs = source.arcs
    return Ephemeris(
        epoch=frame.table.epoch,
        seconds=arcs.times,
        states=arcs.states,
        centre=source.centre,
        frame="ICRF",
    )


def _distinct(names: Sequence[str]) -> list[str]:
    """One that is missing, or that is shared, gets its member's number."""
    printable = ("".join(x if x.isprintable() else " " for x in name) for name in names)
    cut = [" ".join(name.split())[:_LONGEST_NAME] for name in printable]
    distinct = []
    for place, name in enumerate(cut):
        numbered = f"{name} ({place + 1})" if name else numbered_name(place)
        distinct.append(name if name and cut.count(name) == 1 else numbered)
    return distinct
