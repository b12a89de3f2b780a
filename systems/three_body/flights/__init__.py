"""Flights: ballistic arcs joined by burns, and the ways of making one."""
