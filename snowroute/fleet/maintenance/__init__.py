"""Giving every vehicle a regular stay at its home terminal, for maintenance.

A gap is a stay at home that is long enough, and the two-day rule is that no vehicle goes two days
without one. Start at `stays.maintain`. `swapping` shares the gaps out, `exact_gaps` does so exactly
for small cases, and `nights` joins each day's blocks to the next day's. `detours` deadheads
home by day.
"""
