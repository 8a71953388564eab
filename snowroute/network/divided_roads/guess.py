"""The guess itself: which pieces are one-way, and where a freeway has no junction."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np

from snowroute.common.arrays import Flags, Ints
from snowroute.files.gis.features import Shapes
from snowroute.network.divided_roads import carriageways, freeways, names
from snowroute.network.divided_roads.ends import Ends


class Guess(NamedTuple):
    """What the shapes and names of the roads suggest."""

    direction: Ints  # for each piece: 1 the way it is drawn, -1 the other way, 0 both ways
    freeway: Flags  # it is part of a limited-access road, or one of its ramps
    crossover: Flags  # it crosses the median of such a road
    bridge: Flags  # for each piece's start, then each one's end: it passes over or under one


def guess_from(
    roads: gpd.GeoDataFrame, flat: Shapes, open_to_guess: Flags, ordinary: Flags, drive_on: str
) -> Guess:
    """Find the divided roads among the pieces, whose lines in metres are `flat`.

    Only pieces that are `open_to_guess` get a direction. The `ordinary` ones are no freeway.
    """
    ends, metres, name = Ends(roads, flat), roads["metres"].to_numpy(), roads["road_name"]
    ramp = roads["ramp"].to_numpy() | names.named_as_ramp(name)
    stated = roads["limited_access"].to_numpy() & ~ramp
    freeway = stated | (names.named_as_freeway(name) & ~ordinary & ~ramp)
    road = names.road_numbers(name)
    # Where two routes share a freeway, its sides may have kept different names.
    road[stated] = road.max() + 1
    road[ramp | ~open_to_guess] = -1

    run, along = ends.runs(road)
    seen = carriageways.sightings_of(flat, road, run, freeway)
    direction = carriageways.paired_directions(seen, run, along)
    beside = seen.share(seen.stride, len(roads)) >= 0.5
    same_road = np.equal(*ends.of_pairs(road))
    direction = carriageways.carried_on(ends, direction, same_road, beside)
    facing = carriageways.facing_traffic(seen, direction)
    if not stated.any():
        freeway |= freeways.built_as_freeway(ends, road, facing) & beside & ~ordinary

    def with_ramps(direction: Ints, ramp: Flags) -> Ints:
        family = freeway | ramp
        kin = np.logical_and(*ends.of_pairs(family | (direction != 0)))
        return carriageways.carried_on(ends, direction, kin, family & open_to_guess)

    direction = with_ramps(direction, ramp)
    main = freeway & open_to_guess & (stated | carriageways.facing_traffic(seen, direction))
    bridge = freeways.overpasses(ends, main, freeway | ramp)
    crossover = freeways.crossovers(ends, main, metres, bridge) & open_to_guess
    ramp |= freeways.merging(ends, main, metres, bridge)
    direction = with_ramps(direction, ramp) * ~crossover
    return Guess(
        direction if drive_on == "right" else -direction, freeway | ramp, crossover, bridge
    )
