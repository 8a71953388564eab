"""Giving every vehicle a regular stay at its home terminal. Start at `stays`."""
