"""The `find` that is offered instead, with its orbit named as the user named theirs."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.results.outcome import Alternative
from ...core.results.settings import flag_words
from ...core.units import exact_text
from .flag_values import assignments
from .source import MEMBER_KEYS, Start, is_real


def in_users_words(instead: Alternative, arguments: Namespace, start: Start) -> Alternative:
    """With its orbit named by the family or the catalogue's row, where the request's was."""
    if "orbit_period" not in instead.settings:
        return _on_other_section(instead, arguments, start)
    is_same = instead.settings["orbit_period"] == start.settings.get("orbit_period")
    parameters = assignments("--param", arguments.param)
    if (e := instead.parameters.get("e")) != start.system.parameters.get("e"):
        parameters["e"] = exact_text(e or 0.0)
    if is_same and (arguments.family or arguments.catalogue):
        named = ("family", "catalogue", "row", "offset", "orbit_period", *MEMBER_KEYS, "match")
        flags = {name: getattr(arguments, name) for name in named}
    elif arguments.family:
        flags = {"family": arguments.family} | _member_flags(arguments.family, parameters, instead)
        if "orbit_period" not in flags:
            return instead
    else:
        return instead
    words = _words_of(flags)
    words += [word for name, value in parameters.items() for word in ("--param", f"{name}={value}")]
    return replace(instead, orbit_words=tuple(words))


def _on_other_section(instead: Alternative, arguments: Namespace, start: Start) -> Alternative:
    """With its start given as the request's was, unless that source brings settings of its own."""
    if start.settings.keys() - {"section"} or is_real(arguments):
        return instead
    flags = {name: getattr(arguments, name) for name in ("preset", "system", "state", "elements")}
    words = _words_of(flags)
    words += [word for text in arguments.param or () for word in ("--param", text)]
    return replace(instead, orbit_words=tuple(words))


def _member_flags(name: str, parameters: dict[str, str], instead: Alternative) -> dict[str, Any]:
    """Those that choose its orbit from the family; none if that lies beyond the family's end."""
    from ...systems.mission.families.family import find_family  # slow to import

    family = find_family(name, **parameters)
    period = instead.settings["orbit_period"]
    match = family.match_of(period, np.array(instead.start))
    if not match:
        return {}
    return {"orbit_period": period, "match": match if match > 1 else None}


def _words_of(flags: dict[str, Any]) -> list[str]:
    given = {name: value for name, value in flags.items() if value is not None}
    return [word for name, value in given.items() for word in flag_words(name, value)]
