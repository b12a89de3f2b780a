"""A torus from one trajectory: two routes through the stages, which have a folder or file each."""
