"""Maps and flows, as the rest of the core sees them, and the paths of a flow."""
