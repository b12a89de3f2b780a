"""What a table holds that can be plotted: one that we wrote, or any orbit."""

import re
from itertools import combinations
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_array, shortened, whole_number
from ...core.files.text import decode, read_head
from ...core.formats.samples import read_samples
from ...core.formats.tables.csv_file import fields_in
from ...core.formats.tables.table import Table, name_key
from ...core.formats.tables.table_file import read_table
from ...core.stability.regimes import Stabilities
from ...systems.bodies.elements import ELEMENT_NAMES
from ...systems.bodies.frames import RotatingFrame
from ...systems.bodies.scales import BODY_PARAMETERS, eccentricity, mass_ratio, scales_for
from ...systems.mission.libration.energies import POINTS
from ...systems.mission.libration.rings import Ring
from ...systems.portraits.stability import COLUMNS, FATES, StabilityMap
from ..drawing.chart import Axis, Chart, Series, joined
from ..drawing.curve import MANIFOLD_NAMES, Curve
from ..operations.stability import MAX_STARTS
from ..project.space import Space
from .charts.mission_charts import RING_KINDS, libration_chart
from .charts.portrait_charts import CURVES, dots_series, ring_colours
from .shapes.lines import unwrapped
from .subjects import NamedOrbit, NamedPath

_HEAD_BYTES = 4096  # which hold the header and every comment
# Of the portraits whose axes are always the same.
PORTRAIT_AXES = {
    "frozen": ("e_cos", "e_sin"),
    "retrograde": ("x", "vx"),
    "prograde": ("x", "vx"),
    "resonances": ("longitude", "a_km"),
    "trojans": ("longitude", "a"),
}
_MOST_TRIED = 16  # columns, as the axes of a stability map


def thing_in_table(path: Path) -> Chart | NamedPath | NamedOrbit | StabilityMap:
    head = _head(path)
    fields = fields_in(head) or _fields_in_prose(head)
    if _has_columns(head, "island", "theta1", "theta2"):
        raise InputError(f"{path} holds points on a torus, not an orbit; plot the torus file")
    try:
        if "libration" in fields:
            return _section(path, fields)
        if "portrait" in fields:
            return _portrait(path, fields)
        # A map that lacks one of its columns is told so.
        if any(_has_columns(head, *names) for names in combinations(COLUMNS, len(COLUMNS) - 1)):
            return _stability(path)
        if "manifold" in fields:
            return _manifold(path, fields)
    except KeyError as error:
        raise InputError(f"{path} is damaged: its comments lack {error}") from None
    samples = read_samples(path)
    space = Space.of_samples(path.stem, samples.coordinates, samples.angles)
    return NamedOrbit(space, samples.values, "")


def _head(path: Path) -> str:
    data = read_head(path, _HEAD_BYTES)
    try:
        return decode(data, str(path))
    except InputError:  # it may be an array's file, or be cut within a letter
        return data.decode(errors="replace")


def _has_columns(head: str, *names: str) -> bool:
    """In any order and case, on any line but a comment, since a title may stand above them."""
    lines = (line for line in head.lower().splitlines() if not line.lstrip('"').startswith("#"))
    return any(set(names) <= set(re.findall(r"\w+", line)) for line in lines)


def _section(path: Path, fields: dict[str, str]) -> Chart:
    rows = _columns(read_table(path), "ring", "x", "y", "around")
    families = {}
    centres = {}
    for number in range(1, 1 + len(RING_KINDS)):
        family = fields.get(f"family{number}", "")
        if family.rpartition("-")[2] in RING_KINDS:
            families[number] = family
            centres[family] = finite_array("a centre", [fields[f"x{number}"], fields[f"y{number}"]])
    if fields["libration"] not in POINTS:
        raise InputError(f"{path} is damaged: its section is of neither L1 nor L2")
    rim, *others = _rings(rows)
    rings = [Ring(families.get(own[0, 3], ""), own[:, 1:3], 0.0, 0.0, 0.0) for own in others]
    return libration_chart(_frame(fields), fields["libration"], rim[:, 1:3], centres, rings)


def _portrait(path: Path, fields: dict[str, str]) -> Chart:
    table = read_table(path)
    across, up = PORTRAIT_AXES.get(fields["portrait"]) or _chosen_axes(table, fields)
    rings = [ring[:, 1:] for ring in _rings(_columns(table, "ring", across, up))]
    coloured = zip(rings, ring_colours(), strict=False)
    if fields.get("curves") == "closed":
        turns = finite_array("the turns of its axes", [fields["turn1"], fields["turn2"]])
        series = [Series("line", _curves(own, turns), CURVES, colour) for own, colour in coloured]
    else:
        series = [dots_series(points, colour) for points, colour in coloured]
    is_round = fields["portrait"] == "frozen"
    return Chart(Axis(across), Axis(up), tuple(series), is_to_scale=is_round)


def _curves(points: Floats, turns: Floats) -> Floats:
    """A ring's points as one line. Each of its curves ends at the point where it began."""
    pieces = []
    while len(points):
        repeats = np.flatnonzero((points[1:] == points[0]).all(axis=1))
        curve, points = np.split(points, [repeats[0] + 2 if len(repeats) else len(points)])
        pieces += unwrapped(curve, turns)
    return joined(pieces)


