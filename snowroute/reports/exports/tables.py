"""The plan as the tables that the spreadsheets and GIS files hold."""

import geopandas as gpd
import numpy as np
import pandas as pd

from snowroute.reports.handout import Handout
from snowroute.reports.wording import headline, remarks

_DECIMALS = 4


def layers(handout: Handout) -> dict[str, gpd.GeoDataFrame]:
    """The plan's layers, with times of day and without the planner's inner workings."""
    plan, clock = handout.plan, handout.words.clock
    routes = plan.routes.assign(
        leave=plan.routes["start_min"].map(clock), back=plan.routes["end_min"].map(clock)
    )
    legs = plan.legs.assign(time=plan.legs["start_min"].map(clock), lane=plan.legs["lane"] + 1)
    # With these, an edited table of legs can be read back as routes.
    crews = plan.routes.set_index("route")[["name", "depot", "truck"]]
    legs = legs.join(crews.rename(columns={"name": "route_name"}), on="route")
    keys = {"piece": legs["piece"], "forward": legs["forward"] * 1, "window": legs["window"] + 1}
    found = {
        "routes": routes,
        "legs": legs.drop(columns=[*keys, "turn", "turn_seconds"]).assign(**keys),
        "depots": plan.depots.drop(columns="node"),
        "unserved": plan.unserved.drop(columns=["piece", "forward", "lane", "window"]),
    }
    return {name: layer.round(_DECIMALS) for name, layer in found.items()}


def roster(handout: Handout) -> dict[str, pd.DataFrame]:
    """With cycles, the table `roster`: each run of the handout's routes, with times of day."""
    plan, clock = handout.plan, handout.words.clock
    if plan.roster is None:
        return {}
    runs = plan.roster[plan.roster["route"].isin(plan.routes["route"])]
    runs = runs.assign(leave=runs["depart_min"].map(clock), back=runs["return_min"].map(clock))
    return {"roster": runs.round(_DECIMALS)}


def about(handout: Handout) -> pd.DataFrame:
    """Items and values that say what the export is: its scenario, units, credit and figures."""
    plan, words = handout.plan, handout.words
    rows = [
        ("scenario", handout.title),
        ("part", handout.part or "the whole plan"),
        ("units", f"{words.distance_unit}, {words.mass_unit}; minutes from {words.clock(0)}"),
        ("data credit", plan.credit),
        *headline(plan),
        *(("note", remark) for remark in remarks(plan)),
    ]
    return pd.DataFrame(rows, columns=["item", "value"])


def directions(handout: Handout) -> pd.DataFrame:
    """One row for each step of each route's directions, in driving order."""
    clock = handout.words.clock
    rows = [
        {
            "route": route.route,
            "route_name": route.name,
            "step": step,
            "turn": line.prompt.text,
            "road": line.road,
            "action": line.action,
            "lane": line.lane or "",
            "distance": line.distance,
            "start_min": line.start_min,
            "time": clock(line.start_min),
            "lane_name": line.lane_name,
            "salt_rate": line.salt_rate,
        }
        for route in handout.plan.routes.itertuples()
        for step, line in enumerate(handout.directions[route.route], 1)
    ]
    return pd.DataFrame(rows).round(_DECIMALS)


def roads(handout: Handout) -> pd.DataFrame:
    """One row for each id of the planner's own road layer, so that it joins one to one."""
    plan = handout.plan
    table = (
        plan.roads.groupby("road_id", sort=False)[["road_name", "class"]]
        .first()
        .join(_service_by_road(handout), how="inner" if handout.part else "left")
        .join(_unserved_by_road(handout))
    )
    served, missed = table["passes"].notna(), table["reason"].notna()
    status = np.select(
        [served & missed, served, missed], ["partly served", "served", "unserved"], "not required"
    )
    table.insert(2, "status", status)
    table = table.fillna(
        dict.fromkeys(["passes", "service_distance", "salt", "unserved_distance"], 0)
    )
    table = table.astype({"passes": int, "route": "Int64"}).reset_index().round(_DECIMALS)
    # A GIS will not join a column of text to its own column of numbers.
    if table["road_id"].str.fullmatch("0|-?[1-9][0-9]{0,14}").all():
        table["road_id"] = table["road_id"].astype(np.int64)
    return table


def _service_by_road(handout: Handout) -> pd.DataFrame:
    plan = handout.plan
    routes = plan.routes.set_index("route")
    service = plan.legs[plan.legs["action"] == "service"]
    shares = service.groupby(["road_id", "route"], as_index=False)["distance"].sum()
    shares = shares.sort_values("distance", ascending=False, kind="stable")
    shares = shares.join(routes[["name", "depot"]], on="route")
    who = shares.groupby("road_id").agg(
        route=("route", "first"), depot=("depot", "first"), route_names=("name", "; ".join)
    )
    work = service.groupby("road_id").agg(
        passes=("seq", "size"),
        service_distance=("distance", "sum"),
        salt=("salt", "sum"),
        first_min=("start_min", "min"),
        cleared_min=("end_min", "max"),
    )
    return who.join(work).assign(cleared=work["cleared_min"].map(handout.words.clock))


def _unserved_by_road(handout: Handout) -> pd.DataFrame:
    return handout.plan.unserved.groupby("road_id").agg(
        unserved_distance=("distance", "sum"),
        reason=("reason", lambda reasons: "; ".join(reasons.unique())),
    )
