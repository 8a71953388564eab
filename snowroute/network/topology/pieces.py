"""From drawn lines to pieces of road that run from junction to junction."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.errors import InputError
from snowroute.network.geometry import Plane, groups, metres_between
from snowroute.network.readers.source import Source
from snowroute.network.topology.crossings import with_crossings_joined
from snowroute.network.topology.loose_ends import joined, near_misses
from snowroute.network.topology.mesh import Mesh, mesh_of, same_ends, without_twins
from snowroute.network.topology.node_ids import with_node_ids
from snowroute.network.topology.overpasses import with_levels_apart, with_limited_access

MAX_JUNCTION_ROADS = 100
_SHORTEST_METRES = 0.001
_ROUNDING_METRES = 0.02  # ends this close were drawn to meet


@dataclass(frozen=True)
class Pieces:
    """The roads cut at their junctions, with what was mended on the way."""

    roads: gpd.GeoDataFrame  # `feature`, `u`, `v`, and the columns of the features' attributes
    nodes: Floats  # each node's (lon, lat); `u` and `v` are rows of it
    plane: Plane  # the flat map on which distances and angles are measured
    mesh: Mesh  # the mended segments of which the pieces are made
    attributes: pd.DataFrame  # a row for each feature; `feature` is a row of it
    joins: pd.DataFrame  # the near misses that were closed
    twins: gpd.GeoDataFrame  # what was drawn twice, and dropped


def pieces_of(source: Source, attributes: pd.DataFrame, join_metres: float) -> Pieces:
    """Cut the roads at their junctions, closing gaps of up to `join_metres`.

    In OpenStreetMap the shared nodes are the junctions. Other drawings need mending first.
    """
    mesh = mesh_of(source, attributes)
    if mesh.segments.empty:
        raise InputError(f"{source.features.source} has no line longer than a centimetre.")
    plane = Plane(mesh.points)
    segments, repeats = without_twins(mesh.segments, same_ends(mesh.segments))
    twins = [_runs(Mesh(mesh.points, repeats), np.zeros(len(mesh.points), bool))]
    mesh = Mesh(mesh.points, segments)
    _refuse_knots(mesh, source)
    misses = pd.DataFrame(np.empty((0, 3), np.int64), columns=["end", "feature", "gap"])
    if source.way_nodes is None:
        mesh = with_limited_access(with_levels_apart(with_node_ids(mesh, attributes)), plane)
        misses = near_misses(mesh, plane, max(join_metres, _ROUNDING_METRES))
        mesh = joined(mesh, plane, misses)
        mesh = with_crossings_joined(mesh, plane, attributes["joins_crossings"].to_numpy())
    runs = _runs(mesh, (mesh.degrees() != 2) | mesh.line_ends())
    if source.way_nodes is None:
        runs, repeats = without_twins(runs, _lookalikes(runs, plane, join_metres))
        twins.append(repeats)
    all_twins = pd.concat(twins, ignore_index=True)
    seen = np.isin(attributes.index, np.concatenate([runs["feature"], all_twins["feature"]]))
    source.features.warn_of(~seen, "Lines that shrink to a point at a junction are left out")
    roads, vertices = _with_attributes(runs, attributes)
    return Pieces(roads, mesh.points[vertices], plane, mesh, attributes, misses, all_twins)


def _with_attributes(
    runs: gpd.GeoDataFrame, attributes: pd.DataFrame
) -> tuple[gpd.GeoDataFrame, Ints]:
    """The runs as pieces between nodes that are numbered afresh, and each node's vertex."""
    vertices, ends = np.unique(runs[["u", "v"]].to_numpy().ravel(), return_inverse=True)
    own = runs[["feature", "metres", "forward", "backward", "closed", "geometry"]]
    inherited = attributes.drop(columns=own.columns, errors="ignore").iloc[runs["feature"]]
    roads = own.join(inherited.reset_index(drop=True)).assign(u=ends[::2], v=ends[1::2])
    for side in ("forward", "backward"):
        roads[f"lanes_{side}"] = roads[f"lanes_{side}"].fillna(1).astype(int) * roads[side]
    return roads, vertices


def _refuse_knots(mesh: Mesh, source: Source) -> None:
    """The turns at a junction grow with the square of its roads."""
    degrees = mesh.degrees()
    if degrees.max() > MAX_JUNCTION_ROADS:
        lon, lat = mesh.points[degrees.argmax()]
        raise InputError(
            f"{source.features.source}: {degrees.max():,} lines meet at lon {lon:.5f}, lat "
            f"{lat:.5f}, and at most {MAX_JUNCTION_ROADS} may. Check that these lines are roads."
        )


def _runs(mesh: Mesh, is_node: Flags) -> gpd.GeoDataFrame:
    """Unbroken runs of one line's segments. A loop is halved, so that its ends differ."""
    segments = mesh.segments
    u, v, line = (segments[column].to_numpy() for column in ("u", "v", "line"))
    use = segments[["forward", "backward", "closed"]].to_numpy()
    begins = is_node[u] | (u != np.roll(v, 1))
    begins |= (np.diff(line, prepend=-1) != 0) | (use != np.roll(use, 1, axis=0)).any(axis=1)
    first, last = np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1))
    begins[((first + last + 1) // 2)[u[first] == v[last]]] = True
    first, last = np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1))
    run = np.cumsum(begins) - 1
    drawn = metres_between(mesh.points[u], mesh.points[v])
    metres = np.bincount(run, np.where(segments["metres"].isna(), drawn, segments["metres"]))
    lines = shapely.linestrings(
        mesh.points[np.insert(v, first, u[first])], indices=np.insert(run, first, run[first])
    )
    table = segments.iloc[first].assign(
        v=v[last],
        v_level=segments["v_level"].to_numpy()[last],
        metres=np.maximum(metres, _SHORTEST_METRES),
    )
    return gpd.GeoDataFrame(table.reset_index(drop=True), geometry=lines, crs=4326)


def _lookalikes(runs: gpd.GeoDataFrame, plane: Plane, metres: float) -> Ints:
    """A number shared by the runs between the same nodes that never part by more than `metres`."""
    table = pd.DataFrame({"ends": same_ends(runs), "run": np.arange(len(runs))})
    table = table[table["ends"].duplicated(keep=False)]
    pairs = table.merge(table, on="ends").query("run_x < run_y")
    first, second = pairs["run_x"].to_numpy(), pairs["run_y"].to_numpy()
    shapes = runs.geometry.to_numpy()
    apart = shapely.hausdorff_distance(plane.flatten(shapes[first]), plane.flatten(shapes[second]))
    return groups(len(runs), first[apart <= metres], second[apart <= metres])
