"""The roads that legs are read against, and finding the one that a line lies on."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from snowroute.network.model import Network
from snowroute.network.readers.source import Restriction
from snowroute.plans.plan import TABLE_COLUMNS, Plan
from snowroute.scenario.rules import ClassRules, Rules

SAME_PLACE = 1e-6  # degrees, about 0.1 m: machines project coordinates a little differently


class Road(NamedTuple):
    """One piece, between two junctions. The last three fields are NaN without a travel table."""

    piece: int  # its place in `RoadMap.roads`
    road_id: str
    road_name: str
    class_name: str
    u: int  # the node at its drawn start
    v: int  # the node at its drawn end
    metres: float
    forward: bool  # whether it may be driven the way it is drawn
    backward: bool  # and the other way
    lanes_forward: int
    lanes_backward: int
    closed: bool
    roundabout: bool
    feature: int  # the line of the source that it is part of; -1 if that is not known
    sector: str  # the depot that must serve it, or empty
    section: str  # its snow section, or empty
    along_section: bool  # whether it is drawn in its section's first direction
    speed_limit: float  # metres a second; infinite if it has none
    barred: tuple[str, ...]  # the truck types that are too large for it, if that is known
    service_seconds: float
    deadhead_seconds: float
    cost: float  # money, for one truck

    @property
    def directions(self) -> list[bool]:
        """The legal ones, each as whether it is the way the piece is drawn."""
        return [True] * self.forward + [False] * self.backward

    def lanes(self, forward: bool | None) -> int:
        """Its lanes in one direction or, for None, in the wider of the legal ones."""
        if forward is None:
            return max(map(self.lanes, self.directions), default=1)
        return self.lanes_forward if forward else self.lanes_backward


class RoadMap:
    """The source roads if there is a `network`, or else the plan's own copy of them.

    Of a network it keeps only what was read: never its arcs, turn table or banned runs.
    """

    roads: list[Road]
    lines: Any  # each road's LineString, in degrees
    sites: dict[str, int]  # the node of each depot and store
    turnarounds: tuple[int, ...] = ()  # the nodes of the approved ones
    restrictions: tuple[Restriction, ...] = ()  # OpenStreetMap's
    way_ids: Sequence[str] = ()  # by which those name each road
    from_source: bool  # or else from the plan's own copy
    from_table: bool  # a travel table's times replace the speeds
    has_costs: bool  # and its costs the trucks' running costs
    as_saved: bool  # whether the plan's own copy has the same roads

    def __init__(
        self, plan: Plan, network: Network | None, rules: Rules, unit_metres: float
    ) -> None:
        if network:
            roads = network.roads
            self.sites = {n: site.node for n, site in (network.stores | network.depots).items()}
            self.turnarounds = network.turnarounds
            if network.restrictions and network.features:
                self.restrictions = network.restrictions
                self.way_ids = network.features.text("osm_id")[roads["feature"]].tolist()
        else:
            roads = plan.roads.assign(metres=plan.roads["distance"] * unit_metres, feature=-1)
            limits = roads.get("speed_limit", roads["metres"] * math.nan).astype(float)
            roads["speed_limit"] = limits.fillna(math.inf) * unit_metres / 3600
            roads = roads.drop(columns="barred", errors="ignore")
            self.sites = dict(zip(plan.depots["name"], plan.depots["node"].tolist(), strict=True))
        self.from_source = network is not None
        self.from_table = "service_seconds" in roads
        self.has_costs = "cost" in roads
        self._classes = rules.classes
        self._not_ours: set[int] = set()
        if (
            plan.scenario.road_changes
            or plan.summary.get("left_out")
            or (network and network.has_tags)
        ):
            ours = roads["ours" if network else "required"].to_numpy()
            self._not_ours = set(np.flatnonzero(~ours).tolist())
        self.lines = roads.geometry.to_numpy()
        absent: dict[str, Any] = {
            column: math.nan for column in TABLE_COLUMNS if column not in roads
        }
        unsigned = {"speed_limit": math.inf, "barred": [()] * len(roads)}
        absent |= {column: value for column, value in unsigned.items() if column not in roads}
        table = roads.assign(piece=range(len(roads)), class_name=roads["class"], **absent)
        self.roads = list(map(Road, *(table[field].tolist() for field in Road._fields)))
        self.as_saved = same_roads(roads, plan.roads)

    def class_of(self, road: Road) -> ClassRules | None:
        """The rules of the road's class, if the scenario has that class."""
        return self._classes.get(road.class_name)

    def served_class(self, road: Road) -> ClassRules | None:
        """The road's class, if the road must be served."""
        rules = self.class_of(road)
        only_driven = self.from_table and math.isnan(road.service_seconds)
        only_driven |= road.piece in self._not_ours
        return None if rules is None or rules.service == "none" or only_driven else rules

    def locate(self, passes: gpd.GeoDataFrame) -> list[tuple[Road | None, bool]]:
        """The road that each row's line follows from end to end, and whether it does so forward.

        The columns `piece` and `forward` only say where to look first.
        """
        lines = plain_lines(passes)
        pieces, forward = passes["piece"].to_numpy(), passes["forward"].to_numpy()
        named = (pieces >= 0) & (pieces < len(self.roads))
        confirmed = np.zeros(len(lines), dtype=bool)
        confirmed[named] = self._follow(lines[named], pieces[named], forward[named])
        found = [
            (self.roads[piece] if right else None, way)
            for piece, way, right in zip(pieces.tolist(), forward.tolist(), confirmed, strict=True)
        ]
        lost = np.flatnonzero(~confirmed)
        if len(lost):
            middles = shapely.line_interpolate_point(lines[lost], 0.5, normalized=True)
            near, pieces = shapely.STRtree(self.lines).query(middles, "dwithin", SAME_PLACE)
            rows = lost[near]
            for way in (False, True):
                right = self._follow(lines[rows], pieces, np.full(len(rows), way))
                for row, piece in zip(rows[right], pieces[right], strict=True):
                    found[row] = (self.roads[piece], way)
        return found

    def _follow(self, lines: Any, pieces: Any, forward: Any) -> Any:
        drawn = self.lines[pieces]
        drawn[~forward] = shapely.reverse(drawn[~forward])
        return shapely.equals_exact(lines, drawn, SAME_PLACE)


def plain_lines(layer: gpd.GeoDataFrame) -> Any:
    """Each row's LineString, or None. A GIS may have saved it as a multi-line of one part."""
    shapes = layer.geometry.to_numpy().copy()
    wrapped = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    wrapped &= shapely.get_num_geometries(shapes) == 1
    shapes[wrapped] = shapely.get_geometry(shapes[wrapped], 0)
    is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    on_earth = (np.abs(shapely.bounds(shapes)) <= 360).all(axis=1)  # an empty line has no bounds
    shapes[~(is_line & on_earth)] = None
    return shapes


def same_roads(roads: gpd.GeoDataFrame, saved: gpd.GeoDataFrame) -> bool:
    """Whether two tables of pieces have the same lines, classes, directions and closures."""
    columns = ("road_id", "class", "forward", "backward", "closed", "sector", "section")
    return all(roads[column].tolist() == saved[column].tolist() for column in columns) and bool(
        shapely.equals_exact(plain_lines(roads), plain_lines(saved), SAME_PLACE).all()
    )
