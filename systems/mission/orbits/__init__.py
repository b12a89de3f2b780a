"""A torus as a continuous orbit among the bodies: its summary and its manifolds."""
