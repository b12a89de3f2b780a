"""Trajectories in the layouts of other programs: TFS, JPL Horizons, CCSDS OEM and STK."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from xml.etree import ElementTree

import numpy as np

from ...arrays import Flags
from ...errors import InputError, shortened
from .cells import Dialect
from .dates import SAME_MOMENT, seconds_of_date
from .table import Table
from .text_table import Line, numbered_lines, parse_table, read_rows

_HEAD_CHARACTERS = 1 << 16
_SPACES = Dialect(None)
_AXES = ("x", "y", "z")
_HORIZONS_RECORD = re.compile(r"\s*(\d+\.\d*) = (?:A\.D\.|B\.C\.)")
_HORIZONS_SCALE = re.compile(r":\d\d[.\d]* +\(?([A-Z][^\s)]*)")  # after a record's time of day
_HORIZONS_LABEL = re.compile(r"\b([A-Za-z]\w*+) *+=")
_OEM_IDENTITY = ("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
_OEM_USEABLE = ("USEABLE_START_TIME", "USEABLE_STOP_TIME")
_OEM_MEANINGS = (*_OEM_IDENTITY, *_OEM_USEABLE, "REF_FRAME_EPOCH")
_XML_STATE = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_STK_FORMAT = re.compile(r"Ephemeris(\w*)TimePos(Vel)?(Acc)?", re.IGNORECASE)
_STK_TIMES = {"epsec": "s", "epmin": "min", "ephr": "h", "epday": "days", "epdays": "days"}
_STK_TIMES |= dict.fromkeys(("jdate", "jed", "modjdate"), "days")


def parse_any_layout(text: str, source: str) -> Table:
    """The table in `text`, which is a plain one unless it bears the mark of another layout."""
    for mark, read in _LAYOUTS:
        if re.search(mark, text[:_HEAD_CHARACTERS], re.MULTILINE):
            return read(text, source)
    return parse_table(text, source)


def _filled_lines(text: str, source: str) -> list[Line]:
    return [(number, line.strip()) for number, line in numbered_lines(text, source) if line.strip()]


def _read_tfs(text: str, source: str) -> Table:
    """@ marks a parameter, * the columns' names, $ their types and # a comment."""
    lines = _filled_lines(text, source)
    names = next((line[1:].split() for _, line in lines if line[0] == "*"), [])
    body = [line for line in lines if line[1][0] not in "@*$#"]
    return read_rows(body, _SPACES, len(names), tuple(names), source)


def _read_horizons(text: str, source: str) -> Table:
    """Between $$SOE and $$EOE, a record is a line of CSV, or a date and some lines of values."""
    if text.lstrip().startswith("{"):
        with suppress(ValueError, KeyError, RecursionError):
            text = str(json.loads(text)["result"])  # as the API wraps it
    lines = _filled_lines(text, source)
    start = next((i for i, (_, line) in enumerate(lines) if line.startswith("$$SOE")), len(lines))
    body = list(takewhile(lambda line: not line[1].startswith("$$EOE"), lines[start + 1 :]))
    if sum(line.startswith("$$SOE") for _, line in lines) > 1:
        raise InputError(f"{source} holds several ephemerides; save each in a file of its own")
    above = reversed(lines[: max(0, start - 1)])
    heading = list(takewhile(lambda line: not line[1].startswith("***"), above))[::-1]
    pairs = (line.partition(":") for _, line in lines[:start])
    facts = {"layout": "Horizons"} | {key.strip().lower(): value.strip() for key, _, value in pairs}
    facts["clock"] = _horizons_clock(heading, body)
    if not (body and _HORIZONS_RECORD.match(body[0][1])):
        kept = dict(lines[max(0, start - 2) : start] + body)
        rows = (kept.get(number, "") for number in range(1, lines[-1][0] + 1))
        return replace(parse_table("\n".join(rows), source), heading=facts)
    records: list[tuple[int, list[str]]] = []
    for number, line in body:
        if date := _HORIZONS_RECORD.match(line):
            records.append((number, [date[1]]))
        else:
            records[-1][1].append(line)
    labels = _HORIZONS_LABEL.findall(" ".join(records[0][1]))
    names = ("JDTDB", *(labels or " ".join(line for _, line in heading[1:]).split()))
    rows = [(number, _HORIZONS_LABEL.sub(" ", " ".join(parts))) for number, parts in records]
    return replace(read_rows(rows, _SPACES, len(names), names, source), heading=facts)


