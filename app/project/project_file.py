"""The project file: a .npz archive of `format_version`, the JSON `project`, and these arrays.

    orbit<n>/states        the first 20 000 states, or all of them if there is no map
    orbit<n>/torus/…       the arrays of a torus file
    orbit<n>/peaks/…       `frequencies`, `magnitudes` and `wavenumbers` of its spectrum
    orbit<n>/points        drawn in place of the states, if its result brings its own
    orbit<n>/other<m>/…    the last three, for each result that is not shown
    orbit<n>/curve<m>/…    `states`, `breaks` where pieces begin, and `times` if off the section
    orbit<n>/path/…        the drawn path of a flight or a real spacecraft, as a curve
    orbit<n>/flight/…      the arrays of a flight file
    orbit<n>/fleet/…       the arrays of a fleet file
    family/…               a curve of the members' paths, one piece each

The keys of `project` are those that `project_arrays` and the encoders write. The current space is
the first of `spaces`, and a result's `outcome` is what `find --json` prints.

Version 5 has no fleets, and version 4 no recipes. Version 3 also has no portraits, and its
background orbits open as ordinary ones. Version 2 also has no flights, task, `libration` or
`study`. Version 1 also has no curves, family, `around` or panes, and may lack `others`, `id` and
`provenance`.
"""

import json
import math
import re
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Arrays, Floats
from ...core.errors import InputError, finite_array, finite_number, shortened, whole_number
from ...core.files.archive import read_archive
from ...core.files.atomic import PathLike, atomic_file
from ...core.files.versions import checked_version, decoding
from ...core.formats.fingerprints import abridged
from ...core.results.outcome import (
    KEPT_STATES,
    Followed,
    Lyapunov,
    Outcome,
    Peaks,
    Residuals,
    Status,
)
from ...core.results.settings import Settings
from ...core.tori.torus import torus_from_arrays, torus_to_arrays
from ...core.version import VERSION
from ...systems.bodies.elements import ELEMENT_NAMES
from ...systems.portraits.kinds import portrait_kind
from ...systems.registry import make_system
from ..drawing.among_bodies import VIEWPOINTS
from .libration import LibrationChoice
from .orbit import Orbit
from .plane import MAX_PROJECTIONS, Projection
from .result import FROM_FILE, Activity, Progress, Provenance, Result, Search
from .session import MAX_ORBITS, MAX_POINTS, PANES, TASK_PANES, Display, Project, default_panes
from .space import Space
from .stored_family import checked_curve, curve_arrays, decode_family, encode_family
from .stored_missions import decode_alternative, decode_extras, decode_study, encode_extras
from .study import Study

ENDING = ".torusscope"
FORMAT_VERSION = 6
MAX_BYTES = 4 << 30

_ARCHIVE_BYTES = 1 << 24  # left free for the archive's own headers
_MOST_COUNT = 1 << 62  # so that a count fits a 64-bit integer
_OUTCOME_COUNTS = ("dimension", "period", "resonance_order", "trajectory_length")


def project_arrays(project: Project, origin: Path | None = None) -> Arrays:
    """The file's contents. No array changes afterwards, so another thread may write them.

    `origin` is for an autosaved copy: the project's own file.
    """
    spaces = list(dict.fromkeys([project.space, *(orbit.space for orbit in project.orbits)]))
    arrays: Arrays = {"format_version": np.array(FORMAT_VERSION)}
    entries = []
    for number, orbit in enumerate(project.orbits):
        entry, own = _encode_orbit(orbit)
        entries.append(entry | {"space": spaces.index(orbit.space)})
        arrays |= _under(f"orbit{number}", own)
    family, paths = encode_family(project.family) if project.family else (None, {})
    arrays |= _under("family", paths)
    manifest = {
        "written_by": VERSION,
        "spaces": [_encode_space(space) for space in spaces],
        "seed": project.seed.tolist(),
        "views": [asdict(view) | {"held": dict(view.held)} for view in project.projections],
        "display": asdict(project.display),
        "settings": project.settings.to_dict(),
        "orbits": entries,
        "selection": [project.orbits.index(orbit) for orbit in project.selection],
        "family": family,
        "libration": project.libration and asdict(project.libration),
        "study": asdict(project.study),
        "origin": origin and str(origin),
    }
    return arrays | {"project": np.array(json.dumps(manifest, allow_nan=False))}


def write_project(arrays: Arrays, path: PathLike) -> None:
    if sum(array.nbytes for array in arrays.values()) > MAX_BYTES - _ARCHIVE_BYTES:
        raise InputError(f"a project holds at most {MAX_BYTES >> 30} GiB; delete some orbits")
    with atomic_file(path) as stream:
        np.savez(stream, allow_pickle=False, **arrays)


