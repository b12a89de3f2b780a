"""Invariant tori."""
