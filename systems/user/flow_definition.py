"""The settings that only a flow has: its period or its section, and its energy."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ...core.errors import InputError, finite_number, shortened
from .definition import SETTINGS, Definition, arguments_after, checked_definition, plain

FLOW_SETTINGS = (
    "rates",
    *SETTINGS,
    "period",
    "section",
    "direction",
    "energy",
    "energy_level",
    "solve_for",
)


@dataclass(frozen=True)
class Formula:
    """A function of the file, and the parameters that it takes after its leading arguments."""

    function: Callable[..., Any]
    parameters: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class FlowDefinition:
    """`whole` is of all the flow's coordinates, and `of_map` of those that are `kept`.

    There is a `period`, or else `column` passes `level` in `direction`. The `energy` fixes the
    coordinate `solved`.
    """

    whole: Definition
    rates: Formula
    period: Formula | None = None
    column: int = -1
    level: float = 0.0
    direction: float = 1.0
    energy: Formula | None = None
    solved: int = -1

    @property
    def kept(self) -> list[int]:
        return [
            i for i in range(len(self.whole.coordinates)) if i not in (self.column, self.solved)
        ]

    @property
    def of_map(self) -> Definition:
        whole = self.whole
        kept = self.kept
        coordinates = tuple(whole.coordinates[i] for i in kept)
        return replace(
            whole,
            coordinates=coordinates,
            turns={kept.index(i): turn for i, turn in whole.turns.items() if i in kept},
            ranges={name: whole.ranges[name] for name in coordinates},
            start=whole.start[kept],
        )


def checked_flow(
    names: dict[str, Any], notes: tuple[str, ...], values: dict[str, float]
) -> FlowDefinition:
    whole = checked_definition(names, notes, values, is_flow=True)
    flow = FlowDefinition(whole, Formula(whole.function, tuple(whole.defaults)))
    if ("period" in names) == ("section" in names):
        raise InputError('a flow needs either a `period` or a section = {"x": 0}, and not both')
    if "period" in names:
        if "solve_for" in names:
            raise InputError("`solve_for` goes with a section, not with a period")
        if not callable(given := names["period"]):
            return replace(flow, period=Formula(lambda: given, ()))
        return replace(flow, period=_formula("period", given, (), whole))

    section = names["section"]
    direction = finite_number("direction", names.get("direction", 1))
    if not isinstance(section, dict) or len(section) != 1:
        raise InputError('section must give one coordinate its value, as in {"x": 0}')
    if abs(direction) != 1:
        raise InputError("direction must be 1, for crossings upward, or -1")
    ((name, level),) = section.items()
    level = finite_number("the section's value", level)
    flow = replace(flow, column=_column(name, whole), level=level, direction=direction)
    if names.keys() & {"solve_for", "energy_level"}:
        flow = _with_energy(flow, names)
    elif "energy" in names:
        note = "`energy` has no effect until `solve_for` names the coordinate that it fixes"
        flow = replace(flow, whole=replace(whole, notes=(*whole.notes, note)))
    if len(flow.kept) < 2:
        raise InputError(
            "fewer than two coordinates are left on the section; give a period instead"
        )
    return flow


def _with_energy(flow: FlowDefinition, names: dict[str, Any]) -> FlowDefinition:
    whole = flow.whole
    energy = _formula("energy", names.get("energy"), ("state",), whole)
    if not {"solve_for", "energy_level"} <= names.keys():
        raise InputError("an energy needs both `energy_level` and `solve_for`, a coordinate's name")
    if (solved := _column(names["solve_for"], whole)) == flow.column:
        raise InputError("`solve_for` cannot be the section's own coordinate")
    if "energy" in whole.defaults:
        raise InputError("`energy` is the parameter that sets the level, so rates cannot take it")
    defaults = whole.defaults | {"energy": finite_number("energy_level", names["energy_level"])}
    return replace(flow, whole=replace(whole, defaults=defaults), energy=energy, solved=solved)


def _formula(name: str, given: Any, leading: tuple[str, ...], whole: Definition) -> Formula:
    taken = tuple(argument.name for argument in arguments_after(name, given, leading))
    if unknown := [each for each in taken if each not in whole.defaults]:
        raise InputError(f"{name} takes {shortened(unknown[0])}, which is no parameter of rates")
    return Formula(plain(given), taken)


def _column(name: Any, whole: Definition) -> int:
    if not isinstance(name, str) or name not in whole.coordinates:
        raise InputError(f"{shortened(name)} is not one of the coordinates")
    return whole.coordinates.index(name)
