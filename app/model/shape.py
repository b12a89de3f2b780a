"""Switching the smaller body's shape on and off."""

from ...systems.bodies.scales import changed_parameters
from ...systems.bodies.shapes import MEASURED, NO_SHAPE
from ...systems.registry import make_system
from ..project.space import Space
from .continuing import continued
from .workbench import Workbench

_ENDINGS = {True: ", with shape", False: ", point mass"}


def shape_parameter(is_on: bool) -> dict[str, str]:
    return {"shape": MEASURED if is_on else NO_SHAPE}


def set_shape(bench: Workbench, is_on: bool) -> None:
    """The views stay, and the selected orbit's start is searched again, in a row of its own."""
    session = bench.session
    before = session.space
    orbit = session.current
    change = shape_parameter(is_on)
    system = make_system(before.name, **changed_parameters(before.parameters, change))
    space = Space.of_system(system)
    with session.edit("switch the shape", is_work=False):
        bench.set_system(system)
        if orbit is None or orbit.space != before or orbit.path:
            return
        if orbit.around:
            continued(bench, orbit, parameters=change)
        else:
            name = orbit.name.removesuffix(_ENDINGS[not is_on]) + _ENDINGS[is_on]
            bench.open_start(space, orbit.start, name)
