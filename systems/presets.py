"""Named starting points, read from resources/presets.json."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from .. import resources as data
from ..core.arrays import Floats
from ..core.errors import InputError, shortened
from ..core.results.settings import Settings
from .base import BaseSystem
from .bodies.frames import frame_of
from .bodies.osculating import from_elements
from .bodies.primaries import primaries_with
from .bodies.scales import changed_parameters
from .bodies.shapes import MEASURED
from .portraits.portrait import Box
from .registry import make_system


@dataclass(frozen=True, eq=False, repr=False)
class Preset:
    """A system and a start. `axes` names the two coordinates that show it best.

    `options` are the settings that it needs, such as Newton's method around an unstable orbit.
    If it is given by `elements`, they are in km and degrees `about` a body. `notes` say what is in
    doubt once its parameters are changed.
    """

    name: str
    description: str
    system: BaseSystem
    state: Floats
    axes: tuple[str, str]
    options: dict[str, Any] = field(default_factory=dict)
    family: str = ""  # that of its periodic orbit
    title: str = ""
    ranges: Box | None = None  # of its axes, if the system's own are too wide
    elements: tuple[float, ...] | None = None
    about: str | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Preset {self.name} of {self.system.name}: {self.description}>"

    @property
    def settings(self) -> Settings:
        return Settings(**self.options)

    def system_with(self, parameters: Mapping[str, Any]) -> BaseSystem:
        """Another pair of primaries takes the place of all of its own parameters.

        A moon's measured shape stays the measured one, whatever its pair or its radius.
        """
        kept = {} if "primaries" in parameters else self.system.parameters
        frame = frame_of(self.system)
        if frame and frame.scales.has_measured_shape:
            kept = changed_parameters(kept, {"shape": MEASURED})
        return make_system(self.system.name, **changed_parameters(kept, parameters))

    def in_system(self, system: BaseSystem) -> "Preset":
        """The same orbit in `system`, which is the preset's own with other parameters.

        Elements are kept, and give a new state; with another pair of primaries they are refused.
        A state is in the model's units, so it is kept, with a note if the pair is another.
        """
        own_pair = _pair_of(self.system)
        is_same_pair = _pair_of(system) == own_pair
        if self.elements is not None:
            if not is_same_pair:
                raise InputError(
                    f"{self.name} is given by its elements in the {own_pair} problem, so it has "
                    "no start with another pair of primaries; keep its own, or give another start"
                )
            state = from_elements(system, str(self.about), *self.elements)
            return replace(self, system=system, state=state)
        note = (
            f"{self.name} is an orbit of the {own_pair} problem. With another pair of primaries "
            "only its state is kept, in the model's units, so this may be quite another orbit"
        )
        return replace(self, system=system, notes=() if is_same_pair else (note,))


def preset_names() -> list[str]:
    return list(_entries())


def load_preset(name: str, **parameters: Any) -> Preset:
    """Get a named system and start.

    Parameters
    ----------
    name : str
        See `list_presets`.
    **parameters
        Changes to its system, as `make_system` takes them. A preset that is given by elements
        keeps them, and refuses another pair of primaries.

    Returns
    -------
    preset
        With the `system`, `state` and `settings` to search with.

    Examples
    --------
    >>> preset = ts.load_preset("trojan")
    >>> ts.find_torus(preset.system, preset.state, preset.settings).dimension
    2
    """
    if name not in _entries():
        raise InputError(f"unknown preset {shortened(name)}; choose from {', '.join(_entries())}")
    entry = _entries()[name]
    system = make_system(entry["system"], **entry["parameters"])
    if "elements" in entry:
        state = from_elements(system, entry["about"], *entry["elements"])
    else:
        state = np.array(entry["state"], dtype=np.float64)
    preset = Preset(
        name,
        entry["description"],
        system,
        state,
        tuple(entry["axes"]),
        dict(entry.get("settings", {})),
        entry.get("family", ""),
        entry["title"],
        (tuple(entry["ranges"][0]), tuple(entry["ranges"][1])) if "ranges" in entry else None,
        tuple(entry["elements"]) if "elements" in entry else None,
        entry.get("about"),
    )
    return preset.in_system(preset.system_with(parameters)) if parameters else preset


def _pair_of(system: BaseSystem) -> str | None:
    """The name of its primaries, if it has a known pair."""
    frame = frame_of(system)
    pair = primaries_with(frame.mu) if frame else None
    return "-".join(pair.bodies) if pair else None


@cache
def _entries() -> dict[str, Any]:
    return json.loads((resources.files(data) / "presets.json").read_text(encoding="utf-8"))
