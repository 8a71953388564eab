"""GTFS feeds, in and out.

Start at `trips.read_gtfs`. It takes its tables from `feed`, and leaves a file or two each to
`dates`, `routes`, `frequencies`, `stops`, `lengths` and `transfers`. `writer` writes the feed back.
"""
