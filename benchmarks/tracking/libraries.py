"""The map-matching libraries on fixes generated from a plan's first routes.

    pip install leuvenmapmatching mappymatch gotrackit rtree
    python -m benchmarks.tracking.libraries PLAN

Each gets the roads in metres with their legal directions, and gives the pieces that it matched.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby, pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from benchmarks.tracking.generated import generated_fixes, given_back
from snowroute import load_plan
from snowroute.tracking.matching import match_fixes

Matcher = Callable[[gpd.GeoDataFrame], list[int]]  # from one truck's fixes to rows of the arcs


def leuven(arcs: gpd.GeoDataFrame) -> Matcher:
    from leuvenmapmatching.map.inmem import InMemMap
    from leuvenmapmatching.matcher.distance import DistanceMatcher

    graph = InMemMap("roads", use_latlon=False, use_rtree=True, index_edges=True)
    nodes: dict[tuple[float, float], int] = {}
    arc_of = {}
    for arc, line in enumerate(arcs.geometry.simplify(2)):
        path = [nodes.setdefault((round(y, 2), round(x, 2)), len(nodes)) for x, y in line.coords]
        arc_of |= dict.fromkeys(pairwise(path), arc)
    for place, node in nodes.items():
        graph.add_node(node, place)
    for edge in arc_of:
        graph.add_edge(*edge)

    def match(fixes: gpd.GeoDataFrame) -> list[int]:
        points, found = list(zip(fixes.geometry.y, fixes.geometry.x, strict=True)), []
        while len(points) > 1:  # it stops where it loses the truck
            matcher = DistanceMatcher(
                graph,
                max_dist=150,
                max_dist_init=50,
                obs_noise=10,
                obs_noise_ne=50,
                dist_noise=50,
                max_lattice_width=10,
                avoid_goingback=False,
            )
            edges, last = matcher.match(points)
            found += [arc_of[edge] for edge in edges if edge in arc_of]
            points = points[last + 1 :]
        return found

    return match


def mappymatch(arcs: gpd.GeoDataFrame) -> Matcher:
    import networkx as nx
    from mappymatch.constructs.trace import Trace
    from mappymatch.maps.nx.nx_map import NxMap
    from mappymatch.matchers.lcss.lcss import LCSSMatcher

    arcs = arcs.to_crs(3857)
    graph = nx.MultiDiGraph(crs=arcs.crs)
    for arc in arcs.itertuples():
        km = arc.geometry.length / 1000
        graph.add_edge(
            arc.tail, arc.head, arc.Index, geometry=arc.geometry, kilometers=km, travel_time=km
        )
    matcher = LCSSMatcher(NxMap(graph))

    def match(fixes: gpd.GeoDataFrame) -> list[int]:
        trace = Trace.from_geo_dataframe(fixes[["geometry"]].to_crs(4326))
        return [road.road_id.key for road in matcher.match_trace(trace).path or ()]

    return match


def gotrackit(arcs: gpd.GeoDataFrame) -> Matcher:
    from gotrackit.map.Net import Net
    from gotrackit.MapMatch import MapMatch

    lines = arcs.geometry.to_crs(4326)
    ends = np.r_[shapely.get_point(lines.array, 0), shapely.get_point(lines.array, -1)]
    nodes = gpd.GeoDataFrame({"node_id": np.r_[arcs["tail"], arcs["head"]] + 1}, geometry=ends)
    links = {"link_id": arcs.index + 1, "from_node": arcs["tail"] + 1, "to_node": arcs["head"] + 1}
    net = Net(
        link_gdf=gpd.GeoDataFrame(links | {"dir": 1, "length": arcs.length}, geometry=lines),
        node_gdf=nodes.drop_duplicates("node_id").set_crs(4326),
    )
    net.init_net()

    def match(fixes: gpd.GeoDataFrame) -> list[int]:
        table = fixes.rename(columns={"truck": "agent_id", "lon": "lng"})
        matcher = MapMatch(net, gps_buffer=60, dense_gps=False, use_sub_net=False)
        found = matcher.execute(pd.DataFrame(table[["agent_id", "time", "lng", "lat"]]))[0]
        return (found["link_id"].dropna().astype(int) - 1).tolist() if len(found) else []

    return match


def snowroute(roads: gpd.GeoDataFrame, fixes: pd.DataFrame) -> pd.DataFrame:
    seconds = (fixes["time"] - fixes["time"].min()).dt.total_seconds()
    legs = match_fixes(roads, pd.DataFrame(fixes).assign(time=seconds, working=np.nan)).legs
    per_metre = roads["distance"].sum() / roads.to_crs(roads.estimate_utm_crs()).length.sum()
    return legs.assign(distance=legs["metres"] * per_metre)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plan")
    parser.add_argument("--routes", type=int, default=5)
    options = parser.parse_args()
    plan = load_plan(options.plan)
    plan = replace(plan, legs=plan.legs[plan.legs["route"] <= options.routes])
    roads = plan.roads.to_crs(plan.roads.estimate_utm_crs())
    ahead = roads[roads["forward"]].assign(tail=roads["u"], head=roads["v"], forward=True)
    back = roads[roads["backward"]].assign(tail=roads["v"], head=roads["u"], forward=False)
    arcs = pd.concat([ahead, back.set_geometry(back.reverse())], ignore_index=True)
    arcs = arcs.dropna(subset="piece").astype({"tail": int, "head": int})
    fixes = generated_fixes(plan, 15, 8)
    places = gpd.points_from_xy(fixes["lon"], fixes["lat"], crs=4326)
    fixes = gpd.GeoDataFrame(fixes, geometry=places).to_crs(roads.crs)

    def report(name: str, legs: pd.DataFrame) -> None:
        rate = len(fixes) / (time.process_time() - started)
        back, invented = given_back(plan, legs)
        print(f"| {name} | {back:.1%} | {invented:.1%} | {rate:,.0f} |", flush=True)

    started = time.process_time()
    report("snowroute", snowroute(plan.roads, fixes))
    for library in (leuven, mappymatch, gotrackit):
        match = library(arcs)
        started = time.process_time()
        legs = pd.concat(
            arcs.iloc[[arc for arc, _ in groupby(match(own))]].assign(truck=truck)
            for truck, own in fixes.groupby("truck")
        )
        report(library.__name__, legs)


if __name__ == "__main__":
    main()
