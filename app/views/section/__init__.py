"""The Poincaré section."""