def _horizons_clock(heading: list[Line], body: list[Line]) -> str:
    """The name of the first column, such as JDTDB. If that was cut off, a record says it too."""
    for _, line in heading:
        if line.startswith("JD"):
            return re.split(r"[\s,]", line)[0]
    scale = _HORIZONS_SCALE.search(body[0][1]) if body else None
    return f"JD{scale[1]}" if scale else ""


def _read_oem(text: str, source: str) -> Table:
    """Segments are joined, and numbered anew where the object, the frame or the clock changes."""
    if text.lstrip().startswith("<"):
        text = _oem_keywords(text, source)
    blocks = _oem_blocks(text, source)
    body = _alike_records([line for _, lines in blocks for line in lines])
    has_accelerations = bool(body) and len(_SPACES.split(body[0][1])) > 7
    names = ("epoch", *state_names("km", 3 if has_accelerations else 2))
    whole = read_rows(body, _SPACES, len(names), names, source)
    whole = replace(whole, comments=_comments(text, "COMMENT"))
    segments = []
    is_useable = []
    series = []
    identities = {}
    first = 0
    for keywords, lines in blocks:
        own = whole.rows(slice(first, first + len(lines)))
        first += len(lines)
        is_useable.append(_useable_rows(own, keywords))
        facts = {key.lower(): value for key, value in keywords.items()} | _leap_lines(lines)
        segments.append(replace(own.rows(is_useable[-1]), heading=facts))
        identity = tuple(map(keywords.get, _OEM_IDENTITY))
        series += [identities.setdefault(identity, len(identities) + 1)] * len(lines)
    if len(identities) > 1:
        values = np.column_stack([whole.values, series])
        whole = replace(whole, values=values, names=(*names, "segment"), series=len(names))
    table = _joined(whole.rows(np.concatenate(is_useable)))
    return replace(table, heading={"layout": "OEM"}, segments=tuple(segments))


def _alike_records(body: list[Line]) -> list[Line]:
    """Any record of an OEM may have accelerations. They are dropped unless all do."""
    if len({len(line.split()) for _, line in body}) < 2:
        return body
    rows = [_SPACES.split(line) for _, line in body]
    if not any(len(cells) == len(_XML_STATE) for cells in rows):
        return body
    return [
        (number, " ".join(cells[:-3]) if len(cells) == len(_XML_STATE) + 3 else line)
        for (number, line), cells in zip(body, rows, strict=True)
    ]


def _comments(text: str, mark: str) -> tuple[str, ...]:
    found = re.findall(rf"^[ \t]*+{mark}(.*)", text[:_HEAD_CHARACTERS], re.MULTILINE)
    return tuple(line.strip() for line in found)


def _oem_blocks(text: str, source: str) -> list[tuple[dict[str, str], list[Line]]]:
    """Each segment's keywords and records, without its covariances."""
    blocks: list[tuple[dict[str, str], list[Line]]] = [({}, [])]
    is_covariance = False
    for number, line in _filled_lines(text, source):
        key, mark, value = (part.strip() for part in line.upper().partition("="))
        keywords, records = blocks[-1]
        if key.startswith("COVARIANCE_"):
            is_covariance = key == "COVARIANCE_START"
        elif key.startswith("META_START"):
            # What a segment fails to repeat is the last one's, except for its useable span.
            blocks.append(({k: keywords[k] for k in _OEM_IDENTITY if k in keywords}, []))
        elif is_covariance or key.startswith(("COMMENT", "META_")):
            continue
        elif not mark:
            records.append((number, line))
        elif records and key in _OEM_MEANINGS:
            raise InputError(f"{source}, line {number}: {key} must follow a META_START")
        else:
            keywords[key] = value
    return [block for block in blocks if block[1]]


def _useable_rows(segment: Table, keywords: dict[str, str]) -> Flags:
    """The others are padding for an interpolator, and need not lie on the trajectory."""
    ends = []
    for key, default in zip(_OEM_USEABLE, (-np.inf, np.inf), strict=True):
        end = seconds_of_date(keywords[key]) if keywords.get(key) else default
        if end is None:
            raise InputError(f"{segment.source}: {key} is {shortened(keywords[key])}, not a date")
        ends.append(end)
    times = segment.values[:, 0]
    is_padding = (times < ends[0] - SAME_MOMENT) | (times > ends[1] + SAME_MOMENT)
    if is_padding.all():
        raise InputError(f"{segment.place(0)}: no record of this segment is in its useable span")
    return ~is_padding


