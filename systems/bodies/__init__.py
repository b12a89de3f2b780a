"""Pairs of primaries: their sizes, units and frames, and elements about one body."""
