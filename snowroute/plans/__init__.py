"""The `Plan`: routes timed leg by leg, and saved in a folder. Start at `plan`, then `build`.

- `build` makes a plan from itineraries: `timing` drives them arc by arc through the legal `moves`,
  `lanes` hands out the lanes, `layers` turns the legs into tables, and `summary` adds those up.
- `roster` holds the runs of a plan with cycles, `replanned` what a plan made in mid-storm says of
  that, and `ends` where the routes end.
- `review/` says how the routes would feel to drive, and lists the moves to look at.
- `store` writes and reads the folder, and `coherence` tells whether an edited one can be drawn.

Nothing here judges a plan: that is `snowroute.check`.
"""
