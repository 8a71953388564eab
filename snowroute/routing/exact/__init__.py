"""Proven optima for problems of a few tasks. Start at `optimum.solve_exactly`.

`labels` lists the routes that could be part of an optimum, and the master picks among them.
"""
