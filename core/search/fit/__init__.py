"""The Fourier series: the paper's box of modes, or a sparse set."""
