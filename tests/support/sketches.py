"""Scenarios whose best plan can be worked out by hand.

        N --- Q
        |     |
  W --- O --- E --- F
        |
        S

Each road is 1 km long. It takes 2 minutes to serve and 1 to drive, and the depot is at O.
Unless a test sets `turns`, a truck may turn round anywhere.
"""

from support.networks import CLASSES, FREE_TURNS, write_scenario

PLACES = {
    "O": (0, 0),
    "E": (1000, 0),
    "F": (2000, 0),
    "W": (-1000, 0),
    "N": (0, 1000),
    "Q": (1000, 1000),
    "S": (0, -1000),
}


def sketch(folder, roads, *, columns=None, plow=None, first=None, **keys):
    """In `roads`, "O=E" must be served, "O-E" is only driven, and "O>E" is a one-way to serve.

    `columns` adds to some roads' columns and `plow` to their class. `first` adds to a second class
    that comes before it, of the roads written "O!E".
    """
    kinds = {"=": "plow", ">": "plow", "-": "other", "!": "first"}
    road_list = [
        (a, b, {"kind": kinds[mark], "oneway": mark == ">", **(columns or {}).get(a + b, {})})
        for a, mark, b in roads.split()
    ]
    classes = CLASSES | {"plow": CLASSES["plow"] | (plow or {})}
    if "!" in roads:
        classes = {
            "first": CLASSES["plow"] | {"match": {"kind": "first"}} | (first or {})
        } | classes
    return write_scenario(
        folder, PLACES, road_list, **{"classes": classes, "turns": FREE_TURNS} | keys
    )


def drives(plan):
    """Each route by name, as in "O=E-O*": serve to E, drive to O, reload."""
    texts = {}
    for route in plan.routes.itertuples():
        text = ""
        for leg in plan.legs[plan.legs["route"] == route.route].itertuples():
            if leg.action in ("service", "deadhead"):
                start, end = leg.road_id.split("-")[:: 1 if leg.forward else -1]
                text = (text or start) + ("=" if leg.action == "service" else "-") + end
            else:
                text += "*" if leg.action == "reload" else "."
        texts[route.name] = text
    return texts
