"""Station-keeping, eclipses and coverage."""
