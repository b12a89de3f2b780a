"""Draws panels with matplotlib, which needs no display. Nothing else imports it."""

import math
import string
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, MultipleLocator, NullFormatter
from matplotlib.transforms import Bbox
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from mpl_toolkits.mplot3d.proj3d import proj_transform

from ...core.errors import InputError
from ...core.files.atomic import PathLike, atomic_file
from ..drawing.chart import Axis, Chart, Place, Series, joined, round_step, tick_text
from ..drawing.colours import LIGHT
from ..drawing.panels import Panel, Perspective
from ..drawing.raster import Pixels, tinted, tone_scale
from ..drawing.scene import Body
from .pages import Page, figure_ending

_STYLE = {
    "font.size": 7.5, "axes.titlesize": 7.5, "axes.linewidth": 0.6, "legend.fontsize": 7,
    "xtick.labelsize": 6.5, "ytick.labelsize": 6.5,
    "xtick.major.size": 2.5, "ytick.major.size": 2.5,
    "xtick.major.width": 0.6, "ytick.major.width": 0.6, "axes.labelpad": 2.5,
    "figure.facecolor": "white", "axes.facecolor": "white", "savefig.facecolor": "white",
    "text.color": "black", "axes.labelcolor": "black", "axes.edgecolor": "black",
    "xtick.color": "black", "ytick.color": "black", "text.usetex": False,
    "svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "torusscope",
    "agg.path.chunksize": 20_000,
}  # fmt: skip
_MARKERS = {"o": "o", "s": "s", "d": "D", "x": "x", "t": "^", "+": "+", "ring": "o"}
_POINTS_A_WIDTH = 0.6  # a line of width 1, in printer's points
# Points beyond which a series is a picture, not a drawing.
_DENSE_DOTS = 2000
_DENSE_LINE = 60_000
_MOST_IN_LEGEND = 16
_LONGEST_NAME = 60
_SCALE = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0.0, 0.88, 256)))
# The room that tick labels need.
_POINTS_A_LETTER = 4.2
_POINTS_A_SLANTED_TICK = 28
_FEW_DECADES = 300  # over less, the powers of ten alone would be too few ticks
_MM_A_TITLE_LETTER = 1.5
_MM_BEFORE_TITLE = 15  # which the upright axis's labels take
_MM_AN_INCH = 25.4
_POINTS_AN_INCH = 72
# Points that matplotlib adds to the pads of a 3D axis.
_OWN_TICK_PAD = 8
_OWN_LABEL_PAD = 21
_MOST_SPREAD = 3.0  # times those pads; a thin box would push its text off the panel


