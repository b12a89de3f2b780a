"""The summary in kilometres and days."""
