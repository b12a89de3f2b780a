"""Several spacecraft together: a constellation or a formation."""
