"""A first look at a road file: its columns, its health, and a scenario to start from.

Start at `inspection` for `snowroute inspect`, and at `starter` for `snowroute init`.
"""
