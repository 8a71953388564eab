"""GPX for the units in the cabs, and KML for Google Earth. Both follow the directions."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from snowroute.reports import colours
from snowroute.reports.directions import Direction
from snowroute.reports.handout import Handout
from snowroute.reports.page import render
from snowroute.reports.wording import route_title

_TRACK_POINTS = 500  # all that older Garmin units hold

_Points = list[list[float]]  # longitude and latitude


class _Route(NamedTuple):
    number: int
    title: str
    points: _Points
    steps: list[tuple[Direction, _Points]]  # a stop has only one point


def write_gpx(handout: Handout, folder: Path) -> None:
    """Write a GPX file for each route into `folder`, with a waypoint at each turn.

    The route is held as tracks, since a unit would recalculate a GPX route.
    """
    for route in _routes(handout):
        # Each track starts on the last point of the one before.
        starts = range(0, max(1, len(route.points) - 1), _TRACK_POINTS - 1)
        tracks = [route.points[start : start + _TRACK_POINTS] for start in starts]
        text = render("exports/route.gpx", handout=handout, route=route, tracks=tracks)
        (folder / handout.route_file_name(route.number, ".gpx")).write_text(text, encoding="utf-8")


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
        yield _Route(route.route, route_title(route.name), points, steps)


def _points(geometry: Any) -> _Points:
    points = shapely.get_coordinates(geometry).round(6)
    moved = np.diff(points, axis=0, prepend=np.nan).any(axis=1)
    return points[moved].tolist()
