"""Whether a fit deserves to be called a torus."""
