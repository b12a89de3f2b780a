"""The 4D Hénon map: a sextupole kick, then a rotation in each plane."""

from math import cos, pi, sin

title = "4D Hénon map"
coordinates = ["x", "y", "px", "py"]
start = [0.1, 0.08, 0.0, 0.0]
ranges = {"x": (-0.6, 0.6), "px": (-0.6, 0.6)}
escape_radius = 10


def step(state, nu_x=0.168, nu_y=0.201):
    x, y, px, py = state
    px, py = px + x * x - y * y, py - 2 * x * y
    cx, sx = cos(2 * pi * nu_x), sin(2 * pi * nu_x)
    cy, sy = cos(2 * pi * nu_y), sin(2 * pi * nu_y)
    return cx * x + sx * px, cy * y + sy * py, cx * px - sx * x, cy * py - sy * y
