"""One measure of a family against another, with its special members marked."""

import numpy as np

from ....core.arrays import Floats
from ...drawing.chart import Axis, Chart, Place, Series, Symbol
from ...drawing.colours import COLOURS
from ...project.family import ASSESSED, FamilyChoice, Trials, measure_label, measured

# Each mark's symbol, its entry in a legend, and its colour.
MARK_STYLES: dict[str, tuple[Symbol, str, str]] = {
    "synodic": ("o", "synodic", "good"),
    "sidereal": ("ring", "sidereal", COLOURS[7]),
    "bifurcation": ("d", "bifurcation", "ink"),
    "impact": ("x", "impact", "warning"),
}
TORUS_STYLES = {True: ("has tori", COLOURS[4]), False: ("has none", COLOURS[1])}
_IN_DECADES = ("Stability", "Δv a year")


def member_points(choice: FamilyChoice, trials: Trials | None = None) -> Floats:
    measures = measured(choice, trials)
    return np.column_stack([measures[axis][1] for axis in choice.axes])


def family_chart(choice: FamilyChoice, trials: Trials | None = None) -> Chart:
    points = member_points(choice, trials)
    members = choice.members
    series = []
    is_known = np.isfinite(points).all(axis=1)
    marks = np.array([member.mark for member in members])
    for has_torus, (name, colour) in TORUS_STYLES.items():
        own = [index for index, found in (trials or {}).items() if found["has_torus"] is has_torus]
        series.append(Series("marks", points[own], name, colour, 1.7, 0.55, "s"))
    if ASSESSED.keys() & set(choice.axes):  # only some members are flown
        series.append(Series("line", points[is_known], "members flown"))
    else:
        is_stable = np.array([member.stable for member in members])
        series.append(Series("line", points, "members"))
        series.append(
            Series("line", np.where(is_stable[:, None], points, np.nan), "stable", width=3)
        )
    for mark, (symbol, name, colour) in MARK_STYLES.items():
        series.append(Series("marks", points[marks == mark], name, colour, symbol=symbol))
    # Naming both kinds of resonance would crowd the plot, and missions fly the synodic ones.
    named = np.flatnonzero(is_known & (marks == ("synodic" if "synodic" in marks else "sidereal")))
    places = tuple(
        Place(members[i].label.split()[0], points[i, 0], points[i, 1], None) for i in named
    )
    units = {name: unit for name, (unit, _) in measured(choice).items()}
    across, up = (
        Axis(measure_label(choice.label(name), units[name]), is_log=name in _IN_DECADES)
        for name in choice.axes
    )
    drawn = tuple(each for each in series if np.isfinite(each.points).all(axis=1).any())
    return Chart(across, up, drawn, places)
