"""Surveys and their frequency map."""
