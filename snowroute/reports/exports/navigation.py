"""GPX for the units in the cabs, and KML for Google Earth. Both follow the directions."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from snowroute.network.geometry import metres_between
from snowroute.reports import colours
from snowroute.reports.directions import Direction
from snowroute.reports.handout import Handout
from snowroute.reports.page import render
from snowroute.reports.wording import route_title

_TRACK_POINTS = 500  # all that older Garmin units hold

_ROUTE_POINTS = 250  # and in one route
_SHAPING_METRES = 400

_Points = list[list[float]]  # longitude and latitude


class _Route(NamedTuple):
    number: int
    title: str
    points: _Points
    steps: list[tuple[Direction, _Points]]  # a stop has only one point
    legs: Any  # their lines


def write_gpx(handout: Handout, folder: Path) -> None:
    """Write a GPX file for each route into `folder`, with a waypoint at each turn.

    It is held twice: as tracks, which are exact, and as GPX routes for an app to guide along.
    """
    for route in _routes(handout):
        text = render(
            "exports/route.gpx",
            handout=handout,
            route=route,
            parts=_in_parts(_route_points(route), _ROUTE_POINTS),
            tracks=_in_parts(route.points, _TRACK_POINTS),
        )
        (folder / handout.route_file_name(route.number, ".gpx")).write_text(text, encoding="utf-8")


def _route_points(route: _Route) -> list[tuple[list[float], int]]:
    """Each step's start with its number, and unnumbered points on every piece that it drives.

    An app finds its own way from point to point, and these leave it no other road to take.
    """
    found = []
    for number, (line, points) in enumerate(route.steps, 1):
        found.append((points[0], number))
        for leg in route.legs[line.legs]:
            corners = shapely.get_coordinates(leg)
            count = int(np.ceil(metres_between(corners[:-1], corners[1:]).sum() / _SHAPING_METRES))
            shares = (np.arange(count) + 0.5) / max(count, 1)
            along = shapely.line_interpolate_point(leg, shares, normalized=True)
            found += [(point, 0) for point in shapely.get_coordinates(along).tolist()]
    return found


def _in_parts(points: list[Any], most: int) -> list[list[Any]]:
    """Each part starts on the last point of the one before."""
    return [points[start : start + most] for start in range(0, max(1, len(points) - 1), most - 1)]


def write_kml(handout: Handout, folder: Path) -> None:
    """Write one KML file into `folder`, with the routes, the sites and the unserved roads."""
    plan = handout.plan
    text = render(
        "exports/routes.kml",
        handout=handout,
        routes=_routes(handout),
        sites=[(site, _points(site.geometry)) for site in plan.depots.itertuples()],
        unserved=[(road, _points(road.geometry)) for road in plan.unserved.itertuples()],
        alert=colours.ALERT,
    )
    (folder / handout.file_name("routes", ".kml")).write_text(text, encoding="utf-8")


def _routes(handout: Handout) -> Iterator[_Route]:
    legs_of = handout.plan.legs.groupby("route")
    for route in handout.plan.routes.itertuples():
        lines = legs_of.get_group(route.route).geometry.to_numpy()
        points = _points(lines)
        steps = [
            (line, _points(lines[line.legs]) or points[-1:])
            for line in handout.directions[route.route]
        ]
        yield _Route(route.route, route_title(route.name), points, steps, lines)


def _points(geometry: Any) -> _Points:
    points = shapely.get_coordinates(geometry).round(6)
    moved = np.diff(points, axis=0, prepend=np.nan).any(axis=1)
    return points[moved].tolist()
