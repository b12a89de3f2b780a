"""The worker processes that compute for the window."""
