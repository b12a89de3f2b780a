"""The section of a libration point at one energy: Lissajous and quasi-halo rings."""
