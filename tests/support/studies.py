"""A star of four spokes, 10 km each, on which a study can be worked out by hand.

A spoke is plowed out and back at 30 km/h, in 40 minutes. So a limit of 40, 80 or 160 minutes
takes 4, 2 or 1 trucks, and always 160 minutes in all.
"""

from support.networks import write_scenario

JUNCTIONS = {"o": (0, 0), "n": (0, 10_000), "e": (10_000, 0), "s": (0, -10_000), "w": (-10_000, 0)}


def write_star(folder, spokes="nesw", **keys):
    keys = {"name": "Star", "objective": "fleet", "max_route_minutes": 81} | keys
    return write_scenario(folder, JUNCTIONS, [("o", end) for end in spokes], **keys)
