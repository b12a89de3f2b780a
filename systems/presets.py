"""Named starting points, read from resources/presets.json."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from .. import resources as data
from ..core.arrays import Floats
from ..core.errors import InputError, shortened
from ..core.settings import Settings
from .base import BaseSystem
from .bodies.osculating import from_elements
from .portraits.portrait import Box
from .registry import make_system


@dataclass(frozen=True, eq=False, repr=False)
class Preset:
    """A system and a start. `axes` names the two coordinates that show it best.

    `options` are the settings that it needs, such as Newton's method around an unstable orbit.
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

    def __repr__(self) -> str:
        return f"<Preset {self.name} of {self.system.name}: {self.description}>"

    @property
    def settings(self) -> Settings:
        return Settings(**self.options)

    def system_with(self, parameters: Mapping[str, Any]) -> BaseSystem:
        """Another pair of primaries takes the place of all of its own parameters."""
        kept = {} if "primaries" in parameters else self.system.parameters
        return make_system(self.system.name, **{**kept, **parameters})


def preset_names() -> list[str]:
    return list(_entries())


def load_preset(name: str) -> Preset:
    if name not in _entries():
        raise InputError(f"unknown preset {shortened(name)}; choose from {', '.join(_entries())}")
    entry = _entries()[name]
    system = make_system(entry["system"], **entry["parameters"])
    if "elements" in entry:
        state = from_elements(system, entry["about"], *entry["elements"])
    else:
        state = np.array(entry["state"], dtype=np.float64)
    return Preset(
        name,
        entry["description"],
        system,
        state,
        tuple(entry["axes"]),
        dict(entry.get("settings", {})),
        entry.get("family", ""),
        entry["title"],
        (tuple(entry["ranges"][0]), tuple(entry["ranges"][1])) if "ranges" in entry else None,
    )


@cache
def _entries() -> dict[str, Any]:
    return json.loads((resources.files(data) / "presets.json").read_text(encoding="utf-8"))
