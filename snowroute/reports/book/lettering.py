"""Placing names and numbers on a map so that none hides another."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from snowroute.reports.book.paper import Box, Paper, Stroke, Style
from snowroute.speeds import Floats

_NAME_SPACING = 25  # between the places tried along a road
_NAME_REPEAT = 260


class Lettering:
    """What comes first gets the room. Labels keep off the `lines` where they can."""

    def __init__(self, paper: Paper, box: Box, lines: Sequence[Floats] = ()) -> None:
        self._paper = paper
        self._inside = shapely.box(*box.inset(2))
        self._lines = shapely.STRtree([shapely.LineString(line) for line in lines])
        self._taken: list[shapely.Polygon] = []

    def reserve(self, box: Box) -> None:
        self._taken.append(shapely.box(*box))

    def badge(self, places: Floats, text: str, style: Style, fill: str, edge: Stroke) -> int | None:
        """Write `text` in a rounded box at the best of `places`, and say which that was, if any."""
        height = style.size + 3.5
        width = max(height, style.width(text) + 4)
        best = self._claim(places, np.zeros(len(places)), width + 1, height + 1)
        if best is not None:
            x, y = places[best]
            box = Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            self._paper.box(box, fill, edge, radius=height * 0.4)
            self._paper.text((x, y), text, style, "centre")
        return best

    def street_name(
        self, name: str, lines: Any, style: Style, clearance: float, *, needed: bool
    ) -> None:
        """Write a name beside its road, again and again along a long one.

        A `needed` name may overhang a short road and cross the route.
        """
        width = style.width(name)
        middles, angles = _straight_places(lines, width, 0.2 if needed else 0.8)
        aside = np.column_stack([-np.sin(angles), np.cos(angles)]) * (clearance + style.size * 0.6)
        places, angles = np.concatenate([middles + aside, middles - aside]), np.tile(angles, 2)
        while (best := self._claim(places, angles, width + 3, style.size, needed)) is not None:
            angle = np.degrees(angles[best])
            self._paper.text(places[best], name, style, "centre", angle=angle, halo=True)
            far = np.hypot(*(places - places[best]).T) > _NAME_REPEAT
            places, angles, needed = places[far], angles[far], False

    def _claim(
        self, places: Floats, angles: Floats, width: float, height: float, may_cross: bool = True
    ) -> int | None:
        """Take the first free place of those that cover the fewest lines."""
        along = np.column_stack([np.cos(angles), np.sin(angles)])
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (width / 2, height / 2)
        axes = np.stack([along, along[:, ::-1] * (-1, 1)], axis=1)
        outlines = shapely.polygons(places[:, None] + corners @ axes)
        free = shapely.contains(self._inside, outlines)
        free[shapely.STRtree(self._taken).query(outlines, "intersects")[0]] = False
        crossed = np.bincount(self._lines.query(outlines, "intersects")[0], minlength=len(places))
        if not may_cross:
            free &= crossed == 0
        if not free.any():
            return None
        best = int(np.where(free, crossed, np.inf).argmin())
        self._taken.append(outlines[best])
        return best


def _straight_places(lines: Any, width: float, least_share: float) -> tuple[Floats, Floats]:
    """Points along lines, with upright angles, where a name would follow the road. Middles first."""
    lines = lines[shapely.length(lines) > width * least_share]
    found = [np.empty((0, 3))]
    for line in sorted(lines, key=lambda line: -line.length):
        span = min(width, line.length)
        reach = (line.length - span) / 2
        shifts = sorted([0, *np.arange(-reach, reach, _NAME_SPACING)], key=abs)
        along = line.length / 2 + np.array(shifts)[:, None] + (-span / 2, 0, span / 2)
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, along.clip(0)))
        start, middle, end = points.reshape(-1, 3, 2).transpose(1, 0, 2)
        east, north = (end - start).T
        upright = (np.arctan2(north, east) + np.pi / 2) % np.pi - np.pi / 2
        straight = np.hypot(east, north) > span * 0.8
        found.append(np.column_stack([(start + 2 * middle + end) / 4, upright])[straight])
    places = np.concatenate(found)
    return places[:, :2], places[:, 2]
