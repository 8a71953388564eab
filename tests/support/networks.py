"""Tiny road files and scenarios, written from junctions in metres.

    path = write_scenario(
        tmp_path,
        {"a": (0, 0), "b": (1000, 0), "c": (1000, 500)},
        [("a", "b"), ("b", "c", {"oneway": True, "kind": "other", "metres": 800})],
        depots={"yard": "a"},
        max_route_minutes=30,
    )

A road has the columns `id` (by default "a-b"), `name`, `kind` ("plow") and `km`, which is exact:
its `metres`, or else its length in the plane. `via` lists bends, `oneway` runs from the first
junction to the second, and `lanes`, `sector` and `section` are wired to their keys; any other
property is a plain column. Keywords are scenario keys. By default the scenario is metric, minimises
time and serves the kind "plow" each way at 30 km/h; deadhead is at 60 km/h, a minute a kilometre.
A depot or store is a junction's name, an (x, y), or its keys with one of those under "at".
"""

import json
import math
from itertools import pairwise

from pyproj import Proj

from snowroute.network import build_network
from snowroute.scenario import load_scenario
from snowroute.scenario.toml_text import toml_key, toml_value

CLASSES = {
    "plow": {"match": {"kind": ["plow"]}, "service_speed": 30, "deadhead_speed": 60},
    "other": {"service": "none", "deadhead_speed": 60},
}
FREE_TURNS = {"u_turns": "anywhere"}

_PLANE = Proj(proj="stere", lon_0=-75, lat_0=42, ellps="WGS84")


def lon_lat(x, y):
    return _PLANE(x, y, inverse=True)


def write_roads(path, junctions, roads):
    features, drawn = [], {}
    for start, end, *rest in roads:
        own = dict(*rest)
        points = [junctions[start], *own.pop("via", ()), junctions[end]]
        metres = own.pop("metres", sum(math.dist(a, b) for a, b in pairwise(points)))
        shape = frozenset(map(tuple, points))
        twins = drawn[shape] = drawn.get(shape, -1) + 1
        if twins and len(points) == 2:  # bowed, or it would count as one road drawn twice
            (x0, y0), (x1, y1) = points
            bow = twins * (10 / math.dist(*points)) * (1 if points[0] < points[1] else -1)
            points.insert(1, ((x0 + x1) / 2 - bow * (y1 - y0), (y0 + y1) / 2 + bow * (x1 - x0)))
        label = f"{start}-{end}"
        columns = {"id": label, "name": label, "kind": "plow", "km": metres / 1000, **own}
        columns["oneway"] = "yes" if own.get("oneway") else "no"
        line = {"type": "LineString", "coordinates": [lon_lat(*point) for point in points]}
        features.append({"type": "Feature", "properties": columns, "geometry": line})
    text = json.dumps({"type": "FeatureCollection", "features": features})
    path.write_text(text, encoding="utf-8")
    return path


def write_toml(path, keys):
    lines = (f"{toml_key(key)} = {toml_value(value)}\n" for key, value in keys.items())
    path.write_text("".join(lines), encoding="utf-8")
    return path


def write_scenario(folder, junctions, road_list, **keys):
    """Write `roads.geojson` and `scenario.toml`, and return the path of the latter."""
    folder.mkdir(parents=True, exist_ok=True)
    write_roads(folder / "roads.geojson", junctions, road_list)
    used = {column for road in road_list for column, value in dict(*road[2:]).items() if value}
    roads = {"file": "roads.geojson", "id": "id", "name": "name", "length": "km"}
    roads |= {column: column for column in ("lanes", "sector", "section") if column in used}
    if "oneway" in used:
        roads["oneway"] = {"column": "oneway", "forward": ["yes"]}
    defaults = {"units": "metric", "objective": "time", "classes": CLASSES}
    keys = defaults | {"depots": {"yard": next(iter(junctions))}} | keys
    keys["roads"] = {k: v for k, v in (roads | keys.get("roads", {})).items() if v is not None}
    for section in {"depots", "stores"} & keys.keys():
        keys[section] = {name: _site(site, junctions) for name, site in keys[section].items()}
    return write_toml(folder / "scenario.toml", keys)


def tiny_network(folder, junctions, road_list, **keys):
    """The scenario of `write_scenario`, loaded, and its network."""
    scenario = load_scenario(write_scenario(folder, junctions, road_list, **keys))
    return scenario, build_network(scenario)


def arc_of(network, road_id, forward=True):
    """The arc of a road that is one piece."""
    on_road = (network.roads["road_id"] == road_id).to_numpy()[network.arcs.piece]
    (arc,) = (on_road & (network.arcs.forward == forward)).nonzero()[0]
    return int(arc)


def _site(site, junctions):
    own = dict(site) if isinstance(site, dict) else {"at": site}
    at = own.pop("at")
    lon, lat = lon_lat(*(at if isinstance(at, tuple) else junctions[at]))
    return {"lon": lon, "lat": lat, **own}
