"""The ephemeris model as a flow: its bodies, its forces and its shadows."""
