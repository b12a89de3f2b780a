"""Orbits and tori as plain geometry, ready to be drawn."""
