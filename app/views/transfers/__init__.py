"""Transfers and connections."""
