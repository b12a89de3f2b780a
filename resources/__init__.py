"""Data files: presets and the icon."""
