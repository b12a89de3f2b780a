"""Reads data back from a saved SVG, by its tick labels alone."""

import re
from xml.etree import ElementTree

import numpy as np

SVG = "{http://www.w3.org/2000/svg}"


def _groups(parent, prefix):
    return [g for g in parent.iter(SVG + "g") if g.get("id", "").startswith(prefix)]


def _vertices(path):
    return np.array(re.findall(r"-?[\d.]+", path.get("d", "")), dtype=float).reshape(-1, 2)


class SvgFigure:
    def __init__(self, path, panel=0):
        self.root = ElementTree.parse(path).getroot()
        self.axes = _groups(self.root, "axes_")[panel]
        self.scales = [self._scale(letter) for letter in "xy"]

    @property
    def texts(self):
        return ["".join(text.itertext()).strip() for text in self.root.iter(SVG + "text")]

    def _scale(self, letter):
        """A line from the page to the values, or to their logarithms; and which of those."""
        places, values, is_log = [], [], False
        for tick in _groups(self.axes, f"{letter}tick_"):
            if (text := next(tick.iter(SVG + "text"), None)) is not None:
                words = re.sub(r"\s", "", "".join(text.itertext())).replace("−", "-")
                is_log = len(text) > 0  # a power of ten is set in pieces
                places.append(float(next(tick.iter(SVG + "use")).get(letter)))
                values.append(float(words[2:] if is_log else words))
        return np.polyfit(places, values, 1), is_log

    def _values(self, places):
        return np.column_stack(
            [np.polyval(s, p) for (s, _), p in zip(self.scales, places.T, strict=True)]
        )

    def limits(self):
        frame = next(_groups(self.axes, "patch_")[0].iter(SVG + "path"))
        values = self._values(_vertices(frame))
        return np.column_stack([values.min(axis=0), values.max(axis=0)])

    def has_point(self, point, share=0.004):
        """Whether a mark or a line is there, to within this share of the axes."""
        wanted = [
            np.log10(v) if is_log else v for v, (_, is_log) in zip(point, self.scales, strict=True)
        ]
        found = [np.empty((0, 2))]
        for group in (
            g for g in self.axes if g.get("id", "").startswith(("line2d", "PathCollection"))
        ):
            found += [
                np.array([[u.get("x"), u.get("y")]], dtype=float) for u in group.iter(SVG + "use")
            ]
            for line in map(_vertices, group.findall(SVG + "path")):
                found += [line[:-1] + t * np.diff(line, axis=0) for t in np.linspace(0, 1, 20)]
        misses = (self._values(np.vstack(found)) - wanted) / np.ptp(self.limits(), axis=1)
        return np.abs(misses).max(axis=1).min() < share
