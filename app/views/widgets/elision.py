"""Shortening a text to its room, without making one number look like another."""

import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics

_ELLIPSIS = "…"
# With its sign, its exponent and the narrow spaces between its thousands. A date is one too.
_NUMBER = re.compile(r"[-−+]?\.?\d+(?:(?:[.:\u2009\u202f-]|e[-+]?)\d+)*")


def elided(
    text: str,
    metrics: QFontMetrics,
    pixels: int,
    mode: Qt.TextElideMode = Qt.TextElideMode.ElideRight,
) -> str:
    """Shorten a text as Qt does, but keep each number whole or leave it out.

    Parameters
    ----------
    text : str
        One line.
    metrics : QFontMetrics
        Of the font that it is drawn in.
    pixels : int
        The room for it.
    mode : Qt.TextElideMode
        Where the ellipsis goes.

    Returns
    -------
    str
        The text itself, if it fits.
    """
    short = metrics.elidedText(text, mode, pixels)
    if short == text:
        return text
    head, _, tail = short.partition(_ELLIPSIS)
    first_cut = len(head)
    last_cut = len(text) - len(tail)
    for number in _NUMBER.finditer(text):
        if number.start() < first_cut < number.end():
            first_cut = number.start()
        if number.start() < last_cut < number.end():
            last_cut = number.end()
    return text[:first_cut] + _ELLIPSIS + text[last_cut:]
