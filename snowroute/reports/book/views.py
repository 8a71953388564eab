"""Which ground each map shows, and where the overview is so dense that it needs enlarging."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely

from snowroute.common.arrays import Floats
from snowroute.reports.book.paper import Box

# Scales are in points of paper for each metre of ground.
_LARGEST_SCALE = 1.3
_LARGEST_NEEDED_SCALE = 0.7
_MARGIN = 24  # keeps a view's subject clear of its edge, with room for labels
_ROUTE_SIZE = 60  # on paper, a route in the overview needs this much
_FEWEST_CRAMPED = 4
_LEAST_ENLARGEMENT = 1.4
_MOST_ENLARGEMENTS = 20
_MOST_EDGES_TRIED = 150


class View(NamedTuple):
    """Ground in metres, shown in a box on the page."""

    box: Box  # where the map is on the page, in points
    centre: Floats  # the ground at the middle of the box: metres east and north
    scale: float  # points of paper for each metre of ground

    @property
    def ground(self) -> Box:
        """The ground that it shows, in metres."""
        half = np.array([self.box.width, self.box.height]) / 2 / self.scale
        return Box(*(self.centre - half), *(self.centre + half))

    def points(self, ground: Floats) -> Floats:
        """Where points on the ground lie on the page."""
        return (ground - self.centre) * self.scale + self.box.centre

    def shapes(self, ground: Any) -> Any:
        """Shapes on the page, without detail too fine to print."""
        return shapely.simplify(
            shapely.transform(ground, self.points), 0.25, preserve_topology=False
        )

    def seen(self, ground: Any) -> Any:
        """The parts of a line that are in the box, on the page and in order."""
        shape = self.shapes(ground)
        if shape.length == 0:  # a stop, which clipping would drop
            place = self.points(shapely.get_coordinates(ground)[0])
            shape = shapely.LineString([place, place + 0.1])
        return shapely.get_parts(shapely.clip_by_rect(shape, *self.box))

    def outlines(self, parts: Mapping[str, "View"]) -> dict[str, Box]:
        """Where the ground of other views lies on this one's page."""
        corners = {name: np.reshape(part.ground, (2, 2)) for name, part in parts.items()}
        return {name: Box(*self.points(pair).ravel()) for name, pair in corners.items()}


def fitted(box: Box, ground: Floats) -> View:
    """The largest view that holds all these points."""
    low, high = ground.min(axis=0), ground.max(axis=0)
    room = box.inset(_MARGIN)
    scales = np.array([room.width, room.height]) / np.maximum(high - low, 1)
    return View(box, (low + high) / 2, min(*scales, _LARGEST_SCALE))


def enlargements_of_routes(whole: View, routes: Any, box: Box) -> list[View]:
    """Views of the size of `box` for the towns whose routes `whole` shows as specks."""
    corners = shapely.bounds(routes).reshape(-1, 2, 2)
    sizes = np.hypot(*(corners[:, 1] - corners[:, 0]).T)
    return _enlargements(whole, corners, _ROUTE_SIZE / np.maximum(sizes, 1), box)


def _enlargements(whole: View, corners: Floats, needed: Floats, box: Box) -> list[View]:
    """Cover the things, given by their corners, that need a larger scale than `whole` has."""
    cramped = needed > whole.scale * 1.15
    if cramped.sum() < _FEWEST_CRAMPED:
        return []
    corners = corners[cramped]
    # A scale that suits most of them: the very smallest would need a sheet each.
    scale = max(float(np.quantile(needed[cramped], 0.65)), whole.scale * _LEAST_ENLARGEMENT)
    scale = min(scale, _LARGEST_NEEDED_SCALE)
    while len(groups := _groups(corners, box, scale)) > _MOST_ENLARGEMENTS:
        scale *= 0.85
    views = [fitted(box, corners[group].reshape(-1, 2)) for group in sorted(groups, key=np.argmax)]
    return [view for view in views if view.scale >= whole.scale * _LEAST_ENLARGEMENT]


def _groups(corners: Floats, box: Box, scale: float) -> list[Any]:
    """Cover bounding boxes with windows, the fullest first. Returns a mask for each."""
    room = box.inset(_MARGIN)
    size = np.array([room.width, room.height]) / scale
    low, high = corners[:, 0], corners[:, 1]
    # A best window can be slid until its left edge touches one box and its lower edge another.
    thinning = 1 + len(corners) // _MOST_EDGES_TRIED
    edges = np.sort(low, axis=0)[::thinning, None]
    fits = (low >= edges) & (high <= edges + size)
    across, along = fits[..., 0], fits[..., 1]
    groups: list[Any] = []
    waiting = np.ones(len(corners), dtype=bool)
    while True:
        counts = (across & waiting).astype(np.float32) @ along.T.astype(np.float32)
        left, lower = np.unravel_index(counts.argmax(), counts.shape)
        if counts[left, lower] < _FEWEST_CRAMPED:
            return groups
        groups.append(across[left] & along[lower] & waiting)
        waiting &= ~groups[-1]
