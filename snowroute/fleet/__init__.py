"""The fewest vehicles for a set of trips: deadheads, shifts, bounds, upkeep, rotations, types.

`blocking.build_schedule` is the way in, and `rules.Rules` says what is allowed.
"""
