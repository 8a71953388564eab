"""Proven optima for problems of a few tasks. Start at `optimum`."""