def _chosen_axes(table: Table, fields: dict[str, str]) -> tuple[str, str]:
    """Of a portrait over any two elements or coordinates. Its `fields` hold all the others."""
    not_axes = {"", "ring", *map(name_key, fields)}
    names = [
        name
        for column, name in enumerate(table.names or ())
        if name_key(name) not in not_axes and column not in table.wordy
    ]
    if fields["portrait"] != "coordinates":
        names = [name for name in names if name.lower() in ELEMENT_NAMES]
    elif len(names) > 2 and _column(table, "ring") == 0:
        names = names[:2]  # where they were written, with more added after them
    if len(names) != 2:
        raise InputError(
            f"{table.source} does not show which two columns are its axes; put ring and those first"
        )
    return names[0], names[1]


def _rings(rows: Floats) -> list[Floats]:
    """The rows of each number in the first column, in the order of those numbers."""
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1)


def _stability(path: Path) -> StabilityMap:
    table = read_table(path)
    own = [_column(table, name) for name in COLUMNS]
    fates = [fate.lower() for fate in table.cells(own[0]).tolist()]
    for row, fate in enumerate(fates):
        if fate not in FATES:
            raise InputError(
                f"{table.place(row)} is damaged: its fate is {shortened(fate)}, which is none of "
                f"{', '.join(FATES)}"
            )
    for column in own[1:]:
        if column in table.words:  # an empty cell is allowed, but `numbers` refuses any other word
            table.rows(table.words[column].astype(bool)).numbers([column])
    sides = _grid_columns(table, [column for column in range(table.width) if column not in own])
    across, up = table.numbers(sides).T
    xs, columns = np.unique(across, return_inverse=True)
    ys, places = np.unique(up, return_inverse=True)
    whole_number("the number of its cells", len(xs) * len(ys), 1, MAX_STARTS)
    regimes = np.array([FATES.index(fate) for fate in fates])
    days, chaos, iterates = table.values[:, own[1:]].T
    found = Stabilities.unknown(len(xs), len(ys))
    found.put(columns * len(ys) + places, Stabilities(regimes, chaos, iterates, days))
    names = table.names or ()
    axes = names[sides[0]], names[sides[1]]
    return StabilityMap(axes, (xs, ys), found, axes)


def _grid_columns(table: Table, others: list[int]) -> tuple[int, int]:
    """The two that put each row in a cell of its own, on the smallest grid; across, then up."""
    values = table.values
    numeric = [column for column in others if column not in table.wordy][:_MOST_TRIED]
    counts = {column: len(np.unique(values[:, column])) for column in numeric}

    def rank(pair: tuple[int, int]) -> tuple[bool, int]:
        """A row number beside a constant is a grid too, so a single line comes last."""
        across, up = (counts[column] for column in pair)
        return min(across, up) == 1, across * up

    for first, second in sorted(combinations(numeric, 2), key=rank):
        has_room = counts[first] * counts[second] >= len(values)
        if has_room and len(np.unique(values[:, [first, second]], axis=0)) == len(values):
            # The rows were written in the order of the axis that runs across.
            rises = [(np.diff(values[:, column]) >= 0).all() for column in (first, second)]
            return (second, first) if rises[1] and not rises[0] else (first, second)
    raise InputError(
        f"{table.source} is damaged: no two of its columns give each row its own place on a map"
    )


def _manifold(path: Path, fields: dict[str, str]) -> NamedPath:
    if (fields.get("frame"), fields.get("units")) != ("rotating", "model"):
        raise InputError(f"{path} is plotted only in the model's own units and frame; write it so")
    if fields["manifold"] not in MANIFOLD_NAMES:
        raise InputError(f"{path} is damaged: its manifold is neither stable nor unstable")
    rows = _columns(read_table(path), "trajectory", "anomaly", "x", "y", "z")
    breaks = np.flatnonzero(np.diff(rows[:, 0])) + 1
    curve = Curve(MANIFOLD_NAMES[fields["manifold"]], rows[:, 2:], rows[:, 1], breaks)
    return NamedPath(_frame(fields), curve, curve.name)


def _frame(fields: dict[str, str]) -> RotatingFrame:
    mu = mass_ratio(fields["mu"])
    bodies = {each.name: fields.get(each.name) for each in BODY_PARAMETERS}
    return RotatingFrame(mu, eccentricity(fields.get("e", 0.0)), scales_for(mu, **bodies))


def _columns(table: Table, *names: str) -> Floats:
    return table.numbers([_column(table, name) for name in names])


def _column(table: Table, name: str) -> int:
    """By its very name, or else by one that differs only in case, punctuation or a unit."""
    if table.names and table.names.count(name) == 1:
        return table.names.index(name)
    column = table.find(name_key(name))
    if column is None:
        raise InputError(f"{table.source} is damaged: none of its columns is named {name}")
    return column


def _fields_in_prose(head: str) -> dict[str, str]:
    """As `fields_in`, for a file of a release that wrote no line of fields."""
    patterns = {
        "libration": r" (L[12]) at Jacobi",
        "manifold": r"# (\w*stable) manifold",
        "mu": r"\bmu'?(?::| =) ([\d.e+-]+)",
        "e": r"\be': (0\.\d+)",
    }
    fields = {name: found[1] for name, each in patterns.items() if (found := re.search(each, head))}
    if "dimensionless: pulsating rotating frame" in head:
        fields |= {"frame": "rotating", "units": "model"}
    for number, family, x, y in re.findall(
        r"around (\d): (\S+) at x = (\S+) and y = ([\d.e+-]+)", head
    ):
        fields |= {f"family{number}": family, f"x{number}": x, f"y{number}": y}
    return fields if "mu" in fields else {}
