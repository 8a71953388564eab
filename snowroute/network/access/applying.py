"""The signs of each piece of road, held against the scenario's truck types."""

import logging
import math
from collections import defaultdict

import geopandas as gpd
import pandas as pd
import shapely

from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.network.access.overruling import occasion_of, overruled
from snowroute.network.access.signs import Sign, node_signs, tags_of, way_signs
from snowroute.network.access.speed_limits import speed_limits
from snowroute.network.readers.source import Source
from snowroute.scenario import Scenario, rules_of

log = logging.getLogger(__name__)

# Under these a road needs no service. Under the others its passes are listed as unserved.
_NOT_OURS = ("access", "private", "winter_service", "seasonal", "ice_road")
_ON_THE_LINE_DEGREES = 1e-8


def with_access(roads: gpd.GeoDataFrame, source: Source, scenario: Scenario) -> gpd.GeoDataFrame:
    """The pieces with their tags applied to `closed`, `required` and the directions.

    It adds `ours`, `barred`, `speed_limit` and `signs`, as in `Network.roads`.
    """
    nothing = pd.Series([()] * len(roads), roads.index)
    limits = speed_limits(source, scenario)[roads["feature"]]
    roads = roads.assign(ours=True, barred=nothing, signs=nothing, speed_limit=limits)
    if not source.is_osm or source.as_first_read:
        return roads
    trucks = rules_of(scenario).trucks
    changed = ["closed", "ours", "required", "forward", "backward", "barred", "signs"]
    columns = {name: roads[name].tolist() for name in changed}
    for piece, signs in _signs_by_piece(roads, source, scenario).items():
        own = {name: values[piece] for name, values in columns.items()}
        for sign in signs:
            if sign.size:
                most = sign.limit * (1 + 1e-9)  # units are converted on both sides
                large = [n for n, truck in trucks.items() if truck.size[sign.size] > most]
                own["barred"] = tuple(sorted({*own["barred"], *large}))
                matters = bool(large)
            elif sign.heading:
                matters, own[sign.heading] = own[sign.heading], False
            else:
                matters = sign.rule != "private" or own["required"]
                own["closed"] |= sign.rule != "private"
                own["ours"] &= sign.rule not in _NOT_OURS
            own["signs"] += (sign.rule,) * (matters and sign.rule not in own["signs"])
        if len(own["barred"]) == len(trucks):
            own |= {"closed": True, "barred": ()}
        if not (own["forward"] or own["backward"]):
            own |= {way: columns[way][piece] for way in ("forward", "backward")} | {"closed": True}
        for name, value in own.items():
            columns[name][piece] = value
    roads = roads.assign(**{name: pd.Series(v, roads.index) for name, v in columns.items()})
    for way in ("forward", "backward"):
        roads[f"lanes_{way}"] *= roads[way]
    roads["required"] &= roads["ours"]
    if not (roads["required"] & ~roads["closed"]).any() and any(columns["signs"]):
        rules = listed(dict.fromkeys(rule for rules in columns["signs"] for rule in rules))
        raise InputError(
            f"{source.features.source}: its tags leave no road to serve, by the rules {rules}. "
            "Lift one in `roads.overrule`, or give your trucks' own weight and size in `trucks`."
        )
    return roads


def _signs_by_piece(
    roads: gpd.GeoDataFrame, source: Source, scenario: Scenario
) -> dict[int, list[Sign]]:
    """Those that the scenario leaves in force."""
    ways, spec = source.features, scenario.roads
    occasion, lifted = occasion_of(scenario, ways), overruled(spec, ways)
    by_way = [list(way_signs(tags, occasion)) if tags else [] for tags in tags_of(ways)]
    features, classes = roads["feature"].tolist(), roads["class"].tolist()
    found = {piece: list(by_way[row]) for piece, row in enumerate(features) if by_way[row]}
    lines = shapely.STRtree(roads.geometry.to_numpy())
    for node in source.tagged_nodes:
        if limits := [sign for sign in node_signs(node.tags, occasion) if sign.size]:
            for piece in lines.query(shapely.Point(node.at), "dwithin", _ON_THE_LINE_DEGREES):
                found.setdefault(int(piece), []).extend(limits)
    # A scenario that picks roads by a tag has said itself what becomes of them.
    named = {n: set(map(ways.find, kind.match or ())) for n, kind in scenario.classes.items()}
    kept_by = set(map(ways.find, spec.keep or ()))
    in_force, unread = defaultdict(list), set()
    for piece, signs in found.items():
        for sign in signs:
            chosen = sign.tag in named[classes[piece]] or (
                sign.rule == "access" and sign.tag in kept_by
            )
            if math.isnan(sign.limit):
                unread.add(f"`{sign.tag}` of {roads['road_id'].iloc[piece]}")
            elif not (chosen or lifted[sign.rule][features[piece]]):
                in_force[piece].append(sign)
    if unread:
        log.warning("Limits that were not understood bar no truck: %s.", listed(sorted(unread)))
    return in_force
