"""The command line. Only the window command imports Qt."""
