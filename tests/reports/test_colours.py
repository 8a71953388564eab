from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from snowroute.reports.colours import PALETTE, route_colours

# Machado, Oliveira and Fernandes (2009), at full severity.
EYES = {
    "typical": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(colour, eye):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    x, y, z = np.cbrt(TO_XYZ @ np.clip(eye @ linear, 0, 1) / TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("eye", EYES)
def test_any_two_colours_stay_apart(eye):
    seen = [lab(colour, np.array(EYES[eye])) for colour in PALETTE]
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 12


def test_neighbours_differ_though_routes_outnumber_the_colours():
    ends = [(10 * x + y, 10 * x + y + step) for x in range(6) for y in range(6) for step in (1, 10)]
    roads = pd.DataFrame(ends, columns=["u", "v"]).rename_axis("piece").reset_index()
    legs = pd.DataFrame({"route": roads["piece"], "piece": roads["piece"], "action": "service"})
    colours = route_colours(legs, roads)
    touching = [(a, b) for a, b in combinations(colours, 2) if set(ends[a]) & set(ends[b])]
    assert len(colours) == 72
    assert all(colours[a] != colours[b] for a, b in touching)
