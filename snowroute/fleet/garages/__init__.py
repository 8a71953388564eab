"""Garages: each vehicle pulls out of one and back into the same, within its capacity.

Start at `garage.Garage`. `linking` builds the blocks; `housing` gives finished blocks their
garages, and `multi_depot` is the exact model that gives trips theirs.
"""
