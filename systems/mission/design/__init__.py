"""The torus that meets a requirement: its periods, its periapsis, its size, or no libration."""
