"""The families of periodic orbits of the circular problem, from a mass ratio alone."""
