"""Each plot in two dimensions, described once for the screen and for paper."""
