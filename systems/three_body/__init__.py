"""The restricted three-body problem."""
