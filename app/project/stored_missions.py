"""The flights, the fleets, the clicked points and the study in a project file."""

from dataclasses import asdict, replace
from typing import Any

from ...core.arrays import Arrays
from ...core.errors import finite_array, finite_number, whole_number
from ...core.results.outcome import Alternative
from ...core.results.settings import Settings
from ...systems.mission.fleets.options import FleetLimits
from ...systems.mission.keeping.options import KeepOptions
from ...systems.mission.transfers.options import TransferOptions
from ..operations.options import ExportOptions
from ..operations.recipes import Recipe
from .libration import SectionPoint
from .orbit import Orbit
from .stored_family import checked_curve, curve_arrays
from .study import FleetChoice, Study


def encode_extras(orbit: Orbit) -> tuple[dict[str, Any], Arrays]:
    entry = {
        "family": orbit.family,
        "crossing": orbit.crossing and asdict(orbit.crossing),
        "offer": orbit.offer and asdict(orbit.offer),
        "step": orbit.step,
        "recipe": orbit.recipe and asdict(orbit.recipe),
        "burns": orbit.path and orbit.path.burns,
    }
    owners = {"path": curve_arrays(orbit.path)} if orbit.path else {}
    if orbit.flight:
        from ...systems.mission.flights.flight import flight_to_arrays  # slow to import

        owners["flight"] = flight_to_arrays(orbit.flight)
    if orbit.fleet:
        from ...systems.mission.fleets.fleet import fleet_to_arrays

        owners["fleet"] = fleet_to_arrays(orbit.fleet)
    return entry, {f"{owner}/{k}": v for owner, own in owners.items() for k, v in own.items()}


def decode_extras(entry: dict[str, Any], grouped: dict[str, Arrays]) -> dict[str, Any]:
    """Fields of an orbit, none of which a version before 3 has."""
    extras: dict[str, Any] = {"family": str(entry.get("family", ""))}
    extras["offer"] = decode_alternative(entry.get("offer"))
    if crossing := entry.get("crossing"):
        extras["crossing"] = SectionPoint(**crossing)
    if step := entry.get("step"):
        extras["step"] = finite_number("a step", step[0]), str(step[1])
    if recipe := entry.get("recipe"):
        commands = tuple(tuple(map(str, words)) for words in recipe["commands"])
        if not commands:
            raise ValueError("a row's recipe has no command")
        extras["recipe"] = Recipe(commands, tuple(map(str, recipe["python"])))
    if "path" in grouped:
        path = checked_curve("", grouped["path"], 3)
        if path.times is None:
            raise ValueError("a path has no times")
        burns = (whole_number("a burn", at, 0, len(path.states) - 1) for at in entry["burns"])
        extras["path"] = replace(path, burns=tuple(burns))
    if "flight" in grouped:
        from ...systems.mission.flights.flight import flight_from_arrays

        extras["flight"] = flight_from_arrays(grouped["flight"], "one of its flights")
    if "fleet" in grouped:
        from ...systems.mission.fleets.fleet import fleet_from_arrays

        extras["fleet"] = fleet_from_arrays(grouped["fleet"], "one of its fleets")
    return extras


def decode_alternative(entry: dict[str, Any] | None) -> Alternative | None:
    if not entry:
        return None
    Settings(**entry["settings"])  # which refuses damaged ones
    return Alternative(
        text=str(entry["text"]),
        system=str(entry["system"]),
        parameters=dict(entry["parameters"]),
        start=tuple(finite_array("a start", entry["start"]).ravel().tolist()),
        settings=dict(entry["settings"]),
        orbit_words=tuple(map(str, entry["orbit_words"])),
    )


def decode_study(entry: dict[str, Any]) -> Study:
    sky = ExportOptions(**entry["sky"])
    keeping = KeepOptions(**entry["keeping"])
    fleet = FleetChoice(**entry.get("fleet", {}))
    limits = FleetLimits(**entry.get("limits", {}))
    return Study(sky, keeping, TransferOptions(**entry["transfer"]), fleet, limits)
