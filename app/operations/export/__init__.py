"""A torus or a flight in the formats that other programs read."""
