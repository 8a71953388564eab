"""Whether a saved plan's parts still fit together, as they may not after an edit in a GIS.

This is only what it takes to draw a plan. `snowroute.check` judges whether it can be driven.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from snowroute.plans.plan import COLUMNS, Plan


def misfits(plan: Plan) -> Iterator[str]:
    """Each way in which the layers do not fit together, in words for an error message."""
    notes = plan.summary.get("notes", [])
    if not (isinstance(notes, list) and all(isinstance(note, str) for note in notes)):
        yield "the summary's `notes` are not a list of texts"
    for name in COLUMNS:
        shapes = getattr(plan, name).geometry.to_numpy()
        kind = "Point" if name == "depots" else "LineString"
        on_earth = (np.abs(shapely.bounds(shapes)) <= (180, 90, 180, 90)).all(axis=1)
        if not (
            on_earth & (shapely.get_type_id(shapes) == shapely.GeometryType[kind.upper()])
        ).all():
            yield f"layer '{name}' has a feature that is not a {kind} in degrees"
    for name in ("routes", "legs"):
        for column in ("start_min", "end_min"):
            if not (getattr(plan, name)[column].abs() < 10**9).all():
                yield f"layer '{name}' lacks a time in '{column}'"
    routes, legs, roads = plan.routes, plan.legs, plan.roads
    if list(routes["route"]) != sorted(set(legs["route"])):
        yield "layers 'routes' and 'legs' have different routes"
    if plan.roster is not None:
        if set(plan.roster["route"]) != set(routes["route"]):
            yield "roster.csv and layer 'routes' have different routes"
        times = plan.roster[["depart_min", "return_min"]]
        if not ((times >= 0) & (times < 10**5)).all(axis=None):
            yield "roster.csv has a time that is far outside the storm"
    if not routes["depot"].isin(plan.depots["name"]).all():
        yield "a route's depot is not in layer 'depots'"
    pieces = [*legs["piece"][legs["action"].isin(["service", "deadhead"])], *plan.unserved["piece"]]
    if list(roads["piece"]) != list(range(len(roads))) or not set(pieces) <= set(roads["piece"]):
        yield "layer 'roads' lacks a piece"
    if (roads[["u", "v"]] < 0).any(axis=None):
        yield "layer 'roads' lacks a node in 'u' or 'v'"
