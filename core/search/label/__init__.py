"""The rotation vector, and each peak's wavenumber."""
