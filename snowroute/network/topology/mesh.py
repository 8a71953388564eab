"""Lines as straight segments between shared vertices, the form in which junctions are found."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.errors import InputError
from snowroute.network.geometry import best_of_each, metres_between, numbered
from snowroute.network.readers.source import Source

MAX_VERTICES = 5_000_000
_STEPS_A_DEGREE = 1e7  # vertices within about a centimetre are one


@dataclass(frozen=True)
class Mesh:
    """Lines as straight segments between shared vertices.

    `segments` stand in drawing order, with these columns:

    - `feature`, and `line`, which numbers the parts of all features;
    - `u`, `v`: its vertices, as rows of `points`; `u_level`, `v_level`;
    - `first`, `last`: whether it starts or ends its line;
    - `metres`: its share of a stated length, or NaN;
    - `forward`, `backward`, `closed`, `limited_access`, `ramp`, `may_enter`, `rank`: its feature's.
    """

    points: Floats  # each vertex's (lon, lat)
    segments: pd.DataFrame

    def halves(self, at_u: str, at_v: str | None = None) -> np.ndarray:
        """A value for each half segment: those at `u`, then those at `v`."""
        return np.concatenate([self.segments[at_u], self.segments[at_v or at_u]])

    def a_half_at(self) -> Ints:
        """For each vertex, one of the half segments there."""
        half = np.zeros(len(self.points), np.int64)
        half[self.halves("u", "v")] = np.arange(2 * len(self.segments))
        return half

    def degrees(self) -> Ints:
        """How many segments meet at each vertex."""
        return np.bincount(self.halves("u", "v"), minlength=len(self.points))

    def directions(self, flat: Floats) -> np.ndarray:
        """Which way each half segment leaves its vertex, as a complex number of length 1."""
        place = flat[:, 0] + 1j * flat[:, 1]
        return np.exp(1j * np.angle(place[self.halves("v", "u")] - place[self.halves("u", "v")]))

    def totals(self, of_halves: np.ndarray) -> np.ndarray:
        """The sum at each vertex of a value for each half segment."""
        sums = np.zeros(len(self.points), np.result_type(of_halves, int))
        np.add.at(sums, self.halves("u", "v"), of_halves)
        return sums

    def line_ends(self) -> Flags:
        """Whether a line starts or ends at each vertex."""
        ends = np.zeros(len(self.points), bool)
        ends[self.halves("u", "v")[self.halves("first", "last")]] = True
        return ends


def mesh_of(source: Source, attributes: pd.DataFrame) -> Mesh:
    """Break the lines into segments, which share a vertex wherever they have a point in common."""
    if (count := shapely.get_num_coordinates(source.features.shapes).sum()) > MAX_VERTICES:
        raise InputError(
            f"{source.features.source}: its roads have {count:,} vertices, over the limit of "
            f"{MAX_VERTICES:,}. Simplify the lines in your GIS, or cut out the area to plan."
        )
    lines, feature_of_line = shapely.get_parts(source.features.shapes, return_index=True)
    coordinates, line = shapely.get_coordinates(lines, return_index=True)
    if source.way_nodes is None:
        vertex = numbered(*np.round(coordinates * _STEPS_A_DEGREE).T)
    else:
        vertex = numbered(
            np.concatenate([source.way_nodes[w] for w in source.features.table.index])
        )
    points = coordinates[best_of_each(vertex)]
    starts = np.flatnonzero((line[:-1] == line[1:]) & (vertex[:-1] != vertex[1:]))
    line, u, v = line[starts], vertex[starts], vertex[starts + 1]
    feature = feature_of_line[line]
    first, last = np.diff(line, prepend=-1) != 0, np.diff(line, append=-1) != 0
    start_level, end_level, stated = (
        attributes[column].to_numpy()[feature] for column in ("start_level", "end_level", "metres")
    )
    # Between a ramp's ends its level is unknown; what lies at neither cannot be joined by mistake.
    between = (start_level + end_level) / 2
    drawn = np.maximum(metres_between(points[u], points[v]), 1e-6)
    copied = attributes[
        ["forward", "backward", "closed", "limited_access", "ramp", "may_enter", "rank"]
    ]
    segments = (
        copied.iloc[feature]
        .reset_index(drop=True)
        .assign(
            feature=feature,
            line=line,
            u=u,
            v=v,
            u_level=np.where(first, start_level, between),
            v_level=np.where(last, end_level, between),
            first=first,
            last=last,
            metres=stated * drawn / np.bincount(feature, drawn)[feature],
        )
    )
    return Mesh(points, segments)


def without_twins(rows: pd.DataFrame, twins: Ints) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Of the segments or pieces with one number in `twins`, keep that of the lowest `rank`.

    It may be driven in every direction that any of them may, and is closed if any is. Returns
    the kept and the dropped.
    """
    winners = best_of_each(twins, rows["rank"].to_numpy())
    u, forward, backward = (rows[column].to_numpy() for column in ("u", "forward", "backward"))
    aligned = u == u[winners[twins]]
    merged = rows.assign(
        closed=(np.bincount(twins, rows["closed"]) > 0)[twins],
        forward=(np.bincount(twins, np.where(aligned, forward, backward)) > 0)[twins],
        backward=(np.bincount(twins, np.where(aligned, backward, forward)) > 0)[twins],
    )
    kept = winners[twins] == np.arange(len(rows))
    return merged[kept].reset_index(drop=True), rows[~kept]


def same_ends(rows: pd.DataFrame) -> Ints:
    """A number shared by the segments or pieces that join the same two points at one level."""
    u, v, u_level, v_level = (rows[c].to_numpy() for c in ("u", "v", "u_level", "v_level"))
    return numbered(np.minimum(u, v), np.maximum(u, v), u_level + v_level)
