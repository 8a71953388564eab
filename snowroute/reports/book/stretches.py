"""Cutting a route into stretches, each of which fits on one map with its steps below it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.ops import substring

from snowroute.reports.book.paper import Box
from snowroute.reports.book.views import View, fitted

_MOST_STEPS = 20
_FEWEST_STEPS = 4
_STEP_LENGTH = 14  # points of paper that a step needs for its arrow and number
_JUNCTION_METRES = 45  # a shorter step is a turn within a junction, which no map need spread out
_CRAMPED_SHARE = 0.1
_CROWD, _CROWD_RADIUS = 7, 42  # no more steps than this may start within so many points
_LEAD_METRES = 150  # all that a map must show of a long first or last step
_LEAST_MAP_SHARE = 0.45  # of the height of a panel
_SPARE_SCALE = 0.25  # points a metre, at which streets have room for their names


class Stretch(NamedTuple):
    """Steps that follow on from each other, with their map."""

    steps: range  # positions in the route's directions
    view: View
    table: Box  # where those steps are listed


def is_legible(view: View, steps: Sequence[shapely.LineString]) -> bool:
    """Whether these steps, which are lines in metres, can be followed on this map."""
    lengths = shapely.length(steps)
    cramped = np.maximum(lengths[lengths > 0], _JUNCTION_METRES) * view.scale < _STEP_LENGTH
    starts = shapely.get_coordinates(shapely.get_point(steps, 0)) * view.scale
    crowds = KDTree(starts).query_ball_point(starts, _CROWD_RADIUS, return_length=True)
    return (
        len(steps) <= _MOST_STEPS
        and cramped.sum() <= max(1, _CRAMPED_SHARE * len(steps))
        and (crowds.max() <= _CROWD or view.scale >= _SPARE_SCALE)
    )


def sheets_of_stretches(
    steps: Sequence[shapely.LineString], heights: Sequence[float], whole: Box, halves: Sequence[Box]
) -> list[list[Stretch]]:
    """Each sheet's stretches: one that fills the box `whole`, or two in the `halves`.

    `heights` are the points that each step takes in the table, and lastly those of its headings.
    """
    sheets: list[list[Stretch]] = []
    start = 0
    while start < len(steps):
        alone = _longest(steps, heights, start, whole)
        pair = [_longest(steps, heights, start, halves[0])]
        if pair[0].steps.stop < len(steps):
            pair.append(_longest(steps, heights, pair[0].steps.stop, halves[1]))
        gain = pair[-1].steps.stop - alone.steps.stop
        is_last = pair[-1].steps.stop == len(steps)
        sheets.append(pair if gain >= (1 if is_last else _FEWEST_STEPS) else [alone])
        start = sheets[-1][-1].steps.stop
    return sheets


def _longest(
    steps: Sequence[shapely.LineString], heights: Sequence[float], start: int, panel: Box
) -> Stretch:
    best = None
    for stop in range(start + 1, min(start + _MOST_STEPS, len(steps)) + 1):
        edge = panel.bottom + heights[-1] + sum(heights[start:stop])
        box, own = panel._replace(bottom=edge), steps[start:stop]
        if best and box.height < _LEAST_MAP_SHARE * panel.height:
            break
        view = next((view for view in _views(box, own) if is_legible(view, own)), None)
        if view or len(own) <= _FEWEST_STEPS:
            view = view or _views(box, own)[0]
            best = Stretch(range(start, stop), view, panel._replace(top=edge))
    assert best
    return best


def _views(box: Box, steps: Sequence[shapely.LineString]) -> list[View]:
    """All of the steps; or else with the last running off the map, and the first coming onto it."""
    first, last = steps[0], steps[-1]
    choices = [list(steps)]
    if len(steps) > 2:
        lead_out = substring(last, 0, _LEAD_METRES) if last.length else last
        lead_in = (
            substring(first, max(first.length - _LEAD_METRES, 0), first.length)
            if first.length
            else first
        )
        choices += [[*steps[:-1], lead_out], [lead_in, *steps[1:-1], lead_out]]
    return [fitted(box, shapely.get_coordinates(lines)) for lines in choices]