def read_project(path: PathLike) -> Project:
    arrays = read_archive(path, "a project", MAX_BYTES)
    with decoding(path, "project", "a project"):
        checked_version(arrays["format_version"].item(), FORMAT_VERSION)
        return _decode(json.loads(arrays["project"].item()), arrays)


def _encode_space(space: Space) -> dict[str, Any]:
    return {
        "name": space.name,
        "parameters": space.parameters,
        "coordinates": space.coordinates,
        "turns": space.turns,
        "is_samples": space.is_samples,
        "fingerprint": abridged(space.fingerprint, space.name),
    }


def _encode_orbit(orbit: Orbit) -> tuple[dict[str, Any], Arrays]:
    """The shown result lies in the orbit's own entry and arrays, and the others beneath them."""
    kept = orbit.traced if orbit.space.system is None else orbit.traced[:KEPT_STATES]
    unexamined = _encode_record(orbit.settings, orbit.progress) | {"outcome": None}, {}
    (entry, arrays), *others = [_encode_result(result) for result in orbit.results] or [unexamined]
    entry |= {key: getattr(orbit, key) for key in ("name", "colour", "visible", "note")} | {
        "has_ended": orbit.has_ended and len(kept) == len(orbit.traced),
        "was_stopped": orbit.activity in (Activity.RUNNING, Activity.STOPPED),
        "others": [other for other, _ in others],
        "around": orbit.around and orbit.around.to_dict(),
        "is_trial": orbit.is_trial,
        "curves": [curve.name for curve in orbit.curves],
    }
    more, paths = encode_extras(orbit)
    entry = entry | more
    arrays = arrays | paths
    for number, curve in enumerate(orbit.curves):
        arrays |= _under(f"curve{number}", curve_arrays(curve))
    for number, (_, own) in enumerate(others):
        arrays |= _under(f"other{number}", own)
    return entry, arrays | {"states": kept}


def _encode_result(result: Result) -> tuple[dict[str, Any], Arrays]:
    outcome = result.outcome
    entry = {"id": result.id, "provenance": asdict(result.provenance), "outcome": outcome.to_dict()}
    entry |= {"is_stable": result.is_stable, "instead": outcome.instead and asdict(outcome.instead)}
    arrays: Arrays = {} if result.points is None else {"points": result.points}
    if outcome.torus:
        arrays |= _under("torus", torus_to_arrays(outcome.torus))
    if outcome.peaks:
        arrays |= _under("peaks", {k: v for k, v in vars(outcome.peaks).items() if v is not None})
    return entry | _encode_record(result.settings, result.progress), arrays


def _encode_record(settings: Settings | None, progress: Progress) -> dict[str, Any]:
    return {
        "settings": settings and settings.to_dict(),
        "seconds": progress.seconds,
        "measures": {
            name: [pair for pair in pairs if math.isfinite(pair[1])]
            for name, pairs in progress.measures.items()
        },
    }


def _under(owner: str, arrays: Arrays) -> Arrays:
    return {f"{owner}/{name}": array for name, array in arrays.items()}


def _by_owner(arrays: Arrays) -> dict[str, Arrays]:
    grouped: dict[str, Arrays] = {}
    for name, array in arrays.items():
        owner, _, rest = name.partition("/")
        grouped.setdefault(owner, {})[rest] = array
    return grouped


def _decode(manifest: dict[str, Any], arrays: Arrays) -> Project:
    spaces = [_decode_space(entry) for entry in manifest["spaces"]]
    space = spaces[0]
    seed = finite_array("the seed", manifest["seed"])
    if seed.shape != (len(space.coordinates),):
        raise ValueError("the seed has the wrong length")
    whole_number("the number of views", len(manifest["views"]), 1, MAX_PROJECTIONS)
    whole_number("the number of orbits", len(manifest["orbits"]), 0, MAX_ORBITS)
    grouped = _by_owner(arrays)
    family = manifest.get("family")
    orbits = tuple(
        _decode_orbit(entry, spaces[entry["space"]], grouped[f"orbit{number}"])
        for number, entry in enumerate(manifest["orbits"])
    )
    return Project(
        space,
        seed,
        tuple(_decode_view(entry, space) for entry in manifest["views"]),
        _decode_display(manifest["display"], space),
        Settings(**manifest["settings"]),
        orbits,
        tuple(dict.fromkeys(orbits[number] for number in manifest["selection"])),
        decode_family(family, grouped.get("family", {})) if family else None,
        Path(manifest["origin"]) if manifest.get("origin") else None,
        LibrationChoice(**manifest["libration"]) if manifest.get("libration") else None,
        decode_study(manifest["study"]) if "study" in manifest else Study(),
    )


