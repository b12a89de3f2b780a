"""Nominal seconds: the unit in which searches budget their work.

A nominal second is an amount of arithmetic that takes about a second on one core of a recent
machine. Searches count these and never read a clock, so a verdict is the same on any machine.
"""

SECONDS_A_STEP = 4e-7  # of the ER3BP's integrator, in which a trajectory's cost is counted
