"""`map.html`: the plan on one offline page. The scripts in `static/map` draw it."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from snowroute.plans.plan import Plan
from snowroute.plans.roster import at_first_runs
from snowroute.reports import colours
from snowroute.reports.directions import Direction, directions
from snowroute.reports.directions.streets import road_names
from snowroute.reports.page import write_page
from snowroute.reports.polylines import encode_lines
from snowroute.reports.review import review_of
from snowroute.reports.timetables import storm_data, timetables
from snowroute.reports.unserved import unserved_roads
from snowroute.reports.wording import (
    Wording,
    headline,
    plan_title,
    remarks,
    route_facts,
    route_tags,
    route_title,
)
from snowroute.scenario import Scenario


def write_map(plan: Plan, path: Path) -> None:
    """Write the plan's interactive map to `path`, as one HTML file."""
    plan, words = at_first_runs(plan), Wording(plan.scenario)
    directions_of = directions(plan)
    routes = _routes(plan, words, directions_of)
    unserved = [
        road._asdict() | {"distance": words.short_distance(road.distance)}
        for road in unserved_roads(plan)
    ]
    data = map_data(plan.scenario, plan.roads) | {
        "routes": routes,
        "sites": site_data(plan),
        "unserved": unserved,
        "storm": storm_data(plan),
    }
    write_page(
        path,
        "templates/map.html",
        title=plan_title(plan),
        kind="Route map",
        units=words.units,
        credit=plan.credit,
        data=data,
        headline=headline(plan),
        remarks=remarks(plan),
        review=review_of(plan, directions_of),
        timetables=timetables(plan),
        words=words,
        routes=list(zip(plan.routes.itertuples(), routes, strict=True)),
        several_depots=plan.routes["depot"].nunique() > 1,
        unserved=unserved,
    )


def map_data(scenario: Scenario, roads: gpd.GeoDataFrame) -> dict[str, Any]:
    """What the scripts need to draw the roads alone."""
    words = Wording(scenario)
    return {
        "startMinute": words.start_minute,
        "usUnits": words.is_us,
        "leftHand": scenario.turns.drive_on == "left",
        "colours": {"classes": colours.PALETTE, "times": colours.TIME_RAMP},
        "classes": list(scenario.classes),
        "pieces": _pieces(scenario, roads),
    }


def _pieces(scenario: Scenario, roads: gpd.GeoDataFrame) -> dict[str, list[Any]]:
    classes = pd.Index(list(scenario.classes))
    return {
        "line": encode_lines(roads.geometry),
        "name": road_names(roads),
        "roadClass": classes.get_indexer(roads["class"]).tolist(),
        "closed": roads["closed"].astype(int).tolist(),
    }


def _routes(
    plan: Plan, words: Wording, directions_of: dict[int, list[Direction]]
) -> list[dict[str, Any]]:
    colour_of = colours.route_colours(plan.legs, plan.roads)
    facts_of = route_facts(plan)
    legs_of, tags = plan.legs.groupby("route"), route_tags(plan.routes["name"].tolist())
    return [
        {
            "number": route.route,
            "title": route_title(route.name),
            "tag": tags[route.name],
            "depot": route.depot,
            "colour": colour_of[route.route],
            "ink": colours.text_colour_on(colour_of[route.route]),
            "facts": facts_of[route.route],
            "start": round(route.start_min * 60),
            "legs": _legs(legs_of.get_group(route.route)),
            "steps": [step_data(line, words) for line in directions_of[route.route]],
        }
        for route in plan.routes.itertuples()
    ]


def _legs(legs: pd.DataFrame) -> dict[str, list[Any]]:
    """Legs refer to their pieces, so that each road's shape is on the page only once."""
    return {
        "piece": legs["piece"].tolist(),
        "forward": legs["forward"].astype(int).tolist(),
        "action": legs["action"].tolist(),
        "lane": legs["lane"].tolist(),
        "end": np.round(legs["end_min"] * 60).astype(int).tolist(),
    }


def step_data(line: Direction, words: Wording) -> list[Any]:
    """One line of directions, as `static/map/plan.js` reads it."""
    return [
        line.legs.start,
        *line.prompt,
        line.road,
        line.work,
        int(line.serves),
        words.short_distance(line.distance),
        words.clock(line.start_min),
    ]


def site_data(plan: Plan) -> list[dict[str, Any]]:
    """The name, kind and place of each depot and store."""
    return [
        {"name": site.name, "kind": site.kind, "at": [site.geometry.y, site.geometry.x]}
        for site in plan.depots.itertuples()
    ]
