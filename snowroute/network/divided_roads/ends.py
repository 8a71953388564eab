"""The ends of the pieces, and the angles at which they meet."""

import geopandas as gpd
import numpy as np
import pandas as pd

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.files.gis.features import Shapes
from snowroute.network.geometry import deflection, groups, headings_from_ends

IN_LINE_DEGREES = 45  # up to this, one piece runs on into another, or two leave side by side
_CORNER_DEGREES = 100


class Ends:
    """Each piece's start, and then each piece's end.

    For each end, `piece` is its piece, `node` its node, `heading` the degrees anticlockwise from
    east in which the piece leaves there, and `outward` 1 for a start and -1 for an end.
    `first` and `second` list every two ends that meet, in both orders, and `turn` is the degrees
    to the left of a truck that arrives by the first and leaves by the second.
    """

    def __init__(self, roads: gpd.GeoDataFrame, flat: Shapes) -> None:
        self.count = len(roads)
        self.piece: Ints = np.tile(np.arange(self.count), 2)
        self.node: Ints = np.concatenate([roads["u"], roads["v"]])
        self.heading: Floats = np.concatenate(headings_from_ends(flat))
        self.outward: Ints = np.repeat([1, -1], self.count)
        table = pd.DataFrame({"node": self.node, "end": np.arange(len(self.node))})
        pairs = table.merge(table, on="node").query("end_x != end_y")
        self.first: Ints = pairs["end_x"].to_numpy()
        self.second: Ints = pairs["end_y"].to_numpy()
        self.turn: Floats = deflection(self.heading[self.first], self.heading[self.second])
        self.in_line: Flags = np.abs(self.turn) <= IN_LINE_DEGREES
        self.side_by_side: Flags = np.abs(self.turn) >= 180 - IN_LINE_DEGREES

    def of_pairs(self, by_piece: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values of the first piece of each pair, and of the second."""
        return by_piece[self.piece[self.first]], by_piece[self.piece[self.second]]

    def total(self, by_pair: np.ndarray) -> Floats:
        """For each end, the sum of the values of the pairs in which it is the first."""
        return np.bincount(self.first, by_pair, len(self.node)).astype(float)

    def chains(self) -> Ints:
        """A number for each piece, shared by those with no junction between them."""
        alone = (self.total(np.ones(len(self.first))) == 1)[self.first]
        return groups(self.count, self.piece[self.first[alone]], self.piece[self.second[alone]])

    def runs(self, road: Ints) -> tuple[Ints, Ints]:
        """Follow each road, given as a number for each piece, from one of its forks to the next.

        Returns each piece's run, and 1 or -1 for whether it is drawn along that run or against.
        """
        own, other = self.of_pairs(road)
        same = (own == other) & (own >= 0)
        plain = (self.total(same & self.in_line) == 1) & (self.total(same & self.side_by_side) == 0)
        corner = (self.total(same) == 1)[self.first] & (np.abs(self.turn) <= _CORNER_DEGREES)
        linked = same & (corner | (self.in_line & plain[self.first] & plain[self.second]))
        # To leave a piece by one end is to enter the next by the end that it meets.
        far_end = (self.second[linked] + self.count) % len(self.node)
        against, along = np.split(groups(len(self.node), self.first[linked], far_end), 2)
        return np.minimum(along, against), np.where(along < against, 1, -1)
