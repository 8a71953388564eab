"""The figures by which drivers judge routes. docs/plan-folder.md defines each."""

from typing import Any

import numpy as np
import pandas as pd

from snowroute.network.geometry import groups, numbered
from snowroute.plans.plan import Plan


def drivability(plan: Plan, legs: pd.DataFrame) -> dict[str, Any] | None:
    """The figures of a plan whose `manoeuvres` are `legs`; None if it serves no mapped road."""
    service = legs[legs["serves"]]
    served = float(service["distance"].sum())
    if not served:
        return None
    before = legs.iloc[legs["previous"]].reset_index(drop=True)
    turns = legs["left"] | legs["right"] | legs["u_turn"]
    new_work = legs["follows"] & (legs["serves"] != before["serves"])
    steps = ~legs["follows"] | turns | new_work | (legs["road_name"] != before["road_name"])
    hops = legs["follows"] & ~turns & legs["serves"] & before["serves"]
    hops &= (legs["lane"] != before["lane"]) & (before["lane"] < legs["lanes"])
    unplowed, own = _unplowed(legs)
    lefts, rights = int(legs["left"].sum()), int(legs["right"].sum())
    return {
        "left_turn_share": lefts / max(lefts + rights, 1),
        "u_turns_per_100": 100 * int(legs["chosen"].sum()) / served,
        "main_road_u_turns": int((legs["chosen"] & legs["main"] & ~legs["approved"]).sum()),
        "hairpins": int(legs["hairpin"].sum()),
        "split_sides_share": _split_sides(service),
        "shared_streets_share": _shared_streets(plan, service),
        "steps_per_100": 100 * int(steps.sum()) / served,
        "blade_changes_per_100": 100 * int(new_work.sum()) / served,
        "lane_changes": int(hops.sum()),
        "unplowed_distance": unplowed,
        "own_unplowed_distance": own,
    }


def _unplowed(legs: pd.DataFrame) -> tuple[float, float]:
    """The deadhead over passes that are yet to be made, and the part that the same truck makes."""
    way = [legs["piece"], legs["forward"]]
    first_served = legs["end_min"].where(legs["serves"]).groupby(way).transform("min")
    early = ~legs["serves"] & (legs["end_min"] < first_served)
    own = legs["serves"].groupby([*way, legs["route"]]).transform("any")
    return float(legs["distance"][early].sum()), float(legs["distance"][early & own].sum())


def _split_sides(service: pd.DataFrame) -> float:
    """Of the length that is served both ways, the share on which no route serves both."""
    by_piece = service.groupby("piece").agg(ways=("forward", "nunique"), length=("distance", "max"))
    ways_of_one_route = service.groupby(["piece", "route"])["forward"].nunique()
    both = by_piece["length"][by_piece["ways"] == 2]
    split = (ways_of_one_route.groupby("piece").max() < 2)[both.index]
    return float(both[split].sum() / both.sum()) if both.sum() else 0.0


def _shared_streets(plan: Plan, service: pd.DataFrame) -> float:
    """Of the streets of two or more served pieces, the share that several routes serve."""
    named = service[service["road_name"] != ""]
    if named.empty:
        return 0.0
    name = pd.factorize(named["road_name"])[0]
    ends = plan.roads[["u", "v"]].to_numpy()[named["piece"]]
    start, end = np.split(numbered(np.tile(name, 2), ends.T.ravel()), 2)
    street = groups(2 * len(named), start, end)[start]
    counts = named.groupby(street)[["piece", "route"]].nunique()
    routes = counts["route"][counts["piece"] > 1]
    return float((routes > 1).mean()) if len(routes) else 0.0
