"""The fewest vehicles that can run a set of trips, and the block of trips that each runs.

Start at `blocking.build_schedule`, which turns trips and `rules.FleetRules` into a
`schedule.Schedule`. `sizing` searches for the smallest fleet, `bounds` and `exact` prove how small
it can be, and `check` checks the result. Each sub-folder handles one option: `deadheads`, `shifts`,
`maintenance`, `rotations` and `vehicle_types`. Times are in seconds.
"""
