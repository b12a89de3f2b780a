"""Numerical tools that know nothing of tori."""
