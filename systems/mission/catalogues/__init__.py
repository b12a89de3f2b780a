"""Catalogues of periodic orbits, in the layouts of JPL."""
