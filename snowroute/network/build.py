"""From a scenario to its network: read, classify, find junctions, place depots, list turns."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd

from snowroute.gis.features import as_code
from snowroute.network.arcs import arcs_of
from snowroute.network.areas import closed_pieces, sectors_of
from snowroute.network.attributes import attributes_of
from snowroute.network.classes import classify
from snowroute.network.model import Arcs, Ints, Network, Turns
from snowroute.network.pieces import Pieces, pieces_of
from snowroute.network.reading import read_source, roads_only
from snowroute.network.restrictions import RunFinder, stated_restriction
from snowroute.network.sections import along_section
from snowroute.network.sites import placed, strong_parts
from snowroute.network.source import Source
from snowroute.network.travel_table import table_network
from snowroute.network.turns import Run, moves_of, turns_of
from snowroute.scenario import Scenario, rules_of, schema, units_of

log = logging.getLogger(__name__)

NO_ONE_WAYS = "The road file gives no one-ways, so every road is taken as two-way."
_COLUMNS = [
    *("road_id", "road_name", "class", "u", "v", "metres", "forward", "backward"),
    *("lanes_forward", "lanes_backward", "closed", "roundabout"),
    *("sector", "section", "along_section", "feature", "geometry"),
]


def build_network(scenario: Scenario) -> Network:
    if scenario.roads.table:
        return table_network(scenario, scenario.roads.table)
    source = roads_only(read_source(scenario.roads), scenario.roads)
    return network_of(scenario, source, scenario_pieces(scenario, source))


def scenario_pieces(scenario: Scenario, source: Source) -> Pieces:
    pieces = pieces_of(source, _classified(scenario, source), scenario.roads.join_metres)
    roads = pieces.roads
    roads["closed"] = closed_pieces(roads, source.features, scenario.closures)
    roads["sector"] = sectors_of(roads, source.features, scenario)
    return pieces


def network_of(scenario: Scenario, source: Source, pieces: Pieces) -> Network:
    places = {f"depots.{name}": site for name, site in scenario.depots.items()} | {
        f"stores.{name}": site for name, site in scenario.stores.items()
    }
    pieces, sites = placed(
        pieces,
        drivable_parts(source, _open_to_some_truck(scenario, pieces), scenario.turns),
        pieces.roads["required"].to_numpy(),
        {key: np.array([site.lon, site.lat]) for key, site in places.items()},
    )
    site_nodes = {site.node for site in sites.values()}
    arcs, turns, banned = _turn_graph(source, pieces, scenario.turns, site_nodes)
    roads = pieces.roads.assign(along_section=along_section(pieces.roads, pieces.plane))
    two_way_only = not source.is_osm and (roads["forward"] & roads["backward"]).all()
    return Network(
        roads=roads[_COLUMNS],
        nodes=pieces.nodes,
        arcs=arcs,
        turns=turns,
        depots={name: sites[f"depots.{name}"] for name in scenario.depots},
        stores={name: sites[f"stores.{name}"] for name in scenario.stores},
        source_crs=source.features.crs,
        credit=source.credit,
        notes=(NO_ONE_WAYS,) if two_way_only else (),
        banned=tuple(sorted(banned)),
        features=source.features,
    )


def drivable_parts(source: Source, pieces: Pieces, rules: schema.Turns) -> Ints:
    """The `strong_parts` of the pieces, before any depot lets a truck turn round."""
    arcs, turns, _ = _turn_graph(source, pieces, rules, None)
    return strong_parts(len(pieces.roads), arcs, turns)


def _open_to_some_truck(scenario: Scenario, pieces: Pieces) -> Pieces:
    driven = {name for truck in rules_of(scenario).trucks.values() for name in truck.drives}
    roads = pieces.roads
    return replace(
        pieces, roads=roads.assign(closed=roads["closed"] | ~roads["class"].isin(driven))
    )


def _turn_graph(
    source: Source, pieces: Pieces, rules: schema.Turns, site_nodes: set[int] | None
) -> tuple[Arcs, Turns, set[Run]]:
    """`site_nodes` is None for a trial before the sites are placed, which warns of nothing."""
    roads = pieces.roads
    arcs = arcs_of(roads)
    moves = moves_of(roads, arcs, pieces.plane)
    banned: set[Run] = set()
    if source.restrictions:
        ways = source.features.text("osm_id")[roads["feature"]]
        finder = RunFinder(ways, pieces.nodes, arcs, moves)
        banned |= finder.banned(source.restrictions, strict_turn=False)[0]
    if rules.banned:
        finder = RunFinder(roads["road_id"].map(as_code).to_numpy(), pieces.nodes, arcs, moves)
        stated, unplaced = finder.banned(map(stated_restriction, rules.banned), strict_turn=True)
        banned |= stated
        if unplaced and site_nodes is not None:
            log.warning(
                "%d banned turns fit no turn that is open (%s). Check them against `roads.id`.",
                len(unplaced),
                "; ".join(" to ".join(turn.roads) for turn in unplaced[:5]),
            )
    site_nodes = site_nodes or set()
    banned = {
        run
        for run in banned
        if not (arcs.piece[run[0]] == arcs.piece[run[1]] and arcs.head[run[0]] in site_nodes)
    }
    return arcs, turns_of(roads, arcs, moves, rules, site_nodes, banned), banned


def _classified(scenario: Scenario, source: Source) -> pd.DataFrame:
    """The features' attributes, with what their classes add."""
    table = attributes_of(source, scenario.roads, units_of(scenario).metres)
    index = classify(source.features, scenario.classes)
    kinds = scenario.classes.values()
    required = np.array([kind.service != "none" for kind in kinds])[index]
    limited = np.array([kind.limited_access for kind in kinds], float)[index]
    by_lane = required & np.array([kind.lanes != "single" for kind in kinds])[index]
    counted = table["lanes_forward"].notna() | table["lanes_backward"].notna()
    key = "lanes" if source.is_osm and not scenario.roads.lanes else "roads.lanes"
    source.features.warn_of(
        by_lane & ~counted.to_numpy(),
        f"Roads with no usable count in `{key}` get a lane a direction",
    )
    return table.assign(
        **{"class": np.array(list(scenario.classes), object)[index]},
        required=required,
        limited_access=np.where(np.isnan(limited), table["limited_access"], limited == 1),
        # Of a road drawn twice, keep the copy that is served, of the first class, and named.
        rank=(~required * len(kinds) + index) * 2 + (table["road_name"] == ""),
    )
