"""What a designer checks in a flight: passes, eclipses and coverage."""
