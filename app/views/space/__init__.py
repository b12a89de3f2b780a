"""Orbits among the bodies."""
