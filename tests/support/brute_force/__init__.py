"""The best plan for a handful of passes, by trying everything. It imports nothing of snowroute.

It reads a scenario's keys as docs/rules.md explains them. Lengths are in km, speeds in km/h, salt
in kg and times in minutes from a start at 00:00. Start at `plans`.
"""
