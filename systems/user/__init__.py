"""Systems from a user's file: a map, a flow or coils."""
