"""GTFS feeds and trip tables, in and out."""
