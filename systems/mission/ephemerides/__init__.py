"""A torus or a flight as the records of an ephemeris."""
