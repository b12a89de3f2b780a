"""From a torus to a continuous flight in the ephemeris model."""
