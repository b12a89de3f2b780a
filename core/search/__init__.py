"""A torus from one trajectory. Read `steps` first, and then `lengths`.

`steps` has the paper's four steps, which each `method_` file does in its own way. `of_map` and
`of_samples` are the two drivers: they choose the methods, and share the `state` of a search.
"""
