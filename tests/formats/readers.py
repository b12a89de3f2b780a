"""Readers whose samples take some making, for the test of damaged files."""


def more_readers():
    return {}
