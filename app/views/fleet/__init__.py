"""A fleet: how it is placed, its members in space, and its score."""
