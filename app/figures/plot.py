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
    """A figure of one result, or of several together. docs/figures.md lists the `kind`s.

    `view` is xy, xz, yz or 3d. `ax` holds one of matplotlib's axes for each panel; orbits drawn
    in a single one are seen in xy, unless it has three dimensions or `view` says otherwise.
    """
    from .painter import figure_of, keep_text_as_text  # slow to import

    things = tuple(
        x for each in things for x in (each if isinstance(each, list | tuple) else [each])
    )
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
