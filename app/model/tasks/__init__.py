"""The work that the window keeps going in its workers."""
