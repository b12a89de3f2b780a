"""Station-keeping: what it costs to stay near a flight, by Monte Carlo."""
