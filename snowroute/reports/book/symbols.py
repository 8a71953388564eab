"""The marks on a printed map, and their key. All differ in shape, not only in colour."""

from collections.abc import Sequence

import numpy as np
import shapely

from snowroute.common.arrays import Floats
from snowroute.reports.book.lines import points_along, right_of
from snowroute.reports.book.paper import WHITE, Box, Paper, Stroke, Style
from snowroute.reports.book.views import View
from snowroute.reports.colours import ALERT, INK, MUTED

SERVICE = Stroke("#2f80c2", 1.9)  # a road that is plowed or salted
DEADHEAD = Stroke(INK, 0.8, (3.5, 2.2))  # a road that is only driven
UNSERVED = Stroke(ALERT, 2.6, (0, 3.8))  # a required road that no route serves
SMALL = Style(7.5)  # the text of the key and the scale

KeyEntry = tuple[Stroke | str, str]  # a stroke, "depot" or "store", and its meaning

_ARROW = np.array([(1.25, 0), (-0.8, 0.85), (-0.8, -0.85)])
_ARROW_SPACING = 110
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_DIAMOND = np.array([(-1, 0), (0, -1), (1, 0), (0, 1)])
_LONGEST_SCALE_BAR = 110
_METRES_IN = {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344}


def site(paper: Paper, at: Floats, *, is_depot: bool, reloads: bool) -> None:
    """Draw a square for a depot, and a diamond for a store or for a depot where trucks reload."""
    if is_depot:
        paper.polygon(at + _SQUARE * 5.5, INK, Stroke(WHITE, 1))
    if reloads or not is_depot:
        paper.polygon(at + _DIAMOND * (4.5 if is_depot else 6), "#ffd43b", Stroke(INK, 1))


def arrows(paper: Paper, points: Floats, stroke: Stroke) -> None:
    """Draw arrowheads along a line, sized for its `stroke`. A very short line gets none."""
    line, size = shapely.LineString(points), 1.9 + stroke.width * 0.75
    count = int(np.ceil(line.length / _ARROW_SPACING)) if line.length > size * 5 else 0
    # Off centre, to keep clear of the other direction's.
    along = (np.arange(count) + 0.63) * line.length / max(count, 1)
    tails, tips = points_along(line, along + np.array([[-2], [2]]))
    for middle, (x, y) in zip((tails + tips) / 2, right_of(tips - tails), strict=True):
        paper.polygon(middle + size * _ARROW @ [(-y, x), (x, y)], INK, Stroke(WHITE, 0.35))


def scale_corner(box: Box) -> Box:
    """The corner of a map's `box` that is kept for the scale bar and the north arrow."""
    return Box(box.left, box.bottom, box.left + _LONGEST_SCALE_BAR + 34, box.bottom + 23)


def scale_and_north(paper: Paper, view: View, *, is_us: bool) -> None:
    """Draw the north arrow and a scale bar of a round length, in US or metric units."""
    small, large = ("ft", "mi") if is_us else ("m", "km")
    metres = _LONGEST_SCALE_BAR / view.scale
    unit = large if metres >= _METRES_IN[large] else small
    most = metres / _METRES_IN[unit]
    power = 10 ** int(np.log10(most))
    length = max(step * power for step in (1, 2, 5) if step * power <= most)

    corner = scale_corner(view.box)
    left, y = corner.left + 26, corner.bottom + 7
    right = left + length * _METRES_IN[unit] * view.scale
    paper.box(corner._replace(right=right + 6), WHITE)
    paper.lines([[(left, y + 4), (left, y), (right, y), (right, y + 4)]], Stroke(INK, 0.9))
    paper.text(((left + right) / 2, y + 7), f"{length:,} {unit}", SMALL, "centre")
    x = corner.left + 11
    paper.polygon([(x, y + 14), (x - 3.5, y + 6), (x + 3.5, y + 6)], INK, Stroke(INK, 0.3))
    paper.text((x, y + 1), "N", Style(7, bold=True), "centre")


def key(paper: Paper, box: Box, entries: Sequence[KeyEntry], remark: str) -> None:
    """Draw the key as one line under the map's `box`, with `remark` at its right end."""
    x, y = box.left, box.bottom - 11
    for mark, label in entries:
        if isinstance(mark, Stroke):
            paper.lines([[(x + 1, y), (x + 20, y)]], mark)
            x += 25
        else:
            site(paper, np.array([x + 6, y]), is_depot=mark == "depot", reloads=False)
            x += 16
        paper.text((x, y), label, SMALL)
        x += SMALL.width(label) + 10
    paper.text((box.right, y), remark, SMALL._replace(colour=MUTED), "right")
