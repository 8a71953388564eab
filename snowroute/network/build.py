"""From a scenario to its network: read, classify, find junctions, place depots, list turns."""

import logging
from dataclasses import replace

import numpy as np

from snowroute.network.access.applying import with_access
from snowroute.network.access.left_out import left_out, note_on
from snowroute.network.access.stops import cut_at_road_blocks
from snowroute.network.areas import closed_by_area, closed_by_match, sectors_of
from snowroute.network.classes import with_classes
from snowroute.network.divided_roads import guess_notes, with_divided_roads
from snowroute.network.doubt import Doubt
from snowroute.network.evidence.doubts import open_doubts
from snowroute.network.graph import drivable_parts, graph_of
from snowroute.network.model import Network
from snowroute.network.readers.attributes import attributes_of
from snowroute.network.readers.reading import read_source, roads_only
from snowroute.network.readers.source import Source
from snowroute.network.readers.travel_table import table_network
from snowroute.network.road_changes import with_road_changes
from snowroute.network.sections import along_section
from snowroute.network.sites import placed, with_turnarounds
from snowroute.network.topology.pieces import Pieces, pieces_of
from snowroute.network.turning_lanes import without_turning_lanes
from snowroute.scenario import Scenario, rules_of, units_of

log = logging.getLogger(__name__)

_COLUMNS = [
    *("barred", "speed_limit", "signs"),
    *("road_id", "road_name", "class", "u", "v", "metres", "forward", "backward"),
    *("lanes_forward", "lanes_backward", "closed", "ours", "roundabout"),
    *("direction_guessed", "direction_unknown"),
    *("sector", "section", "along_section", "feature", "geometry"),
]


def build_network(scenario: Scenario, *, as_first_read: bool = False) -> Network:
    """Read a scenario's roads or travel table, and make the network that is planned on.

    With `as_first_read` they are read as snowroute 0.1.0 did, for the sake of a plan that it made.
    """
    if scenario.roads.table:
        return table_network(scenario, scenario.roads.table, as_first_read=as_first_read)
    lines = read_source(scenario.roads, as_first_read=as_first_read)
    source = roads_only(lines, scenario.roads, scenario.classes)
    return network_of(scenario, source, scenario_pieces(scenario, source))


def scenario_pieces(scenario: Scenario, source: Source) -> Pieces:
    """The roads cut at their junctions, each piece with its class, closure and sector."""
    attributes = attributes_of(source, scenario.roads, units_of(scenario).metres)
    attributes = with_classes(attributes, source, scenario)
    if source.is_osm and not source.as_first_read:
        attributes["closed"] = False  # for `with_access` to say, since it can be overruled
    attributes["closed"] |= closed_by_match(source.features, scenario.closures)
    pieces = pieces_of(cut_at_road_blocks(source, scenario), attributes, scenario.roads.join_metres)
    pieces = replace(pieces, roads=with_access(pieces.roads, source, scenario))
    roads = pieces.roads
    roads["closed"] |= closed_by_area(roads, scenario.closures)
    roads["sector"] = sectors_of(roads, source.features, scenario)
    return replace(pieces, roads=with_road_changes(pieces.roads, source.features, scenario))


def network_of(scenario: Scenario, source: Source, pieces: Pieces) -> Network:
    """Place the depots and stores on the pieces, and list the arcs and the legal turns."""
    doubts = open_doubts(source, pieces, scenario)
    pieces = with_divided_roads(scenario, source, pieces)
    places = {
        f"{section}.{name}": np.array([site.lon, site.lat])
        for section, stated in (("depots", scenario.depots), ("stores", scenario.stores))
        for name, site in stated.items()
    }
    pieces, turnarounds = with_turnarounds(pieces, scenario.turns.turnarounds)
    parts = drivable_parts(
        source, _open_to_some_truck(scenario, pieces), scenario.turns, turnarounds
    )
    pieces, sites = placed(pieces, parts, places)
    turning_places = {*turnarounds, *(site.node for site in sites.values())}
    graph = graph_of(source, pieces, scenario.turns, turning_places)
    if graph.unplaced:
        log.warning(
            "Banned turns that fit no open turn: %d in all (%s). Check them against `roads.id`.",
            len(graph.unplaced),
            "; ".join(" to ".join(turn.roads) for turn in graph.unplaced[:5]),
        )
    roads = pieces.roads.assign(along_section=along_section(pieces.roads, pieces.plane))
    in_lanes = [name for name, kind in scenario.classes.items() if kind.lanes != "single"]
    longest = 0.0 if source.as_first_read else scenario.roads.turning_lane_metres
    through = without_turning_lanes(roads, graph.arcs, graph.turns, in_lanes, longest)
    roads, graph = through.roads, graph._replace(arcs=through.arcs)
    tallies = left_out(roads, source, scenario)
    return Network(
        roads=roads[_COLUMNS],
        nodes=pieces.nodes,
        arcs=graph.arcs,
        turns=graph.turns,
        depots={name: sites[f"depots.{name}"] for name in scenario.depots},
        stores={name: sites[f"stores.{name}"] for name in scenario.stores},
        source_crs=source.features.crs,
        credit=source.credit,
        notes=(
            *notes_on(scenario, source, pieces, doubts),
            *source.notes,
            *through.notes,
            *note_on(tallies, scenario),
        ),
        doubts=doubts,
        banned=graph.banned,
        turnarounds=turnarounds,
        features=source.features,
        restrictions=source.restrictions,
        tagged_nodes=source.tagged_nodes,
        left_out=tallies,
        has_tags=source.is_osm,
    )


def notes_on(
    scenario: Scenario, source: Source, pieces: Pieces, doubts: tuple[Doubt, ...]
) -> tuple[str, ...]:
    """What the reader of a plan should know was assumed about the road file."""
    in_doubt = any(doubt.subject == "one-ways" for doubt in doubts)
    guessed = guess_notes(scenario, pieces, in_doubt)
    directions = guessed if guessed or in_doubt else _no_one_ways(source, pieces)
    return (*(doubt.text for doubt in doubts), *directions)


def _no_one_ways(source: Source, pieces: Pieces) -> tuple[str, ...]:
    one_way = pieces.roads["forward"] != pieces.roads["backward"]
    redirected = pieces.roads.get("redirected", np.False_)
    if source.is_osm or (one_way & ~redirected).any():
        return ()
    return ("The road file gives no one-ways, so every road is taken as two-way.",)


def _open_to_some_truck(scenario: Scenario, pieces: Pieces) -> Pieces:
    driven = {name for truck in rules_of(scenario).trucks.values() for name in truck.drives}
    roads = pieces.roads
    return replace(
        pieces, roads=roads.assign(closed=roads["closed"] | ~roads["class"].isin(driven))
    )
