"""Roads as a plow truck meets them: where it may not go, what it need not serve, and how fast.

Start at `applying.with_access`. `signs` says what a way's or a node's OpenStreetMap tags mean, with
the `conditions` and `measures` in them. `stops` cuts the roads at barriers, `speed_limits` reads
the limits, and `left_out` counts what each rule took.
"""
