"""The formats of other programs' files."""
