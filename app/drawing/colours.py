"""The colours of the light and dark themes. A saved figure is always light."""

import colorsys
from dataclasses import dataclass

# From Okabe and Ito's and Paul Tol's colour-blind-safe sets: those that show on white and on black.
COLOURS = ("#0077bb", "#ee7733", "#009e73", "#cc79a7", "#33bbee", "#cc3311", "#999933", "#aa4499")
_GOLDEN = (5**0.5 - 1) / 2  # of a turn: each next hue falls in the widest gap


def distinct_colour(number: int) -> str:
    """One of COLOURS while they last, and then a new hue each time."""
    if number < len(COLOURS):
        return COLOURS[number]
    lightness = (0.36, 0.58, 0.46)[number % 3]  # all show on white and on black
    channels = colorsys.hls_to_rgb(number * _GOLDEN % 1, lightness, 0.62)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


@dataclass(frozen=True)
class Theme:
    """A stability map's four tints, and that of coverage, each shade from pale to `deep`.

    The last three are drawn among orbits, so they are none of COLOURS.
    """

    window: str
    paper: str
    button: str
    ink: str
    faint: str
    rule: str
    accent: str
    good: str
    warning: str
    notice: str
    regular: str
    chaotic: str
    escaped: str
    collided: str
    deep_regular: str
    deep_chaotic: str
    deep_escaped: str
    deep_collided: str
    covered: str
    deep_covered: str
    forbidden: str
    unstable: str
    stable: str
    highlight: str

    def colour(self, tone: str) -> str:
        """`tone` is one of these names, or is already #rrggbb."""
        return getattr(self, tone, tone)


LIGHT = Theme(
    window="#f1f2f4", paper="#ffffff", button="#fafafb", ink="#1c2026", faint="#646c78",
    rule="#c9ced6", accent="#0b6bb5", good="#00775a", warning="#b3400b", notice="#fff1cf",
    regular="#e3f2fd", chaotic="#fcefcf", escaped="#eef2e8", collided="#f3ecf5",
    deep_regular="#8ec3ec", deep_chaotic="#eebf62", deep_escaped="#6f9a5c", deep_collided="#7a4a99",
    covered="#fbf3d5", deep_covered="#2f9c8c",
    forbidden="#dcdfe3", unstable="#8c1d04", stable="#3b2f9e", highlight="#c79a00",
)  # fmt: skip
DARK = Theme(
    window="#24272d", paper="#15171b", button="#31353d", ink="#e6e8ec", faint="#9aa2ae",
    rule="#464c56", accent="#2f7fc1", good="#4fd0a5", warning="#ff9d5c", notice="#4d3f1a",
    regular="#12344f", chaotic="#403316", escaped="#1d241c", collided="#261f2c",
    deep_regular="#2b6fa3", deep_chaotic="#9a7420", deep_escaped="#5c7d50", deep_collided="#9a72b3",
    covered="#33301c", deep_covered="#23897b",
    forbidden="#3a3e45", unstable="#ff8fa3", stable="#b3a6ff", highlight="#ffd166",
)  # fmt: skip
