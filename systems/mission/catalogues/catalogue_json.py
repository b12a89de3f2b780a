"""A catalogue in JSON, as a table: the response of JPL's API, or a list of records."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ....core.errors import InputError, finite_number, shortened
from ....core.files.atomic import PathLike
from ....core.formats.tables.cells import Dialect
from ....core.formats.tables.table import Table, check_size, name_key
from ...bodies.frames import SPATIAL

_API_VERSION = "1.0"
_API_SIZES = {"lunit": "length_km", "tunit": "time_s", "radius_secondary": "radius2_km"}
_API_SIZES |= {"j2": "j2", "c22": "c22"}  # which only our own files have
_STATE_KEYS = ("state", "state0", "initialstate", "ic", "x0")


@dataclass(frozen=True)
class Heading:
    """What a file says of all its rows. `sizes` are parameters of the ER3BP."""

    title: str = ""
    system: str = ""
    mu: float | None = None
    sizes: dict[str, float] = field(default_factory=dict)


def is_json(path: PathLike, text: str) -> bool:
    return Path(path).suffix.lower() == ".json" or bool(re.match(r"\s*(\[\s*)?\{", text))


def parse_json(text: str, source: str) -> tuple[Table, Heading]:
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source} is not a catalogue: its JSON is out of all bounds") from None
    response = _with_plain_keys(content)
    notes = _check_signature(_with_plain_keys(response.get("signature")), source)
    fields, data = response.get("fields"), response.get("data")
    if records := _records(content):
        fields = list(dict.fromkeys(key for record in records for key in record))
        check_size(source, len(records), len(fields))
        data = [[record.get(key) for key in fields] for record in records]
        shared = {k: v for k, v in records[0].items() if all(r.get(k) == v for r in records)}
        response = _with_plain_keys(shared) | response
    if not (isinstance(fields, list) and isinstance(data, list) and data):
        remark = response.get("warning") or response.get("message")
        cause = (
            f"it says {shortened(remark)}" if remark else "it has no fields and data, or records"
        )
        raise InputError(f"{source} holds no catalogue orbits: {cause}")
    return replace(_table(fields, data, source), notes=notes), _heading(response, source)


def _check_signature(signature: dict[str, Any], source: str) -> tuple[str, ...]:
    """JPL promises a layout only for the version that the signature names."""
    version = str(signature.get("version", _API_VERSION)).strip()
    if version in (_API_VERSION, "1") or "JPL" not in str(signature.get("source", "JPL")).upper():
        return ()
    remark = (
        f"is from version {shortened(version)} of JPL's API, and {_API_VERSION} is the one known"
    )
    if not version.startswith("1."):
        raise InputError(f"{source} {remark}; upgrade Torusscope, or download the CSV")
    return (f"the file {remark}",)


def _records(content: Any) -> list[dict[str, Any]]:
    """The one list of objects, at the top or just below, with each state given by coordinate."""
    places = list(content.values()) if isinstance(content, dict) else [content]
    lists = [p for p in places if isinstance(p, list) and p and all(isinstance(r, dict) for r in p)]
    if len(lists) != 1 or "fields" in _with_plain_keys(content):
        return []
    records = []
    for record in lists[0]:
        states = [v for k, v in record.items() if name_key(k) in _STATE_KEYS and type(v) is list]
        state = states[0] if states else []
        names = {6: SPATIAL, 4: ("x", "y", "vx", "vy")}.get(len(state), ())
        plain = {key: value for key, value in record.items() if type(value) is not list}
        records.append(plain | dict(zip(names, state, strict=False)))
    return records


def _table(fields: list[Any], data: list[Any], source: str) -> Table:
    check_size(source, len(data), len(fields))
    values = np.full((len(data), len(fields)), np.nan)
    words = defaultdict(lambda: np.full(len(data), None))
    for row, entries in enumerate(data):
        if not isinstance(entries, list) or len(entries) != len(fields):
            raise InputError(f"{source}, row {row + 1}: expected a list of {len(fields)} values")
        for column, entry in enumerate(entries):
            if (value := Dialect(None).number(str(entry).strip())) is None:
                words[column][row] = json.dumps(entry)
            else:
                values[row, column] = value
    return Table(source, values, tuple(map(str, fields)), words=dict(words))


def _heading(response: dict[str, Any], source: str) -> Heading:
    system = response.get("system")
    facts = response | ({"name": system} if isinstance(system, str) else _with_plain_keys(system))
    numbers = {
        key: finite_number(f"{key} in {source}", facts[name_key(key)])
        for key in ("mass_ratio", "mu", *_API_SIZES)
        if facts.get(name_key(key)) is not None
    }
    point = facts.get("librationpoint") or facts.get("libr")
    words = [facts.get("name"), point and f"L{point}", facts.get("branch"), facts.get("family")]
    title = " ".join(" ".join(str(word) for word in words if word).split())
    sizes = {name: numbers[key] for key, name in _API_SIZES.items() if key in numbers}
    mu = numbers.get("mass_ratio") or numbers.get("mu")
    return Heading(title[:80], str(facts.get("name") or ""), mu, sizes)


def _with_plain_keys(value: Any) -> dict[str, Any]:
    return {name_key(key): v for key, v in value.items()} if isinstance(value, dict) else {}
