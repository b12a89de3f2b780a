"""What the commands, the window and Python all call."""
