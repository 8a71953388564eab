"""The road network as the planner sees it: pieces, directed arcs and the turns between them."""

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import geopandas as gpd

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.files.gis import Features
from snowroute.network.doubt import Doubt
from snowroute.network.readers.source import Restriction, TaggedNode


class Turn(IntEnum):
    """The kinds of turn from one arc into the next."""

    AHEAD = 0  # also a bend
    NEAR_SIDE = 1  # a right turn where traffic keeps right
    ACROSS = 2  # a turn across oncoming traffic, which costs `left_seconds`
    U_TURN = 3  # back along the same piece, or a hairpin of 150 degrees or more
    DEAD_END = 4  # a U-turn where no other arc leaves the node


class Arcs(NamedTuple):
    """One entry for each legal direction of each open piece."""

    piece: Ints  # its row of `Network.roads`
    forward: Flags  # whether it runs the way the piece is drawn
    tail: Ints  # the node that it leaves
    head: Ints  # the node that it reaches
    lanes: Ints  # in this direction; at least 1


class TurnTable(NamedTuple):
    """The legal moves from one state to the next, sorted by `source`.

    A state is an arc. The first states are the arcs themselves, in order; after them come
    copies of arcs that remember that the truck is inside a restriction via a way.
    """

    state_arc: Ints  # for each state, its arc
    source: Ints  # for each move, the state before it
    target: Ints  # and the state after it
    kind: Ints  # its `Turn`
    seconds: Floats  # what it takes
    free: bool  # every move is legal and costs nothing


class Site(NamedTuple):
    """A depot or store, and the node at which it meets the roads."""

    node: int
    lon: float  # in degrees
    lat: float
    snap_metres: float  # from the place that the scenario gives to that node


class Tally(NamedTuple):
    """What one of the rules of `network.access` took from the roads."""

    roads: int  # that it closed, barred to a truck type, or freed from service
    metres: float  # their length
    points: int  # at which it cut a road


@dataclass(frozen=True)
class Network:
    """The roads of one scenario, ready to plan on.

    `roads` has one row for each piece, indexed from 0, in EPSG:4326, with these columns:

    - `road_id`, `road_name`, `class`: text, empty where unknown;
    - `u`, `v`: the nodes at its drawn start and end, where pieces meet on identical coordinates;
    - `metres`;
    - `forward`, `backward`: whether that direction is legal, be the road open or closed;
    - `lanes_forward`, `lanes_backward`: at least 1 for a legal direction;
    - `closed`: a closed piece has no arcs;
    - `ours`: false where `road_changes` leaves it to others; absent in a travel table;
    - `direction_guessed`: `divided_roads` made it one-way; `direction_unknown`: it is a
      limited-access road or a ramp, and two-way only because its direction cannot be told;
    - `roundabout`;
    - `barred`: the truck types that are too large for it, unless all are and it is closed;
      `signs`: the rules of `roads.overrule` that hold on it; `speed_limit`: metres a second, or
      infinite. A travel table has none of these three;
    - `sector`: the depot that must serve it, or empty;
    - `section`: its snow section, or empty; `along_section`: whether it is drawn in the
      section's first direction;
    - `feature`: its row in `features`, the source's own columns; -1 in a travel table.

    A network made from a travel table has a one-way piece for each segment, which can only be
    served, and one for each listed pair, which can only be driven, with no way through a depot.
    Its further columns replace the speeds and the trucks' running costs: `service_seconds`,
    `deadhead_seconds` (NaN where that cannot be done) and, if the table has one, `cost`.
    """

    roads: gpd.GeoDataFrame
    nodes: Floats  # a row for each node: lon and lat
    arcs: Arcs
    turns: TurnTable
    depots: dict[str, Site]  # by name
    stores: dict[str, Site]
    source_crs: str  # the coordinate system of the road file, as WKT
    credit: str  # for the foot of every page
    notes: tuple[str, ...]  # what a reader of the plan must know, such as "no one-ways"
    banned: tuple[tuple[int, ...], ...] = ()  # runs of arcs that no truck may drive in a row
    features: Features | None = None  # the source's rows; none for a travel table
    restrictions: tuple[Restriction, ...] = ()  # OpenStreetMap's, as they were read
    has_tags: bool = False  # whether the columns of `features` are OpenStreetMap's tags
    tagged_nodes: tuple[TaggedNode, ...] = ()  # its barriers, fords and limits, as they were read
    left_out: dict[str, Tally] = field(default_factory=dict)  # by rule
    turnarounds: tuple[int, ...] = ()  # the nodes of the approved places to turn round
    doubts: tuple[Doubt, ...] = ()  # about the road file; each one's text is among the `notes`

    @property
    def road_kinds(self) -> list[tuple[str, float, tuple[str, ...]]]:
        """For each piece, what decides how it is driven: `class`, `speed_limit` and `barred`."""
        roads, count = self.roads, len(self.roads)
        limits, barred = (
            roads.get("speed_limit", [math.inf] * count),
            roads.get("barred", [()] * count),
        )
        return list(zip(roads["class"].tolist(), limits, barred, strict=True))

    @property
    def from_table(self) -> bool:
        """Whether it was made from a travel table, whose times replace the speeds."""
        return "service_seconds" in self.roads
