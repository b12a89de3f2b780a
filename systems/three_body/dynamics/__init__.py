"""The equations: compiled kernels, what drives them, and the maps."""
