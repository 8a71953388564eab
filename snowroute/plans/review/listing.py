"""The moves that a supervisor should look at before the routes are handed out."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from snowroute.plans.plan import Plan


class ReviewItem(NamedTuple):
    """One turn, or all of one route's driving on a road whose direction is in doubt."""

    kind: str  # "u-turn", "hairpin", "unknown-direction" or "guessed-direction"
    route: int  # its number
    seq: int  # the leg after the turn, or the first on that road
    road_name: str  # of that leg
    from_road: str  # the road before a turn; otherwise empty
    distance: float  # driven on that road, in the scenario's unit; 0 for a turn
    minute: float  # when that leg starts
    lon: float  # and where
    lat: float


def moves_to_review(plan: Plan, legs: pd.DataFrame) -> list[ReviewItem]:
    """The items of a plan whose `manoeuvres` are `legs`: the gravest kind first, then by route."""
    return list(_items(plan, legs))


def _items(plan: Plan, legs: pd.DataFrame) -> Iterator[ReviewItem]:
    def item(kind: str, leg: Any, from_road: str, distance: float) -> ReviewItem:
        when_and_where = round(leg.start_min, 2), round(leg.lon, 6), round(leg.lat, 6)
        return ReviewItem(
            kind, leg.route, leg.seq, leg.road_name, from_road, round(distance, 4), *when_and_where
        )

    turns = {"u-turn": legs["chosen"] & legs["main"], "hairpin": legs["hairpin"]}
    for kind, made in turns.items():
        for leg in legs[made & ~legs["approved"]].itertuples():
            yield item(kind, leg, legs["road_name"][leg.previous], 0.0)
    for doubt in ("unknown", "guessed"):
        driven = legs[plan.roads[f"direction_{doubt}"].to_numpy()[legs["piece"]]]
        driven = driven.assign(
            whole=driven.groupby(["route", "road_name"])["distance"].transform("sum")
        )
        for leg in driven.drop_duplicates(["route", "road_name"]).itertuples():
            yield item(f"{doubt}-direction", leg, "", leg.whole)
