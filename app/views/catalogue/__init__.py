"""Families of periodic orbits."""