def _decode_space(entry: dict[str, Any]) -> Space:
    name = str(entry["name"])
    columns = [str(column) for column in entry["coordinates"]]
    turns = {
        whole_number("an angle's column", index, 0, len(columns) - 1): finite_number("a turn", turn)
        for index, turn in entry["turns"]
    }
    if len(columns) < 1 or len(set(columns)) < len(columns) or min(turns.values(), default=1) <= 0:
        raise ValueError(f"the coordinates of {shortened(name)} are malformed")
    if entry["is_samples"]:
        return Space.of_samples(name, columns, turns)
    parameters = dict(entry["parameters"])
    fingerprint = str(entry["fingerprint"])
    return Space.of_stored(name, parameters, columns, turns, fingerprint)


def _decode_view(entry: dict[str, Any], space: Space) -> Projection:
    first, second = entry["axes"]
    ends = finite_array("a view's ranges", entry["ranges"])
    name = entry.get("portrait", "")
    axes = (first, second)
    held = {}
    is_known = set(axes) <= space.axes.keys()
    if name:
        portrait = portrait_kind(name)(space.require_map(), dict(entry["held"]), axes)
        held = portrait.held
        is_known = portrait.axes == axes
    if not is_known or ends.shape != (2, 2):
        raise ValueError("a view has unknown axes or malformed ranges")
    (left, right), (bottom, top) = ends.tolist()
    if left >= right or bottom >= top:
        raise ValueError("a view has an empty range")
    return Projection(axes, ((left, right), (bottom, top)), name, tuple(held.items()))


def _decode_display(entry: dict[str, Any], space: Space) -> Display:
    if not {entry["slice_axis"], entry["colour_axis"]} <= {None, *space.axes}:
        raise ValueError("the display names an unknown coordinate")
    panes = tuple(entry.get("panes", default_panes(space)))
    viewpoint = entry.get("viewpoint", VIEWPOINTS[0])
    if not panes or not set(panes) <= set(PANES) or viewpoint not in VIEWPOINTS:
        raise ValueError("the display names an unknown pane or frame")
    if (task := entry.get("task", "")) not in ("", *TASK_PANES):
        raise ValueError("the display names an unknown task")
    return Display(
        entry["slice_axis"],
        abs(finite_number("the slice's tolerance", entry["slice_tolerance"])),
        entry["colour_axis"],
        whole_number("the number of points", entry["points"], 1, MAX_POINTS),
        bool(entry["show_map"]),
        bool(entry["show_torus"]),
        panes,
        bool(entry.get("in_km")),
        viewpoint,
        bool(entry.get("show_family", True)),
        task,
        bool(entry.get("show_rings", True)),
        bool(entry.get("show_dots")),
    )


def _decode_orbit(entry: dict[str, Any], space: Space, arrays: Arrays) -> Orbit:
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", entry["colour"]):
        raise ValueError(f"{shortened(entry['colour'])} is not a colour")
    results = [_decode_result(entry, space, arrays)] if entry["outcome"] else []
    grouped = _by_owner(arrays)
    for number, other in enumerate(entry.get("others", [])):
        results.append(_decode_result(other, space, grouped.get(f"other{number}", {})))
    settings, progress = _decode_record(entry)
    stopped = Search(settings or Settings(), space.fingerprint, Activity.STOPPED, progress)
    return Orbit(
        str(entry["name"]),
        entry["colour"],
        space,
        _decode_states(arrays["states"], space),
        visible=bool(entry["visible"]),
        has_ended=bool(entry["has_ended"]),
        note=str(entry["note"]),
        kept=tuple(results),
        search=stopped if entry["was_stopped"] else None,
        around=Settings(**entry["around"]) if entry.get("around") else None,
        is_trial=bool(entry.get("is_trial")),
        curves=tuple(
            checked_curve(name, grouped[f"curve{number}"], len(space.coordinates))
            for number, name in enumerate(entry.get("curves", []))
        ),
        **decode_extras(entry, grouped),
    )


def _decode_states(stored: NDArray[Any], space: Space) -> Floats:
    states = finite_array("an orbit's states", stored)
    if states.shape[1:] != (len(space.coordinates),) or not len(states):
        raise ValueError("an orbit's states have the wrong shape")
    return states


