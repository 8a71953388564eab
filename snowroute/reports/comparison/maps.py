"""The lines of the plans that the comparison page shows side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from snowroute.plans.plan import Plan
from snowroute.plans.store import load_plan, read_document
from snowroute.reports.colours import route_colours
from snowroute.reports.polylines import encode_lines
from snowroute.reports.wording import duration, route_title

MOST_MAPS = 40
_MOST_BYTES = 15_000_000


@dataclass
class Maps:
    """The plans' lines as plain JSON, for the page's script to draw."""

    plans: list[dict[str, Any]] = field(default_factory=list)  # routes, depots and unserved roads
    networks: list[list[str]] = field(default_factory=list)  # plans on the same roads share one
    credits: list[str] = field(default_factory=list)  # the sources of the roads, each once


def draw_maps(plans: Sequence[tuple[str, Path | None]]) -> Maps:
    """Draw the first plans, as many as keep the page small enough to send.

    Each is a scenario's name and its plan's folder, or None if it has no plan.
    """
    maps, size = Maps(), 0
    for number, (name, folder) in enumerate(plans, 1):
        if folder is None:
            continue
        if (credit := read_document(folder).credit) not in maps.credits:
            maps.credits.append(credit)
        if len(maps.plans) == MOST_MAPS or size > _MOST_BYTES:
            continue
        plan = load_plan(folder)
        if (network := _joined(plan.roads)) not in maps.networks:
            maps.networks.append(network)
            size += len(str(network))
        label = {"number": number, "name": name, "network": maps.networks.index(network)}
        maps.plans.append(label | _drawing(plan))
        size += len(str(maps.plans[-1]))
    return maps


def _drawing(plan: Plan) -> dict[str, Any]:
    colours, legs = route_colours(plan.legs, plan.roads), plan.legs
    routes = []
    for route in plan.routes.itertuples():
        own = legs[legs["route"] == route.route]
        title = route_title(route.name)
        routes.append(
            {
                "label": f"{title}, from {route.depot}: {duration(route.minutes)}",
                "colour": colours[route.route],
                "service": _joined(own[own["action"] == "service"]),
                "deadhead": _joined(own[own["action"] == "deadhead"]),
            }
        )
    depots = [
        {"name": depot.name, "trucks": depot.trucks, "at": [depot.geometry.y, depot.geometry.x]}
        for depot in plan.depots[plan.depots["kind"] == "depot"].itertuples()
    ]
    return {"routes": routes, "depots": depots, "unserved": _joined(plan.unserved)}


def _joined(pieces: gpd.GeoDataFrame) -> list[str]:
    """Each piece once, joined into long lines, which take far less room."""
    if pieces.empty:
        return []
    lines = pieces.drop_duplicates("piece").geometry.to_numpy()
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    return encode_lines(merged) if len(merged) else []
