"""The section of a libration point."""
