"""The fewest vehicles for a set of trips: deadheads, shifts, bounds, upkeep, rotations, types.

`blocking.build_schedule` is the way in, and `rules.FleetRules` says what is allowed.
"""
