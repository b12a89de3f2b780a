"""The real sky as a flow: its bodies, its forces and its shadows."""
