"""The elliptic restricted three-body problem."""
