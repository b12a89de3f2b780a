"""One chart as the screen paints it and as paper does, read back from their pixels and texts."""

import html
import re
from dataclasses import dataclass

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PySide6.QtGui import QImage, QPainter, QPicture
from PySide6.QtWidgets import QApplication
from scipy.ndimage import distance_transform_edt
from torusscope.app.figures.pages import Page
from torusscope.app.figures.painter import figure_of

EDGE = 7  # pixels that are passed over, where the screen's ticks reach into the axes
DPI = 144  # at which paper's marks are about as many pixels wide as the screen's


@dataclass
class Ticks:
    """Each label with its place, as a share of the axis from the left or from the foot."""

    title: str
    labels: list[tuple[str, float]]


def screen_pixels(plot):
    """Red, green and blue within the axes, top row first."""
    QApplication.processEvents()
    area = plot.mapFromScene(plot.box.mapRectToScene(plot.box.rect())).boundingRect()
    image = plot.viewport().grab(area).toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 4)
    return pixels[..., :3].astype(int)


def screen_ticks(plot, side):
    axis = plot.item.getAxis(side)
    picture = QPicture()
    with QPainter(picture) as painter:
        texts = axis.generateDrawSpecs(painter)[2]
    area = plot.box.mapRectToScene(plot.box.rect())
    labels = []
    for box, _, text in texts:
        centre = axis.mapToScene(box.center())
        across = (centre.x() - area.left()) / area.width()
        up = (area.bottom() - centre.y()) / area.height()
        labels.append((text, across if side == "bottom" else up))
    return Ticks(html.unescape(axis.labelText), labels)


def screen_legend(key):
    entries = re.findall(r"</span>&nbsp;(\S+)", key.text())
    return [html.unescape(entry).replace("\xa0", " ") for entry in entries]


def paper_axes(chart, shape):
    """They fill their figure, which has this many rows and columns of pixels."""
    figure = Figure(figsize=(shape[1] / DPI, shape[0] / DPI), dpi=DPI)
    FigureCanvasAgg(figure)
    axes = figure.add_axes((0, 0, 1, 1))
    figure_of([chart], Page(), axes)
    axes.set(position=(0, 0, 1, 1), aspect="auto")  # a scale of colours would take some room
    return axes


def paper_pixels(chart, shape):
    axes = paper_axes(chart, shape)
    axes.legend_ = None
    axes.set_axis_off()
    for other in (*axes.figure.axes[1:], *axes.child_axes):
        other.set_visible(False)
    axes.figure.canvas.draw()
    return np.asarray(axes.figure.canvas.buffer_rgba())[..., :3].astype(int)


def paper_share(axes, side, value):
    index = ("bottom", "left").index(side)
    to_share = axes.transData + axes.transAxes.inverted()
    return to_share.transform([value, value])[index]


def paper_ticks(axes, side):
    axis = axes.xaxis if side == "bottom" else axes.yaxis
    values = axis.get_majorticklocs()
    texts = axis.get_major_formatter().format_ticks(values)
    labels = [(text, paper_share(axes, side, at)) for text, at in zip(texts, values, strict=True)]
    return Ticks(axis.get_label_text(), [each for each in labels if 0 <= each[1] <= 1])


def number_in(label):
    power = re.search(r"10\^\{(.*?)\}", label)
    return 10.0 ** int(power[1]) if power else float(re.sub(r"\s", "", label).replace("−", "-"))


def ink(pixels):
    return (pixels < 250).any(axis=2)


def furthest_apart(first, second):
    """The most pixels from any ink of one picture to the nearest of the other."""
    inner = np.s_[EDGE:-EDGE, EDGE:-EDGE]
    rows, columns = np.minimum(first.shape, second.shape)[:2]
    masks = [ink(each)[:rows, :columns] for each in (first, second)]
    if not all(mask.any() for mask in masks):
        return np.inf if any(mask[inner].any() for mask in masks) else 0.0
    return max(
        distance_transform_edt(~other)[inner][own[inner]].max(initial=0)
        for own, other in (masks, masks[::-1])
    )
