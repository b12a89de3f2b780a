"""A trajectory in the files that mission design tools read."""