class _InFull(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        axis: Any = self.axis
        step = float(np.diff(axis.get_majorticklocs()).min(initial=abs(x) or 1.0))
        return self.fix_minus(tick_text(x, step))


def figure_of(panels: Sequence[Panel], page: Page, ax: Any = None) -> Figure:
    """With `ax`, which is one of matplotlib's axes for each panel, the figure is theirs."""
    panels = [each.in_shown_units() if isinstance(each, Chart) else each for each in panels]
    with matplotlib.rc_context(None if ax is not None else _STYLE):  # pyright: ignore
        if ax is None:
            figure, axes = _laid_out(panels, page)
        else:
            axes = list(np.ravel(np.array(ax, dtype=object)))
            if len(axes) != len(panels):
                raise InputError(f"this figure has {len(panels)} panels, but {len(axes)} axes")
            figure = axes[0].figure
        keys: dict[str, Artist] = {}
        for own, panel in zip(axes, panels, strict=True):
            if (own.name == "3d") != isinstance(panel, Perspective):
                raise InputError("the view 3d, and no other, needs axes with projection='3d'")
            keys |= _draw_chart(own, panel) if isinstance(panel, Chart) else _draw_solid(own, panel)
        if shading := next((panel.shading for panel in panels if panel.shading), None):
            bar = figure.colorbar(_scale(shading), ax=axes, aspect=35, pad=0.02, shrink=0.8)
            bar.set_label(shading.title, parse_math=False)
        _add_tint_scales(figure, axes, panels)
        _add_legend(figure, axes[0] if ax is not None else None, keys)
        if ax is None:
            _settle(figure, axes)
        for own, panel in zip(axes, panels, strict=True):
            if isinstance(panel, Chart):
                _name_places(own, panel.places)
    return figure


def save_panels(panels: Sequence[Panel], page: Page, path: PathLike) -> None:
    """Atomically, in the format that its ending names."""
    ending = figure_ending(path)
    figure = figure_of(panels, page)
    with matplotlib.rc_context(_STYLE), atomic_file(path) as stream:  # pyright: ignore
        figure.savefig(stream, format=ending[1:], dpi=page.dpi)


def keep_text_as_text() -> None:
    """For a figure that its user saves: matplotlib reads these only then, and has no other way."""
    for key in ("svg.fonttype", "pdf.fonttype"):
        if matplotlib.rcParams[key] == matplotlib.rcParamsDefault[key]:
            matplotlib.rcParams[key] = _STYLE[key]


def _laid_out(panels: Sequence[Panel], page: Page) -> tuple[Figure, list[Any]]:
    is_spatial = any(isinstance(each, Perspective) or each.is_to_scale for each in panels)
    across = 2 if len(panels) > 1 and (is_spatial or page.width_mm > 120) else 1
    down = math.ceil(len(panels) / across)
    # A panel's height over its width. One that is to scale follows its data, within bounds.
    shape = 0.72 if down == 1 or across > 1 else 0.5
    if scaled := [
        np.ptp(each.ranges, axis=1)
        for each in panels
        if isinstance(each, Chart) and each.is_to_scale
    ]:
        wide, tall = np.max(scaled, axis=0)
        shape = float(np.clip(0.25 + 0.7 * tall / wide, 0.7 if down > 1 else 0.5, 1.0))
    elif is_spatial:
        shape = 0.9
    height = page.height_mm or page.width_mm / across * shape * down + 10  # and the legend
    size = page.width_mm / _MM_AN_INCH, height / _MM_AN_INCH
    figure = Figure(figsize=size, dpi=min(page.dpi, 150), layout="constrained")
    if any(isinstance(each, Perspective) for each in panels):  # whose labels the layout misjudges
        figure.get_layout_engine().set(rect=(0, 0, 1 - 5 / page.width_mm, 1))  # pyright: ignore
    axes = [
        figure.add_subplot(
            down, across, number, projection="3d" if isinstance(p, Perspective) else None
        )
        for number, p in enumerate(panels, 1)
    ]
    for letter, own, panel in zip(string.ascii_lowercase, axes, panels, strict=False):
        words = [f"({letter})" if len(panels) > 1 else "", getattr(panel, "title", "")]
        letters = max(int((page.width_mm / across - _MM_BEFORE_TITLE) / _MM_A_TITLE_LETTER), 1)
        own.set_title(textwrap.fill(" ".join(words).strip(), letters), loc="left", parse_math=False)
    return figure, axes


def _settle(figure: Figure, axes: list[Any]) -> None:
    """Panels drawn to scale share one scale, and have as many ticks as there is room for."""
    figure.draw_without_rendering()
    flat = [own for own in axes if own.name != "3d"]
    if len(scaled := [own for own in flat if own.get_aspect() == 1]) > 1:
        sizes = [
            np.array(own.get_position(original=True).size) * figure.bbox.size for own in scaled
        ]
        ends = [np.array([own.get_xlim(), own.get_ylim()]) for own in scaled]
        unit = max(
            (np.ptp(end, axis=1) / size).max() for end, size in zip(ends, sizes, strict=True)
        )
        for own, end, size in zip(scaled, ends, sizes, strict=True):
            across, up = end.mean(axis=1, keepdims=True) + np.outer(unit * size, [-0.5, 0.5])
            own.set(xlim=across, ylim=up)
        figure.draw_without_rendering()  # the new limits' labels may narrow the panels
    for own in (each for each in flat if each.get_xscale() == "linear"):
        _space_ticks(own, own.bbox.width * _POINTS_AN_INCH / figure.dpi)
    for own in (each for each in axes if each.name == "3d"):
        spans = np.ptp([own.get_xlim(), own.get_ylim(), own.get_zlim()], axis=1)
        points = own.bbox.width * _POINTS_AN_INCH / figure.dpi
        room = points / _POINTS_A_SLANTED_TICK * own.get_box_aspect()
        for axis, span, count in zip((own.xaxis, own.yaxis, own.zaxis), spans, room, strict=True):
            axis.set_major_locator(MultipleLocator(round_step(span / np.clip(count, 1.9, 5))))
    figure.draw_without_rendering()


def _space_ticks(ax: Axes, points: float) -> None:
    """Along an x axis so many `points` wide. Two are the least that give a scale."""
    low, high = sorted(ax.get_xlim())
    letters = max(len(x.get_text()) for x in ax.get_xticklabels())
    label = _POINTS_A_LETTER * letters * (high - low) / points
    step = round_step(max(1.25 * label, (high - low) / 8))
    while math.floor(high / step) - math.ceil(low / step) < 1:
        step = round_step(0.39 * step)  # the next smaller round step
    ax.xaxis.set_major_locator(MultipleLocator(step))
    ax.tick_params("x", labelrotation=35 if step < label else 0)


def _scale(shading: Axis) -> ScalarMappable:
    low, high = shading.limits or (None, None)
    return ScalarMappable((LogNorm if shading.is_log else Normalize)(low, high), _SCALE)


def _rgba(pixels: Pixels) -> np.ndarray:
    return np.stack([pixels >> shift & 255 for shift in (16, 8, 0, 24)], axis=-1).astype(np.uint8)


def _add_tint_scales(figure: Figure, axes: list[Any], panels: Sequence[Panel]) -> None:
    """A short bar for each shaded tint, one above the other beside the last panel that has any."""
    for own, panel in list(zip(axes, panels, strict=True))[::-1]:
        scales = {each.tone: each for each in getattr(panel, "tints", ()) if each.scale}
        for place, tint in enumerate(scales.values()):
            scale = tint.scale
            share = 1 / max(len(scales), 2)
            norm = (LogNorm if scale.is_log else Normalize)(*scale.limits)
            shades = ListedColormap(_rgba(tone_scale(tint, LIGHT)) / 255)
            room = own.inset_axes((1.025, 1 - (place + 0.86) * share, 0.025, 0.84 * share))
            bar = figure.colorbar(ScalarMappable(norm, shades), cax=room)
            bar.set_ticks(scale.limits, labels=[f"{end:g}" for end in scale.limits])
            bar.minorticks_off()
            words = f"{tint.tone}\n({scale.title})"
            room.text(1.5, 0.5, words, transform=room.transAxes, va="center", size=6.5)
        if scales:
            return


def _draw_chart(ax: Axes, chart: Chart) -> dict[str, Artist]:
    """Returns the legend's entries."""
    keys = {}
    for tint in chart.tints:
        extent = (*tint.ranges[0], *tint.ranges[1])
        image = _rgba(tinted(tint, LIGHT).T)
        blend = "bilinear" if tint.is_smooth else "nearest"
        ax.imshow(image, extent=extent, origin="lower", aspect="auto", interpolation=blend)
        if tint.scale is None:
            keys[tint.tone] = Patch(facecolor=LIGHT.colour(tint.tone), edgecolor=LIGHT.rule)
    drawn = {series: _draw_series(ax, series, chart.shading) for series in chart.series}
    keys |= {name: drawn[series] for name, series in chart.legend.items()}
    for own, axis, ends in zip((ax.xaxis, ax.yaxis), (chart.x, chart.y), chart.ranges, strict=True):
        letter = own.axis_name
        ax.set(**{f"{letter}scale": "log" if axis.is_log else "linear", f"{letter}lim": ends})
        own.set_label_text(axis.title, parse_math=False)
        if axis.names:
            own.set_ticks(range(len(axis.names)), axis.names, parse_math=False)
            ax.set(**{f"{letter}lim": ends})  # the ticks widen a view of only some rows
        elif axis.is_log:
            own.set_minor_formatter(NullFormatter())
            if ends[1] < _FEW_DECADES * ends[0]:
                own.set_major_locator(LogLocator(subs=(1, 3)))
                own.set_major_formatter(lambda value, _: f"{value:.10g}".replace("e-0", "e-"))
        else:
            own.set_major_formatter(_InFull())
            own.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if chart.is_to_scale:
        ax.set_aspect(1)
    for place in chart.places:
        if place.radius is None or not _is_inside(ax, place):
            continue
        keys |= _draw_place(ax, (place.x, place.y), place.radius)
        if place.radius and chart.is_to_scale:
            ax.add_patch(
                Circle((place.x, place.y), place.radius, color=LIGHT.faint, lw=0, zorder=4)
            )
    return keys


def _draw_series(ax: Axes, series: Series, shading: Axis | None) -> Artist:
    colour: Any = LIGHT.colour(series.colour)
    style: dict[str, Any] = {"alpha": series.opacity}
    if series.shades is not None and shading:
        colour = _scale(shading).to_rgba(series.shades)
    if series.kind == "line":
        colour = colour if isinstance(colour, str) else colour[0]
        style |= {"lw": _POINTS_A_WIDTH * series.width, "solid_capstyle": "projecting"}
        ax.plot(
            *series.points.T, color=colour, rasterized=len(series.points) > _DENSE_LINE, **style
        )
        return Line2D([], [], color=colour, lw=min(3, 0.9 + 0.5 * series.width))
    size = series.width * (3.5 if series.kind == "marks" else 0.7)
    edge = {"mew": 0.8 if series.symbol in ("x", "+", "ring") else 0, "ls": ""}
    marker: Any = _MARKERS[series.symbol]
    edge |= {"marker": marker} | ({"mfc": "none"} if series.symbol == "ring" else {})
    style |= {
        "rasterized": len(series.points) > _DENSE_DOTS,
        "zorder": 3 if series.kind == "marks" else 2,
    }
    if isinstance(colour, str):
        ax.plot(*series.points.T, color=colour, ms=size, **edge, **style)
    else:
        ax.scatter(*series.points.T, s=size**2, c=colour, lw=0, marker=marker, **style)
    return Line2D([], [], color=colour if isinstance(colour, str) else _SCALE(0.5), ms=4, **edge)


def _draw_place(ax: Axes, position: Sequence[float], radius: float) -> dict[str, Artist]:
    """A body too small to see at its true size is a dot."""
    style: dict[str, Any] = (
        {"marker": "o", "ms": 1.6, "color": LIGHT.faint, "mew": 0}
        if radius
        else {"marker": "+", "ms": 4.5, "color": "black", "mew": 0.7}
    )
    ax.plot(*np.array(position)[:, None], ls="", zorder=5, **style)
    return {"Body" if radius else "Libration point": Line2D([], [], ls="", **dict(style, ms=4.5))}


def _is_inside(ax: Axes, place: Place) -> bool:
    left, right = sorted(ax.get_xlim())
    bottom, top = sorted(ax.get_ylim())
    return left < place.x < right and bottom < place.y < top


def _name_places(ax: Axes, places: Sequence[Place]) -> None:
    """Each at a free corner, or not at all."""
    taken: list[Bbox] = []
    for place in (each for each in places if _is_inside(ax, each)):
        for across, up in ((1, 1), (-1, -1), (-1, 1), (1, -1)):
            label = ax.annotate(
                place.name, (place.x, place.y), (2.5 * across, 2.5 * up),
                textcoords="offset points", parse_math=False, zorder=6,
                ha="left" if across > 0 else "right", va="bottom" if up > 0 else "top", size=6.5,
                bbox={"fc": "white", "alpha": 0.75, "lw": 0, "pad": 0.4},
            )  # fmt: skip
            label.set_in_layout(False)
            area = label.get_window_extent()
            if not area.count_overlaps(taken) and ax.bbox.count_contains(area.corners()) == 4:
                taken.append(area)
                break
            label.remove()


def _draw_solid(ax: Any, view: Perspective) -> dict[str, Artist]:
    scene = view.scene
    unit = view.unit
    keys = {}
    colour = LIGHT.colour(view.colour)

    def inside(points: np.ndarray) -> np.ndarray:
        return unit * np.where(view.holds(points)[:, None], points, np.nan)

    if len(faces := scene.faces[view.holds(scene.faces).all(axis=1)]):
        surface = Poly3DCollection(unit * faces, facecolors=colour, shade=True, antialiased=False)
        ax.add_collection3d(surface).set_rasterized(True)
        keys[view.name or "Torus"] = Patch(facecolor=colour)
    drawn = [
        replace(
            Series("line", inside(joined(np.split(line.points, line.breaks), 3)), line.name),
            colour=line.colour or view.colour, width=line.width, opacity=line.printed_opacity,
            shades=None if line.shade is None else np.array([line.shade]),
        )
        for line in scene.strokes
    ]  # fmt: skip
    if not len(faces):
        drawn.append(Series("dots", inside(scene.points), view.name, view.colour, 1.5))
    drawn.append(Series("marks", inside(scene.burns), "Burn", "ink", symbol="t"))
    drawn += [Series("marks", inside(x.position[None]), "", x.colour, 1.3) for x in scene.marks]
    for series in (each for each in drawn if np.isfinite(each.points).any()):
        key = _draw_series(ax, series, view.shading)
        if series.name:
            keys[series.name] = key
    bodies = [each for each in scene.bodies if view.holds(each.position)]
    for body in bodies:
        keys |= _draw_place(ax, (unit * body.position).tolist(), body.radius)
        if body.radius:
            around, down = np.mgrid[0 : 2 * np.pi : 17j, 0 : np.pi : 9j]
            ball = np.array(
                [np.cos(around) * np.sin(down), np.sin(around) * np.sin(down), np.cos(down)]
            )
            ax.plot_surface(
                *(unit * (body.position[:, None, None] + body.radius * ball)), color=LIGHT.rule
            )
    _frame_solid(ax, view)
    _name_bodies(ax, bodies, unit)
    return keys


def _name_bodies(ax: Any, bodies: Sequence[Body], unit: float) -> None:
    """Each name runs away from the middle of them all, so that those of two never meet."""
    x, y, z = unit * np.reshape([body.position for body in bodies], (-1, 3)).T
    across = proj_transform(x, y, z, ax.get_proj())[0]
    for body, own in zip(bodies, across, strict=True):
        is_left = own < across.mean()
        ax.text(
            *(unit * body.position), f"{body.name} " if is_left else f" {body.name}",
            ha="right" if is_left else "left", size=6.5, parse_math=False, zorder=6,
        )  # fmt: skip


def _frame_solid(ax: Any, view: Perspective) -> None:
    """Long numbers would collide along a slanting axis, so large ones are in thousands of km."""
    ends = view.unit * view.box
    azimuth, elevation = np.degrees(view.angles)
    sides = np.ptp(ends, axis=1) if view.scene.is_to_scale else np.ones(3)
    factor = 1000 if view.scene.unit_km and sides.max() > 5000 else 1
    ax.set(xlim=ends[0], ylim=ends[1], zlim=ends[2], proj_type="ortho")
    ax.set_box_aspect(sides, zoom=0.78)
    ax.view_init(elevation, -90 - azimuth)
    ax.computed_zorder = False
    # matplotlib sets an axis's text off in proportion to the box's other two sides, so on a flat
    # box it would crowd. These factors undo that, and are 1 for a cube.
    shares = sides / np.linalg.norm(sides) * np.sqrt(3)
    spreads = np.clip(2 / (shares.sum() - shares), 1, _MOST_SPREAD)
    axes = ax.xaxis, ax.yaxis, ax.zaxis
    for own, title, spread in zip(axes, view.titles, spreads, strict=True):
        own.set_label_text(
            title.replace("(km)", "(1000 km)") if factor > 1 else title, parse_math=False, size=6.5
        )
        own.set_major_formatter(lambda value, _: Formatter.fix_minus(f"{value / factor:.10g}"))
        own.set_tick_params(pad=5 * spread - _OWN_TICK_PAD, labelsize=6)
        own.set_pane_color((1.0, 1.0, 1.0, 0.0))
        own.pane.set(edgecolor=LIGHT.rule, alpha=None, linewidth=0.5)
        own.labelpad = 17 * spread - _OWN_LABEL_PAD
    ax.grid(False)


def _add_legend(figure: Figure, ax: Axes | None, keys: dict[str, Artist]) -> None:
    if not keys:
        return
    names = sorted(keys, key=lambda name: name in ("Body", "Libration point"))
    handles = [keys[name] for name in names[:_MOST_IN_LEGEND]]
    labels = [
        n if len(n) <= _LONGEST_NAME else n[:_LONGEST_NAME] + "…" for n in names[:_MOST_IN_LEGEND]
    ]
    if len(names) > _MOST_IN_LEGEND:
        handles.append(Line2D([], [], ls=""))
        labels.append(f"and {len(names) - _MOST_IN_LEGEND} more")
    # The labels are set afterwards, or those that begin with _ would be dropped.
    style = {
        "handles": handles,
        "labels": ["x"] * len(handles),
        "handlelength": 1.4,
        "handletextpad": 0.5,
    }
    if ax is None:
        column = 3.9 * max(map(len, labels)) + 24  # points, for its letters and its symbol
        room = figure.get_figwidth() * _POINTS_AN_INCH / column
        legend = figure.legend(
            loc="outside lower center",
            ncols=max(1, int(room)),
            frameon=False,
            columnspacing=1.0,
            **style,
        )
    else:
        legend = ax.legend(**style)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