def _decode_result(entry: dict[str, Any], space: Space, arrays: Arrays) -> Result:
    settings, progress = _decode_record(entry)
    implied = Provenance(settings.method, space.fingerprint) if settings else Provenance(FROM_FILE)
    stated = {key: str(value) for key, value in entry.get("provenance", {}).items()}
    points = _decode_states(arrays["points"], space) if "points" in arrays else None
    outcome = _decode_outcome(entry["outcome"], space, arrays)
    outcome = replace(outcome, instead=decode_alternative(entry.get("instead")))
    result = Result(outcome, replace(implied, **stated), settings, progress, points)
    return replace(
        result, id=str(entry.get("id", result.id)), is_stable=bool(entry.get("is_stable"))
    )


def _decode_record(entry: dict[str, Any]) -> tuple[Settings | None, Progress]:
    measures = {
        name: [(int(finite_number(name, size)), finite_number(name, v)) for size, v in pairs]
        for name, pairs in entry["measures"].items()
    }
    settings = Settings(**entry["settings"]) if entry["settings"] else None
    return settings, Progress(None, _numbers(entry["seconds"]), measures)


def _decode_outcome(entry: dict[str, Any], space: Space, arrays: Arrays) -> Outcome:
    status = Status(entry["status"])
    torus = None
    peaks = None
    if status is Status.TORUS:
        own = {name.removeprefix("torus/"): array for name, array in arrays.items()}
        torus = torus_from_arrays(own, "one of its tori", make_system)
        if torus.observable.state_size != len(space.coordinates):
            raise ValueError("a torus does not fit its orbit")
    if "peaks/frequencies" in arrays:
        spectrum = finite_array("peaks", [arrays["peaks/frequencies"], arrays["peaks/magnitudes"]])
        labels = arrays.get("peaks/wavenumbers")
        if spectrum.ndim != 2 or (labels is not None and labels.shape[:-1] != spectrum.shape[1:]):
            raise ValueError("the peaks have the wrong shape")
        peaks = Peaks(spectrum[0], spectrum[1], None if labels is None else labels.astype(np.int64))
    counts: dict[str, Any] = {
        key: whole_number(key, entry[key], 0, _MOST_COUNT)
        for key in _OUTCOME_COUNTS
        if entry[key] is not None
    }
    return Outcome(
        status=status,
        message=str(entry["message"]),
        torus=torus,
        lyapunov=_lyapunov(entry["lyapunov"]) if entry.get("lyapunov") else None,
        reached=_numbers(entry["reached"]) if entry.get("reached") else None,
        nearby_period=_optional_number("period", entry.get("nearby_period")),
        residuals=stored_residuals(entry["residuals"]),
        timings=_numbers(entry["timings"]),
        end_time=_optional_number("end_time", entry["end_time"]),
        notes=tuple(map(str, entry.get("notes", ()))),
        peaks=peaks,
        model=str(entry["model"]) if entry.get("model") else None,
        section=str(entry["section"]) if entry.get("section") else None,
        elements=_elements(entry["elements"]) if entry.get("elements") else None,
        followed=_followed(entry["followed"]) if entry.get("followed") else None,
        **counts,
    )


def _elements(stored: dict[str, Any]) -> dict[str, Any]:
    numbers = {name: finite_number(name, stored[name]) for name in ELEMENT_NAMES}
    return {"body": str(stored["body"])} | numbers


def _followed(stored: dict[str, Any]) -> Followed:
    within = {
        str(name): (finite_number(name, low), finite_number(name, high))
        for name, (low, high) in stored["within"].items()
    }
    return Followed(
        iterates=whole_number("its iterates", stored["iterates"], 0, _MOST_COUNT),
        days=_optional_number("days", stored["days"]),
        within=within,
        frequencies=tuple(finite_number("a frequency", each) for each in stored["frequencies"]),
        drifts=tuple(finite_number("a drift", each) for each in stored["drifts"]),
    )


def _lyapunov(stored: dict[str, Any]) -> Lyapunov:
    if (exponent := finite_number("the Lyapunov exponent", stored["exponent"])) <= 0:
        raise ValueError("a Lyapunov exponent is not positive")
    iterates = whole_number("its iterates", stored["iterates"], 1, _MOST_COUNT)
    days = _optional_number("days", stored["time_days"])
    return Lyapunov(exponent, iterates, bool(stored["is_bound"]), days)


def stored_residuals(stored: dict[str, Any]) -> Residuals:
    return Residuals(
        **_numbers({field.name: stored.get(field.name) for field in fields(Residuals)})
    )


def _numbers(stored: dict[str, Any]) -> dict[str, float]:
    return {key: finite_number(key, value) for key, value in stored.items() if value is not None}


def _optional_number(name: str, value: Any) -> float | None:
    return None if value is None else finite_number(name, value)
