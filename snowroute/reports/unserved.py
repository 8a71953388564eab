"""The unserved passes, gathered into a list that a supervisor can read."""

from typing import NamedTuple

from snowroute.plans.plan import Plan
from snowroute.reports.directions import UNNAMED
from snowroute.reports.directions.streets import road_names


class UnservedRoad(NamedTuple):
    """All the passes of one road name that are unserved for one reason."""

    road: str  # what the map calls it
    reason: str  # why no route serves it, in words
    distance: float  # over all its passes, in the scenario's unit: miles or kilometres
    pieces: list[int]  # its rows of `Plan.roads`


def unserved_roads(plan: Plan) -> list[UnservedRoad]:
    """One entry for each road name and reason, the longest first."""
    names = road_names(plan.roads)
    passes = plan.unserved.assign(
        road=[names[piece] or UNNAMED for piece in plan.unserved["piece"]]
    )
    roads = [
        UnservedRoad(road, reason, group["distance"].sum(), group["piece"].unique().tolist())
        for (road, reason), group in passes.groupby(["road", "reason"])
    ]
    return sorted(roads, key=lambda road: -road.distance)
