"""Quickest deadhead paths. `travel_times` makes matrices, and `shortest` drives single trips."""
