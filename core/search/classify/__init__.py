"""Whether an orbit is periodic, regular or chaotic."""
