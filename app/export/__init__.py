"""A torus in the formats that other programs read."""
