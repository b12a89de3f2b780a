"""Each view in three dimensions, described once for the screen and for paper."""
