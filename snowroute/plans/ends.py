"""Where a plan's routes end, which need not be where they began."""

import numpy as np

from snowroute.plans.plan import Plan


def end_depots(plan: Plan) -> dict[int, str]:
    """By route: the depot at which it ends, or an empty text if that is out on a road."""
    last = plan.legs[plan.legs["piece"] >= 0].drop_duplicates("route", keep="last")
    ends = plan.roads[["u", "v"]].to_numpy()[last["piece"].to_numpy()]
    node_of = dict(zip(last["route"], np.where(last["forward"], *ends.T[::-1]), strict=True))
    depots = plan.depots[plan.depots["kind"] == "depot"]
    found = {}
    for route, own in zip(plan.routes["route"], plan.routes["depot"], strict=True):
        here = depots["name"][depots["node"] == node_of.get(route)].tolist()
        found[route] = own if own in here else next(iter(here), "")
    return found
