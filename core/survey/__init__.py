"""Many searches, with results kept on disk as they arrive."""
