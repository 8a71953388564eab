"""The fewest vehicles that can run a set of trips, and the block of trips that each runs.

Start at `blocking.build_schedule`, which turns trips and `rules.FleetRules` into a
`schedule.Schedule`. `sizing` searches for the smallest fleet, `bounds` and `exact` prove how small
it can be, and `check` checks the result. `linking` makes a day's blocks, and `pools` keeps apart
the trips that cannot share one. Each other sub-folder handles one option: `deadheads`, `shifts`,
`garages`, `maintenance`, `rotations` and `vehicle_types`. Times are in seconds.
"""
