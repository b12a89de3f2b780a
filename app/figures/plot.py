"""`plot`: any result as a matplotlib figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError
from ...core.files.atomic import PathLike
from .pages import Page
from .subjects import Look, panels_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    *things: object,
    kind: str | None = None,
    labels: Sequence[str | None] | None = None,
    view: str | None = None,
    frame: str = "pulsating",
    axes: tuple[str, str] | None = None,
    width_mm: float = 120.0,
    ax: Any = None,
) -> "Figure":
    """Draw one result, or several together. docs/figures.md shows what each gives.

    Parameters
    ----------
    *things
        Tori, outcomes, orbits, families, flights, fleets, portraits, surveys and other results.
    kind : str, optional
        Which of a result's plots, such as "orbit" or "section". The default is the first.
    labels : sequence of str, optional
        The legend's name for each thing.
    view : {"xy", "xz", "yz", "3d"}, optional
        The default is all four, or xy for planar orbits.
    frame : str, default "pulsating"
        Or "rotating-N" or "inertial-N", about the larger body (0) or the smaller (1).
    axes : pair of str, optional
        The coordinates of a section, the measures of a family, or the columns of a survey.
    width_mm : float, default 120
    ax : matplotlib Axes, optional
        Your own to draw in, one for each panel. Orbits in a single one are seen in xy, unless it
        has three dimensions or `view` says otherwise.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> preset = ts.load_preset("trojan")
    >>> torus = ts.find_torus(preset.system, preset.state).torus
    >>> ts.plot(torus, view="xy").savefig("trojan.pdf")
    """
    from .painter import figure_of, keep_text_as_text  # slow to import

    groups = (each if isinstance(each, list | tuple) else [each] for each in things)
    things = tuple(thing for group in groups for thing in group)
    if labels is not None and (isinstance(labels, str) or len(labels) != len(things)):
        raise InputError(f"give a list with a label for each of the {len(things)} things")
    if view is None and hasattr(ax, "name"):
        view = "3d" if ax.name == "3d" else "xy"
    names = [None if label is None else str(label) for label in labels or [None] * len(things)]
    panels = panels_for(things, names, kind, Look(view, frame, axes))
    keep_text_as_text()
    return figure_of(panels, Page(width_mm=width_mm), ax)


def save_plot(thing: object, path: PathLike, kind: str | None = None) -> None:
    """At the usual size."""
    from .painter import save_panels

    save_panels(panels_for([thing], [None], kind, Look()), Page(), path)
