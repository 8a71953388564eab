"""Timetables in and out: GTFS feeds and tables of trips. The scheduling itself is in `fleet`.

Start at `timetable.Timetable`, which `options.read_timetable` fills from `gtfs` or `trip_table`.
`scheduled_timetable` joins it to its blocks, and `result_tables` and `gtfs.writer` write those out.
"""
