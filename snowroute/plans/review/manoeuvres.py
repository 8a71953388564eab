"""Each leg on a road, with the way in which the truck comes onto it."""

import numpy as np
import pandas as pd
import shapely

from snowroute.common.arrays import Flags, Floats
from snowroute.network.geometry import Plane, deflection, headings_from_ends, metres_between
from snowroute.network.turns import AHEAD_DEGREES
from snowroute.plans.plan import Plan
from snowroute.scenario import rules_of

HAIRPIN_DEGREES = 150  # a turn as sharp as this sends the truck back the way it came
_TURNAROUND_METRES = 25


def manoeuvres(plan: Plan) -> pd.DataFrame:
    """The legs that drive a road, with these columns added. The angles come from the lines.

    - `lon`, `lat`: where it starts; `lanes`: its road's, in its direction; `serves`;
    - `follows`: it is not its route's first; `previous`: the row of the leg before;
    - `left`, `right`: it turns by more than 40 degrees at an intersection, `left` across traffic;
    - `hairpin`: that turn is of 150 degrees or more;
    - `u_turn`: it goes back along the same piece, or from one carriageway into the other;
    - `chosen`: that U-turn is not at a dead end or a depot; `approved`: it is at a turnaround;
    - `main`: it or the leg before is on a main road.

    A travel table has no junctions, and so no rows.
    """
    roads = plan.roads
    on_road = (plan.legs["piece"] >= 0) & ("service_seconds" not in roads)
    legs = pd.DataFrame(plan.legs[on_road].drop(columns="geometry")).reset_index(drop=True)
    piece, forward = legs["piece"].to_numpy(), legs["forward"].to_numpy()
    previous = np.maximum(np.arange(len(legs)) - 1, 0)
    follows = legs["route"].duplicated().to_numpy()
    ends, legal = roads[["u", "v"]].to_numpy(), roads[["forward", "backward"]].to_numpy()
    side = np.where(forward, 0, 1)
    node = ends[piece, side]

    def either(by_piece: Flags) -> Flags:
        return by_piece[piece] | by_piece[piece[previous]]

    starts = [shapely.get_coordinates(shapely.get_point(roads.geometry, end)) for end in (0, -1)]
    place = np.stack(starts, axis=1)[piece, side]
    heading = np.column_stack(headings_from_ends(Plane(starts[0]).flatten(roads.geometry)))
    degrees = deflection(heading[piece, 1 - side][previous], heading[piece, side])
    sharp = np.abs(degrees) >= HAIRPIN_DEGREES
    back = (piece == piece[previous]) & (forward != forward[previous])
    on_ring = either(roads["roundabout"].to_numpy())
    u_turn = follows & (back | (sharp & ~either(legal.all(axis=1)) & ~on_ring))
    turns = follows & ~u_turn & ~on_ring & (np.abs(degrees) > AHEAD_DEGREES)
    turns &= np.bincount(ends.ravel())[node] > 2
    across = (degrees > 0) == (plan.scenario.turns.drive_on == "right")

    exits = np.bincount(ends[legal & ~roads[["closed"]].to_numpy()], minlength=ends.max() + 1)
    lanes = roads[["lanes_forward", "lanes_backward"]].to_numpy()
    main = [name for name, road in rules_of(plan.scenario).classes.items() if road.main]
    return legs.assign(
        lon=place[:, 0],
        lat=place[:, 1],
        lanes=lanes[piece, side],
        serves=legs["action"] == "service",
        follows=follows,
        previous=previous,
        left=turns & across,
        right=turns & ~across,
        hairpin=turns & sharp,
        u_turn=u_turn,
        chosen=u_turn & (exits[node] > 1) & ~np.isin(node, plan.depots["node"]),
        approved=_at_turnarounds(plan, place, u_turn | (turns & sharp)),
        main=either(roads["class"].isin(main).to_numpy() | (lanes > 1).any(axis=1)),
    )


def _at_turnarounds(plan: Plan, places: Floats, turning: Flags) -> Flags:
    """A turnaround that lies off the road, as in a yard, counts at the road's nearest point."""
    approved = np.zeros(len(places), bool)
    stated = np.array([(place.lon, place.lat) for place in plan.scenario.turns.turnarounds])
    if len(stated) and turning.any():
        plane = Plane(stated)
        tree = shapely.STRtree(plane.flatten(plan.roads.geometry[~plan.roads["closed"]]))
        points = shapely.points(plane.to_metres(stated))
        _, off_road = tree.query_nearest(points, return_distance=True, all_matches=False)
        for place, metres in zip(stated, off_road, strict=True):
            away = metres_between(places[turning], place)
            approved[turning] |= away <= metres + _TURNAROUND_METRES
    return approved
