"""Deadheads: empty trips between terminals, which let one vehicle do the work of two.

Start at `times`, which says how long they take. `connections` finds the best ones by the
minimum-cost flow of `flow`, and `reduction` is Ceder's heuristic for the same job.
"""
