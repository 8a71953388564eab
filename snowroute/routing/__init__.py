"""Solving a routing `Problem`, which is arrays: it knows no geometry, file or scenario."""
