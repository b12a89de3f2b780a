"""Charts and scenes as plain data, which the window shows and matplotlib saves."""
