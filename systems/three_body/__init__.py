"""The restricted three-body problem: compiled kernels, its flows and its maps."""
