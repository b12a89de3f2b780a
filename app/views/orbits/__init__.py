"""The table of orbits."""
