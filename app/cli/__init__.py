"""The command line. Only the window command imports Qt."""

from ...core.numerics.blas import load_blas_with_one_thread

load_blas_with_one_thread()  # here, because every module of this folder loads numpy
