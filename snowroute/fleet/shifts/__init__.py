"""Saving vehicles by moving trips a few minutes. Start at `links`, which the others change."""
