"""The choice of system and seed."""
