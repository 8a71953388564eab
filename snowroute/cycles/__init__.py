"""Cycle times: routes that repeat through a storm, and the trucks that run them.

Start at `design.draft_cycles`, which makes the routes. `rostering` times their runs and deals them
out to the fewest trucks, each `pool` on its own. `slots` cuts a fleet's time into places for
routes, and `slot_problem` has the search fill them. `bound` says how few trucks could do.
`dispatch` times the runs that are left when a truck fails.
"""
