"""Divided roads in a file that gives no one-ways. Start at `with_divided_roads`.

- `guess` finds them, from the `names`, the `ends` that meet, the `carriageways` that run side by
  side, and the ramps, bridges and crossovers of `freeways`.
- `access` takes back whatever would cut a road off.
"""

from dataclasses import replace

import numpy as np
import shapely

from snowroute.network.divided_roads.access import applied, without_cuts
from snowroute.network.divided_roads.guess import guess_from
from snowroute.network.readers.attributes import MAX_LANES
from snowroute.network.readers.source import Source
from snowroute.network.road_changes import changed_by
from snowroute.network.topology.pieces import Pieces
from snowroute.scenario import Scenario, rules_of, units_of


def with_divided_roads(scenario: Scenario, source: Source, pieces: Pieces) -> Pieces:
    """The same pieces, with the directions that `roads.guess_oneways` asks to have guessed.

    They gain two columns: `direction_guessed`, and `direction_unknown` for a limited-access road
    or ramp that stays two-way only because its direction cannot be told.
    """
    spec, roads = scenario.roads, pieces.roads
    overruled = roads["redirected"].to_numpy()
    two_way = (roads["forward"] & roads["backward"]).to_numpy() | overruled
    wanted = spec.guess_oneways
    if wanted is None:
        wanted = not (source.is_osm or source.as_first_read) and bool(two_way.all())
    if not wanted:
        return replace(pieces, roads=roads.assign(direction_guessed=False, direction_unknown=False))
    ordinary = [name for name, kind in scenario.classes.items() if kind.limited_access is False]
    flat = pieces.plane.flatten(roads.geometry)
    guess = guess_from(
        roads,
        flat,
        two_way,
        roads["class"].isin(ordinary).to_numpy(),
        scenario.turns.drive_on,
    )
    stays_open = overruled | roads["required"].to_numpy()
    for name, change in scenario.road_changes.items():
        if change.closed is False:
            stays_open |= changed_by(name, change, roads, source.features)
    guess = guess._replace(
        direction=guess.direction * ~overruled, crossover=guess.crossover & ~stays_open
    )
    if guess.direction.any() or guess.bridge.any() or guess.crossover.any():
        needed = roads["required"].to_numpy().copy()
        places = [(site.lon, site.lat) for site in (scenario.depots | scenario.stores).values()]
        points = shapely.points(pieces.plane.to_metres(np.array(places, float).reshape(-1, 2)))
        streets = np.flatnonzero(~guess.freeway)
        needed[streets[shapely.STRtree(flat[streets]).query_nearest(points)[1]]] = True
        for driven in sorted({tuple(sorted(t.drives)) for t in rules_of(scenario).trucks.values()}):
            guess = without_cuts(source, pieces, guess, needed, scenario.turns, driven)
    pieces, guessed = applied(pieces, guess), guess.direction != 0
    roads = pieces.roads.assign(
        direction_guessed=guessed,
        direction_unknown=guess.freeway & two_way & ~(guessed | overruled),
        limited_access=roads["limited_access"] | guess.freeway,
    )
    if spec.lanes and not spec.lanes_per_direction:
        # The count was shared between two directions, and now belongs to one.
        count = source.features.numbers(spec.lanes)[roads["feature"]]
        whole = guessed & np.isin(count, range(1, MAX_LANES + 1))
        for side in ("forward", "backward"):
            lanes = np.where(whole & roads[side], count, roads[f"lanes_{side}"])
            roads[f"lanes_{side}"] = lanes.astype(int)
    return replace(pieces, roads=roads)


def guess_notes(scenario: Scenario, pieces: Pieces, in_doubt: bool = False) -> tuple[str, ...]:
    """What a plan's reader must know of the guess; nothing if it gave no road a direction.

    `in_doubt` says that the file may hold one-ways that were not read.
    """
    roads, units = pieces.roads, units_of(scenario)
    if not roads["direction_guessed"].any():
        return ()
    distance = roads["metres"][roads["direction_guessed"]].sum() / units.metres
    stated = (roads["forward"] != roads["backward"]) & ~roads["direction_guessed"]
    guessed = (
        f"directions of {distance:,.1f} {units.distance} of divided roads and ramps are guessed "
        "from their shapes and names"
    )
    if in_doubt or (stated & ~roads["redirected"]).any():
        return (f"The {guessed}.",)
    return (f"The road file gives no one-ways. The {guessed}; other roads are taken as two-way.",)
