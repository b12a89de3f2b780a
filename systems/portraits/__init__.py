"""Planes of starts on which the orbits of a system show as nested rings."""
