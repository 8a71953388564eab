from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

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


def one_route_a_road(ends):
    """Nodes are numbered 100 x + y."""
    lines = [shapely.LineString([divmod(node, 100) for node in pair]) for pair in ends]
    legs = gpd.GeoDataFrame({"piece": range(len(ends)), "action": "service"}, geometry=lines)
    return route_colours(legs.assign(route=legs["piece"]), pd.DataFrame(ends, columns=["u", "v"]))


def test_neighbours_differ_though_routes_outnumber_the_colours():
    nodes = [100 * x + y for x in range(6) for y in range(6)]
    ends = [(node, node + step) for node in nodes for step in (1, 100)]
    colours = one_route_a_road(ends)
    touching = [(a, b) for a, b in combinations(colours, 2) if set(ends[a]) & set(ends[b])]
    assert len(colours) == 72
    assert all(colours[a] != colours[b] for a, b in touching)


@pytest.mark.parametrize("gap", [1, 3])
def test_routes_that_lie_close_differ_though_they_never_meet(gap):
    """Ten roads far apart use up the colours. The last runs beside the first."""
    beside = (100 * gap, 100 * gap + 9)
    colours = one_route_a_road([*((1000 * x, 1000 * x + 9) for x in range(10)), beside])
    assert colours[10] != colours[0]
