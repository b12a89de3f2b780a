"""Systems that a user defines in a Python file."""
