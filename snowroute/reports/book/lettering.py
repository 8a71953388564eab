"""Placing names and numbers on a map so that none hides another."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any, Self

import numpy as np
import shapely

from snowroute.common.arrays import Floats
from snowroute.reports.book.lines import points_along, right_of
from snowroute.reports.book.paper import WHITE, Box, Paper, Stroke, Style
from snowroute.reports.colours import INK, MUTED

_NAME_SPACING = 18  # between the places tried along a road
_NAME_REPEAT, _ROUTE_NUMBER_REPEAT = 280, 150
_NUMBER_REACHES = (11, 21, 31, 42, 54, 68)
_CORNERS = np.array([(-1, 1), (1, 1), (1, -1), (-1, -1)])
_AROUND = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), *_CORNERS])


class Lettering:
    """The labels of one map, which fills `box`. They are drawn when its `with` block ends.

    What comes first gets the room. Labels keep off the `lines` where they can. Places and lengths
    are in points on the page.
    """

    def __init__(self, paper: Paper, box: Box, lines: Sequence[Floats]) -> None:
        self._paper = paper
        self._inside = shapely.box(*box.inset(2))
        edges = [np.stack([line[:-1], line[1:]], axis=1) for line in lines]
        self._edges = shapely.STRtree(shapely.linestrings(np.concatenate(edges)) if edges else [])
        self._taken: list[shapely.Polygon] = []
        self._labels: list[Callable[[], None]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """The labels are drawn last, so that no stalk strikes one through."""
        for draw in self._labels:
            draw()

    def reserve(self, box: Box) -> None:
        """Keep all later labels out of `box`."""
        self._taken.append(shapely.box(*box))

    def site_name(self, name: str, at: Floats) -> None:
        """Write the name of a depot or a store beside its symbol, which is `at` this point."""
        style = Style(8, bold=True, colour=WHITE)
        self.reserve(Box(*(at - 6), *(at + 6)))
        places = at + _AROUND * (style.width(name) / 2 + 11, 14)
        self._badge(places, name, style, INK, Stroke(WHITE, 0.6))

    def outline(self, box: Box, letter: str) -> None:
        """Mark the ground that an enlargement shows."""
        self._paper.box(box, edge=Stroke(MUTED, 0.7))
        offsets = [*(_CORNERS * (box.width / 2, box.height / 2)), *(_AROUND * 20)]
        style = Style(10, bold=True, colour=WHITE)
        self._badge(np.add(box.centre, offsets), letter, style, MUTED, Stroke(WHITE, 0.6))

    def route_number(self, tag: str, lines: Any, style: Style, colour: str) -> None:
        """Put a route's badge in its middle, and again on parts far from there.

        The badges tell the routes apart when the map is printed in grey.
        """
        places = shapely.get_coordinates(
            shapely.line_interpolate_point(lines, 0.5, normalized=True)
        )
        places = places[np.hypot(*(places - np.median(places, axis=0)).T).argsort()]
        places = np.concatenate([places, places[0] + _AROUND * 12])
        while (best := self._badge(places, tag, style, colour, Stroke(WHITE, 0.8))) is not None:
            places = places[np.hypot(*(places - places[best]).T) > _ROUTE_NUMBER_REPEAT]

    def step_number(self, number: str, line: shapely.LineString, side: int, *, first: bool) -> None:
        """Number a step soon after its turn, with a stalk to its line.

        `side` is the driver's: 1 for the right, and -1 for the left. The `first` of a stretch is
        white on black.
        """
        along = np.minimum([15, 27, 42, 65], line.length * np.array([0.45, 0.62, 0.8, 0.25]))
        behind, feet, ahead = points_along(line, along + np.array([[-3], [0], [3]]))
        square = side * right_of(ahead - behind)
        slants = [square + right_of(square) * slant for slant in (0, 0.6, -0.6)]
        feet, aside = np.tile(feet, (len(slants), 1)), np.concatenate(slants)
        fill, ink = (INK, WHITE) if first else (WHITE, INK)
        style, edge = Style(7.5, bold=True, colour=ink), Stroke(INK, 0.45)
        # At the map's edge, only the other side may have room.
        for away, reach in product((aside, -aside), np.add(_NUMBER_REACHES, len(number))):
            best = self._badge(feet + away * reach, number, style, fill, edge)
            if best is not None:
                self._paper.lines([feet[best] + away[best] * [[2], [reach]]], edge)
                return

    def street_name(
        self, name: str, lines: Any, style: Style, clearance: float, *, needed: bool
    ) -> None:
        """Write a name beside its road, again and again along a long one.

        A `needed` name may overhang a short road and cross the route.
        """
        width = style.width(name)
        middles, angles = _straight_places(lines, width, 0.25 if needed else 0.8)
        up = np.column_stack([-np.sin(angles), np.cos(angles)])
        near = clearance + style.size * 0.6
        gaps = (near, -near, near + 6, -near - 6) if needed else (near, -near)
        places = np.concatenate([middles + up * gap for gap in gaps])
        angles = np.tile(angles, len(gaps))
        while (best := self._claim(places, angles, width + 3, style.size, needed)) is not None:
            angle = np.degrees(angles[best])
            self._labels.append(
                partial(
                    self._paper.text, places[best], name, style, "centre", angle=angle, halo=True
                )
            )
            far = np.hypot(*(places - places[best]).T) > _NAME_REPEAT
            places, angles, needed = places[far], angles[far], False

    def _badge(
        self, places: Floats, text: str, style: Style, fill: str, edge: Stroke
    ) -> int | None:
        """Write `text` in a rounded box at the best of `places`, and say which that was, if any."""
        height = style.size + 3
        width = max(height, style.width(text) + 3.5)
        best = self._claim(places, np.zeros(len(places)), width + 1, height + 1)
        if best is not None:
            x, y = places[best]
            box = Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            self._labels.append(partial(self._paper.box, box, fill, edge, radius=height * 0.35))
            self._labels.append(partial(self._paper.text, (x, y), text, style, "centre"))
        return best

    def _claim(
        self, places: Floats, angles: Floats, width: float, height: float, may_cross: bool = True
    ) -> int | None:
        """Take the first free place of those that cover the fewest lines."""
        if not len(places):
            return None
        along = np.column_stack([np.cos(angles), np.sin(angles)])
        axes = np.stack([along, along[:, ::-1] * (-1, 1)], axis=1)
        outlines = shapely.polygons(places[:, None] + _CORNERS * (width / 2, height / 2) @ axes)
        crossed = np.bincount(self._edges.query(outlines, "intersects")[0], minlength=len(places))
        free = shapely.contains(self._inside, outlines) & (may_cross | (crossed == 0))
        free[shapely.STRtree(self._taken).query(outlines, "intersects")[0]] = False
        if not free.any():
            return None
        best = int(np.where(free, crossed, np.inf).argmin())
        self._taken.append(outlines[best])
        return best


def _straight_places(lines: Any, width: float, least_share: float) -> tuple[Floats, Floats]:
    """Points along lines where a name would follow the road, middles first, and upright angles."""
    found = [np.empty((0, 3))]
    for line in lines[shapely.length(lines) > width * least_share]:
        span = min(width, line.length)
        reach = (line.length - span) / 2
        shifts = np.array(sorted([0, *np.arange(-reach, reach, _NAME_SPACING)], key=abs))
        along = line.length / 2 + shifts + np.array([[-span / 2], [0], [span / 2]])
        start, middle, end = points_along(line, along)
        east, north = (end - start).T
        upright = (np.arctan2(north, east) + np.pi / 2) % np.pi - np.pi / 2
        straight = np.hypot(east, north) > span * 0.8
        found.append(np.column_stack([(start + 2 * middle + end) / 4, upright])[straight])
    places = np.concatenate(found)
    return places[:, :2], places[:, 2]
