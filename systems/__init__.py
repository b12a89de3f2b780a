"""The maps that ship with Torusscope, and their registry."""
