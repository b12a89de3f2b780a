"""The peaks of a trajectory's spectrum, by FFT or from an RRE filter."""
