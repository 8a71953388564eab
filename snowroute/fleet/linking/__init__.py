"""One day's blocks for trips at fixed times, by all that a scheduler prices and limits.

The aims are, in order: the fewest vehicles; the least deadhead, with a price on each change of
line; the fewest such changes; the least waiting. Start at `search.link_trips`. `problem` holds the
rules as arrays, `network` makes a flow of them and `simplex` solves it. Several garages, and limits
on a block, are beyond a flow: `exchanges` improves on it, and `limits` and `garages.multi_depot`
have the exact models. `through_runs` keeps together the trips that must share a vehicle, and
`allowed_links` those that may, while trips shift.
"""
