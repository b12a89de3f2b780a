"""The selected orbit's verdict and evidence."""
