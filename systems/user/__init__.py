"""Systems from a user's file or function: a map, a flow or coils."""
