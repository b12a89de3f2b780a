"""Writing a fleet: as its own file, as one SPICE kernel, or as a file for each member."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ....core.errors import InputError
from ....core.files.atomic import PathLike
from ....core.formats.ephemeris.records import Ephemeris
from ....core.formats.ephemeris.spk import write_spk
from ....core.numerics.cores import on_cores
from ....systems.mission.ephemerides.of_flight import flight_ephemeris
from ....systems.mission.fleets.fleet import Fleet
from ....systems.mission.fleets.member import FleetMember, naming
from ....systems.mission.sky.forces import SkyModel
from ..options import FLEET, FLEET_FORMATS, FLIGHT, ExportOptions
from ..request import FlightRequest, ending_of
from .ephemerides import check_target, write_ephemeris

_WHOLE = (FLEET, ".bsp")  # the formats that hold every member in one file


def export_fleet(fleet: Fleet, path: PathLike, options: ExportOptions | None = None) -> list[Path]:
    """Write a fleet, in the format that the file's ending names. Each file is written atomically.

    Parameters
    ----------
    fleet : Fleet
    path : path
        A .fleet or a .bsp holds every member; in a .bsp they are numbered down from `naif_id`.
        For .oem, .e, .csv or .flight, each member has its own file, with its number added.
    options : ExportOptions, optional
        Without them, a fleet in the ephemeris model keeps its own centre.

    Returns
    -------
    list of Path
        The files that were written.

    Examples
    --------
    >>> relay = ts.load_preset("lcrns-relay")
    >>> torus = ts.find_torus(relay.system, relay.state, relay.settings).torus
    >>> pair = ts.fleet(torus, walker="2/1/0", epoch="2030-01-01", span_days=30)
    >>> [path.name for path in ts.export_fleet(pair, "relay.oem")]
    ['relay-1.oem', 'relay-2.oem']
    """
    request = FlightRequest.of(options or ExportOptions(), ending_of(path))
    if options is None:
        request = request.with_centre_of(fleet.leader)
    return write_fleet(fleet, path, request, lambda _: None)


def fleet_paths(path: PathLike, count: int) -> list[Path]:
    """The files of so many members. Their numbers are padded, so that they sort in order."""
    whole = Path(path)
    if ending_of(path) in _WHOLE:
        return [whole]
    return [whole.with_stem(f"{whole.stem}-{n:0{len(str(count))}}") for n in range(1, count + 1)]


def check_fleet_paths(path: PathLike, count: int, forces: SkyModel) -> list[Path]:
    if ending_of(path) not in FLEET_FORMATS:
        raise InputError(f"a fleet is written as {', '.join(FLEET_FORMATS)}, not as {path}")
    paths = fleet_paths(path, count)
    for each in paths:
        check_target(each, forces)
    return paths


def write_fleet(
    fleet: Fleet, path: PathLike, request: FlightRequest, watch: Callable[[str], None]
) -> list[Path]:
    """Every ephemeris is made before the first is written, so a refusal or a stop leaves none."""
    paths = check_fleet_paths(path, len(fleet.members), request.forces)
    ending = ending_of(path)
    records = request.records
    if ending == FLEET:
        fleet.save(path)
        return paths
    if ending == FLIGHT:
        for member, own in zip(fleet.members, paths, strict=True):
            member.flight.save(own)
        return paths

    def named(place: int) -> tuple[str, Ephemeris]:
        member = fleet.members[place]
        watch(f"the records of member {place + 1}")
        is_named = records.object_name != ExportOptions.object_name
        name = f"{records.object_name} {place + 1}" if is_named else member.name
        return name, _ephemeris(fleet, member, request, ending)

    spacecraft = on_cores(named, range(len(fleet.members)))
    watch("writing")
    if ending == ".bsp":
        write_spk(path, spacecraft, records.naif_id)
        return paths
    for own, (name, ephemeris) in zip(paths, spacecraft, strict=True):
        write_ephemeris(own, ephemeris, replace(records, object_name=name), request.span.clock)
    return paths


def _ephemeris(fleet: Fleet, member: FleetMember, request: FlightRequest, ending: str) -> Ephemeris:
    with naming(member.name):
        ephemeris, _ = flight_ephemeris(
            member.flight, request.span, request.records, request.placement, ending == ".bsp"
        )
    slot = f", in the slot {member.slot}" if member.slot else ""
    comments = [f"It is {member.name} of a fleet of {len(fleet.members)}{slot}.", *fleet.notes]
    if fleet.tuning_failure:
        comments.append(f"The fleet is untuned: tuning failed, as {fleet.tuning_failure}.")
    if fleet.untuned_degrees is not None:
        comments.append("Its spacing holds only from these very states: keep all their digits.")
    return replace(ephemeris, comments=(*ephemeris.comments, *comments))
