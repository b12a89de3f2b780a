"""The names that the functions take, as `torusscope list` prints them."""

from ...systems.portraits.kinds import PORTRAITS
from ...systems.presets import load_preset, preset_names
from ...systems.registry import SYSTEMS


def list_presets() -> dict[str, str]:
    """List the names that `load_preset` takes.

    Returns
    -------
    dict
        Each name, and what its orbit is.

    Examples
    --------
    >>> ts.list_presets()["trojan"]
    'A Sun-Jupiter trojan librating about L4'
    """
    return {name: load_preset(name).description for name in preset_names()}


def list_portraits() -> dict[str, str]:
    """List the portraits that `phase_portrait` takes.

    Returns
    -------
    dict
        Each name, and what it shows.

    Examples
    --------
    >>> "frozen" in ts.list_portraits()
    True
    """
    return {name: f"{kind.title}. {kind.about}" for name, kind in PORTRAITS.items()}


def list_families() -> list[str]:
    """List the names that `find_family` takes.

    Returns
    -------
    list of str

    Examples
    --------
    >>> "l2-halo-south" in ts.list_families()
    True
    """
    from ...systems.mission.families.family import FAMILY_NAMES  # slow to import

    return list(FAMILY_NAMES)


def list_systems() -> dict[str, dict[str, str]]:
    """List the names that `make_system` takes.

    Returns
    -------
    dict
        For each name, its parameters and what they mean.

    Examples
    --------
    >>> list(ts.list_systems()["standard-map"])
    ['k']
    """
    return {
        name: {parameter.name: parameter.help for parameter in kind.parameter_list}
        for name, kind in SYSTEMS.items()
    }
