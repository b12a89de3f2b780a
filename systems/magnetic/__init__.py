"""Field lines and guiding centres in the magnetic field of coils."""
