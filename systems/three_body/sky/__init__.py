"""From a torus to a continuous trajectory among the bodies of a planetary ephemeris."""
