"""Ballistic arcs joined by burns, their file, and flights from a real state."""
