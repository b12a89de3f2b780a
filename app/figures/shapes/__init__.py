"""Orbits, tori, families and surveys as points and lines to draw."""
