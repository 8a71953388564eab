"""Small operations on lines, as shapely shapes and as arrays of points."""

from typing import Any

import numpy as np
import shapely

from snowroute.common.arrays import Floats


def joined(lines: Any) -> shapely.LineString:
    """Lines that follow on from each other, as one."""
    return shapely.LineString(shapely.get_coordinates(lines))


def points_of(lines: Any) -> list[Floats]:
    """The points of each shapely line, as an array of rows of x and y."""
    points, owner = shapely.get_coordinates(lines, return_index=True)
    return np.split(points, np.flatnonzero(np.diff(owner)) + 1) if len(points) else []


def points_along(line: shapely.LineString, distances: Floats) -> Floats:
    """The points at these `distances` along the line, in an array of their shape."""
    points = shapely.line_interpolate_point(line, distances.clip(0))
    return shapely.get_coordinates(points).reshape(*distances.shape, 2)


def right_of(directions: Floats) -> Floats:
    """Unit vectors at right angles to the directions, even to one of no length."""
    angles = np.arctan2(directions[:, 1], directions[:, 0])
    return np.column_stack([np.sin(angles), -np.cos(angles)])


def shifted(points: Floats, distance: float) -> Floats:
    """A line moved to the right of its direction.

    shapely's `offset_curve` would drop the parts where a route runs back along itself.
    """
    moved = np.hypot(*np.diff(points, axis=0, prepend=np.inf).T) > 0.05
    if moved.sum() < 2:
        return points
    points = points[moved]
    normals = right_of(np.diff(points, axis=0))
    before, after = np.vstack([normals[:1], normals]), np.vstack([normals, normals[-1:]])
    openness = 1 + (before * after).sum(axis=1, keepdims=True)
    sharp = openness < 0.4  # a mitre would shoot far out at a U-turn
    mitres = (before + after) / np.maximum(openness, 0.4)
    pairs = np.stack([np.where(sharp, before, mitres), np.where(sharp, after, mitres)], axis=1)
    wanted = np.column_stack([np.ones(len(points), dtype=bool), sharp])
    return (points[:, None] + pairs * distance)[wanted]
