"""Periodic orbits and the tori around them, stable or not, by Newton's method."""
