"""The mathematics. Knows no Qt and no particular system."""
