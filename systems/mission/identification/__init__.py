"""Saying which orbit a real spacecraft flies, and no more than its track shows."""
