"""A torus: its two representations, its file, and what can be measured on it."""
