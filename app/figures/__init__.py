"""Each result described as charts or scenes, and painted on paper."""
