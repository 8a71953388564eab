"""Which ground each map shows, and where a route is so dense that it needs enlarging."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from snowroute.reports.book.paper import Box
from snowroute.speeds import Floats

# Scales are in points of paper for each metre of ground.
_LARGEST_SCALE = 0.6
_MARGIN = 26  # keeps a view's subject clear of its edge, with room for labels
_LEGIBLE_STEP = 22  # a step shorter than this on paper has no room for its number and name
_COMFORTABLE_STEP = 32
_FEWEST_CRAMPED_STEPS = 3
_LEAST_ENLARGEMENT = 1.5
_MOST_ENLARGEMENTS = 16


class View(NamedTuple):
    """Ground in metres, shown in a box on the page."""

    box: Box
    centre: Floats
    scale: float

    @property
    def ground(self) -> Box:
        half = np.array([self.box.width, self.box.height]) / 2 / self.scale
        return Box(*(self.centre - half), *(self.centre + half))

    def points(self, ground: Floats) -> Floats:
        return (ground - self.centre) * self.scale + self.box.centre

    def shapes(self, ground: Any) -> Any:
        """Shapes on the page, without detail too fine to print."""
        return shapely.simplify(
            shapely.transform(ground, self.points), 0.25, preserve_topology=False
        )

    def holds(self, ground: Floats, margin: float = 0) -> Any:
        """Which points are at least `margin` inside the box."""
        half = np.array([self.box.width, self.box.height]) / 2 - margin
        return (np.abs(ground - self.centre) * self.scale <= half + 1e-6).all(axis=-1)


def fitted(box: Box, ground: Floats) -> View:
    """The largest view that holds all these points."""
    low, high = ground.min(axis=0), ground.max(axis=0)
    room = box.inset(_MARGIN)
    scales = np.array([room.width, room.height]) / np.maximum(high - low, 1)
    return View(box, (low + high) / 2, min(*scales, _LARGEST_SCALE))


def enlargements(whole: View, steps: list[shapely.LineString], box: Box) -> list[View]:
    """Views of the size of `box` that cover the steps that `whole` cramps, in driving order."""
    lengths = shapely.length(steps)
    cramped = (lengths > 0) & (lengths * whole.scale < _LEGIBLE_STEP)
    if cramped.sum() < _FEWEST_CRAMPED_STEPS:
        return []
    scale = min(_COMFORTABLE_STEP / np.quantile(lengths[cramped], 0.3), _LARGEST_SCALE * 0.7)
    corners = shapely.bounds(steps)[cramped].reshape(-1, 2, 2)
    while len(groups := _groups(corners, box, scale)) > _MOST_ENLARGEMENTS:
        scale *= 0.85
    views = [fitted(box, corners[group].reshape(-1, 2)) for group in sorted(groups, key=np.argmax)]
    return [view for view in views if view.scale > whole.scale * _LEAST_ENLARGEMENT]


def _groups(corners: Floats, box: Box, scale: float) -> list[Any]:
    """Cover the steps' bounding boxes with windows, the fullest first. Returns a mask for each."""
    room = box.inset(_MARGIN)
    size = np.array([room.width, room.height]) / scale
    low, high = corners[:, 0], corners[:, 1]
    # A best window can be slid until its left edge touches one step and its lower edge another.
    across, along = (
        (low[:, axis] >= low[:, axis, None]) & (high[:, axis] <= low[:, axis, None] + size[axis])
        for axis in (0, 1)
    )
    groups, waiting = [], np.ones(len(corners), dtype=bool)
    while True:
        counts = (across & waiting).astype(np.float32) @ along.T.astype(np.float32)
        left, lower = np.unravel_index(counts.argmax(), counts.shape)
        if counts[left, lower] < _FEWEST_CRAMPED_STEPS:
            return groups
        groups.append(across[left] & along[lower] & waiting)
        waiting &= ~groups[-1]
