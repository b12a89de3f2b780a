"""The choice of system, and its parameters."""

import math
from typing import Any

from PySide6.QtWidgets import QWidget

from ....core.errors import InputError
from ....systems.bodies.scales import changed_parameters, usual_shape
from ....systems.registry import SYSTEMS, example_parameters, make_system, parameter_sets
from ...model.shape import set_shape, shape_parameter
from ...model.workbench import Workbench
from ...project.session import Change
from ...project.space import Space, parameter_text
from ..widgets.controls import (
    Choice,
    Collapsible,
    Field,
    Text,
    clear_form,
    column,
    form,
    holding,
    row,
    sentence,
    tooltip,
    watch,
)
from ..widgets.shape_switch import ShapeSwitch


class SystemPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._session = bench.session
        self.system = Choice(self._choose_system, "The map whose orbits are shown", characters=8)
        self.named_set = Choice(self._choose_set, "Named values of the parameters", characters=8)
        self.shape = ShapeSwitch(lambda on: bench.attempt(set_shape, bench, on) or self._refresh())
        self.fields: dict[str, Field] = {}
        self.error = Text(wrap=True)
        self._needed = form()
        self._optional = form()
        self.more = Collapsible("More parameters", holding(self._optional))
        self._shown: Space | None = None
        top = (Text("System", bold=True), self.system, row(self.named_set, self.shape))
        self.setLayout(column(*top, self._needed, self.more, self.error, spacing=3))
        watch(self, self._session, Change.SPACE, self._refresh)

    def _refresh(self) -> None:
        space = self._session.space
        options: list[tuple[str, str | None]] = [
            (name if kind.title == name else f"{name}:  {kind.title}", name)
            for name, kind in SYSTEMS.items()
        ]
        if space.system is None:
            options.append((f"{space.name} (no map)", None))
        self.system.offer(options, space.name if space.system else None)
        self.system.setToolTip(tooltip(self.system.currentText()))
        sets = parameter_sets(space.name) if space.system else {}
        matching = [name for name, values in sets.items() if _agree(values, space.parameters)]
        bodies = "-".join(space.frame.scales.bodies).lower() if space.frame else ""
        label = f"{bodies}, adjusted" if bodies in sets else "custom parameters"
        custom = [] if matching else [(label, None)]
        self.named_set.offer(
            [*custom, *((name, name) for name in sets)], next(iter(matching), None)
        )
        self.named_set.setVisible(bool(sets))
        self.shape.show_frame(space.frame)
        if self._shown is None or _layout_of(self._shown) != _layout_of(space):
            self._build_fields(space)
        self._shown = space
        for name, field in self.fields.items():
            field.show_text(parameter_text(space.parameters.get(name, "")))
        waiting = "Its results are kept. To compute more, use File > Load map, or open its coils."
        self.error.show_text(waiting if space.needs_map else "", "warning")

    def _build_fields(self, space: Space) -> None:
        clear_form(self._needed)
        clear_form(self._optional)
        self.fields = {}
        for parameter in space.system.parameter_list if space.system else ():
            if space.frame and parameter.name == "shape":  # its switch stands for it
                continue
            hint = "" if parameter.required else "default"
            self.fields[parameter.name] = field = Field(self._edit, parameter.help, hint)
            is_main = parameter.required or parameter.example is not None
            (self._needed if is_main else self._optional).addRow(Text(parameter.name), field)
        self.more.setVisible(self._optional.rowCount() > 0)

    def _choose_system(self) -> None:
        name = self.system.value
        space = self._session.space
        if name is None or (name == space.name and space.system):
            return
        # Systems of one family keep the parameters that they share.
        is_kin = space.system and SYSTEMS[name].parameter_list == space.system.parameter_list
        self._apply(name, space.parameters if is_kin else example_parameters(name))

    def _choose_set(self) -> None:
        space = self._session.space
        if self.named_set.value is not None:
            # Values with no example, such as units, belong to the set that is being left.
            kept = {
                k: v for k, v in space.parameters.items() if k in example_parameters(space.name)
            }
            named = parameter_sets(space.name)[self.named_set.value]
            self._apply(space.name, kept | named | usual_shape(named["mu"]))

    def _edit(self) -> None:
        texts = {name: field.text().strip() for name, field in self.fields.items()}
        space = self._session.space
        given = {name: text for name, text in texts.items() if text}
        is_measured = space.frame and space.frame.scales.has_measured_shape
        # Unless its own numbers were typed over, the shape stays the measured one at any radius.
        if is_measured and all(
            texts[n] == parameter_text(space.parameters[n]) for n in ("j2", "c22")
        ):
            given = changed_parameters(given, shape_parameter(True))
        self._apply(space.name, given)

    def _apply(self, name: str, parameters: dict[str, Any]) -> None:
        try:
            system = make_system(name, **parameters)
        except InputError as error:
            self.error.show_text(f"{sentence(error)} Nothing has changed.", "warning")
            return
        if Space.of_system(system) == self._session.space and self._session.space.system:
            self._refresh()
        else:
            self._bench.set_system(system)


def _agree(named: dict[str, float], parameters: dict[str, Any]) -> bool:
    """Constants are often quoted to three figures."""
    return all(math.isclose(parameters[key], value, rel_tol=1e-3) for key, value in named.items())


def _layout_of(space: Space) -> object:
    return space.system and space.system.parameter_list