def _leap_lines(lines: list[Line]) -> dict[str, str]:
    """The numbers of the lines that are dated within a leap second."""
    return {"leap lines": " ".join(str(number) for number, line in lines if ":59:60" in line)}


def _oem_keywords(text: str, source: str) -> str:
    """An OEM in XML, in the keyword form."""
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise InputError(f"{source} declares entities, which no OEM needs")
    try:
        root = ElementTree.fromstring(text[text.index("<") :].partition("?>")[2] or text)
    except ElementTree.ParseError as error:
        raise InputError(f"{source} is not well-formed XML: {error}") from None

    def tag(element: ElementTree.Element) -> str:
        return element.tag.rpartition("}")[2]

    lines = []
    for element in root.iter():
        parts = {tag(part): " ".join((part.text or "").split()) for part in element}
        if tag(element) == "metadata":
            known = (key for key in _OEM_MEANINGS if key in parts)
            lines += ["META_START", *(f"{key} = {parts[key]}" for key in known)]
        elif tag(element) in _XML_STATE and element.get("units", "km") not in ("km", "km/s"):
            unit = shortened(element.get("units"))
            raise InputError(f"{source} gives {tag(element)} in {unit}; an OEM is in km and km/s")
        elif tag(element) == "COMMENT":
            lines.append(" ".join(["COMMENT", *(element.text or "").split()]))
        elif tag(element) == "stateVector":
            lines.append(" ".join(parts.get(key) or "?" for key in _XML_STATE))
    return "\n".join(lines)


def _read_stk(text: str, source: str) -> Table:
    """Keywords, then the name of a format, then its rows as far as the next word."""
    lines = [line for line in _filled_lines(text, source) if line[1][0] != "#"]
    formats = ((i, _STK_FORMAT.fullmatch(line)) for i, (_, line) in enumerate(lines))
    start, form = next(((i, form) for i, form in formats if form), (0, None))
    if form is None:
        raise InputError(f"{source} is an STK file with no section such as EphemerisTimePosVel")
    keywords = {words[0]: words[-1] for _, line in lines[:start] if (words := line.lower().split())}
    unit = keywords.get("distanceunit", "m").replace("kilo", "k").replace("meters", "m")
    names = state_names(unit, 1 + len([part for part in form.group(2, 3) if part]))
    if "ll" in form[1].lower():
        rates = ("lat rate", "lon rate", "height rate")
        names = ("lat (deg)", "lon (deg)", f"height ({unit})", *rates)[: len(names)]
    clock = _STK_TIMES.get(keywords.get("timeformat", "epsec"))
    names = (f"time ({clock})" if clock else "time", *names)
    ends = re.compile("end|begin|covariance", re.IGNORECASE)
    body = list(takewhile(lambda line: not ends.match(line[1]), lines[start + 1 :]))
    rows = read_rows(body, _SPACES, len(names), names, source)
    whole = (line.split(None, 1) for _, line in lines[:start])
    facts = {words[0].lower(): words[-1] for words in whole} | _leap_lines(body)
    facts |= {"layout": "STK", "section": form[1]}
    rows = replace(rows, heading=facts, comments=_comments(text, "#"))
    table = replace(_joined(rows), segments=(rows,))
    count = keywords.get("numberofephemerispoints", str(len(body)))
    if count == str(len(body)):
        return table
    return replace(table, notes=(f"the file announces {shortened(count)} points, not {len(body)}",))


def state_names(unit: str, orders: int) -> tuple[str, ...]:
    kinds = (("", ""), ("v", "/s"), ("a", "/s2"))[:orders]
    return tuple(f"{letter}{axis} ({unit}{per})" for letter, per in kinds for axis in _AXES)


def _joined(table: Table) -> Table:
    """Without the row that a segment repeats from the end of the one before."""
    later = table.values[1:]
    earlier = table.values[:-1]
    is_same = np.isclose(later, earlier, rtol=1e-6).all(axis=1) & (later[:, 0] == earlier[:, 0])
    return table.rows(np.append(True, ~is_same))


_LAYOUTS = (
    (r"^ *\*[^\S\n]+\w.*\n\s*\$\s+%", _read_tfs),
    (r"(^|\\n)\$\$SOE", _read_horizons),
    (r"^ *CCSDS_OEM_VERS|id=.CCSDS_OEM_VERS", _read_oem),
    (r"(?i)^ *stk\.v\.\d", _read_stk),
)
