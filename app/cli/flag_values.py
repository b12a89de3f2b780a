"""The small forms that flags' values take: NAME=VALUE, A,B and LOW:HIGH:COUNT."""

from typing import Any

from ...core.errors import InputError, finite_number, shortened

_COUNT_DIGITS = 20  # more than any count has; `int` raises on some thousands


def assignments(flag: str, texts: list[str] | None) -> dict[str, str]:
    values = {}
    for text in texts or ():
        name, mark, value = (part.strip() for part in text.partition("="))
        if not (name and mark):
            raise InputError(f"{flag} takes NAME=VALUE, not {shortened(text)}")
        if name in values:
            raise InputError(f"{flag} sets {shortened(name)} twice")
        values[name] = value
    return values


def axis_names(text: str) -> tuple[str, str]:
    """Those of --axes."""
    names = [name.strip() for name in text.split(",")]
    if len(names) != 2:
        raise InputError(f"--axes takes two names, such as x,vx, not {shortened(text)}")
    return names[0], names[1]


def named_ranges(flag: str, texts: list[str] | None, *, counted: bool) -> dict[str, Any]:
    """Each NAME=LOW:HIGH of a repeated flag, as `parsed_range` gives it."""
    ranges = assignments(flag, texts)
    return {name: parsed_range(flag, text, counted=counted) for name, text in ranges.items()}


def parsed_range(flag: str, text: str, *, counted: bool, prefix: str = "NAME=") -> Any:
    """LOW:HIGH, followed by :COUNT if `counted`. A message shows that form after the `prefix`."""
    form = "LOW:HIGH:COUNT" if counted else "LOW:HIGH"
    parts = text.split(":")
    are_counts = all(part.isdecimal() and len(part) < _COUNT_DIGITS for part in parts[2:])
    if len(parts) != len(form.split(":")) or not are_counts:
        raise InputError(f"{flag} takes {prefix}{form}, not the range {shortened(text)}")
    return *(finite_number(f"an end of {flag}", part) for part in parts[:2]), *map(int, parts[2:])
