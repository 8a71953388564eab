"""Shifts: saving vehicles by moving trips a few minutes, within their tolerances.

Start at `links`, which holds the chains while their times are open. `perturbation` and `relinking`
save the vehicles, and `least_shifts` then moves as few trips as it can.
"""
