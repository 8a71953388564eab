"""Plans to edit, on the map of `support.sketches`."""

import pandas as pd

from snowroute.existing_routes.edits import Edit, EditSession
from support.planning import planned
from support.sketches import drives, sketch


def given_plan(folder, roads, *, columns=None, **keys):
    """A plan saved in `folder / "plan"`. Keywords such as OE="east" give the roads' routes."""
    beats = {key: keys.pop(key) for key in list(keys) if key.isupper()}
    columns = {
        road: {"beat": beats.get(road, "")} | (columns or {}).get(road, {}) for road in beats
    }
    today = {"column": "beat", **keys.pop("today", {})}
    return planned(sketch(folder, roads, columns=columns, today=today, **keys), out=folder / "plan")


def after(plan, *edits):
    """The `drives` of the checked plan after some edits, each given as a dictionary."""
    session = EditSession(plan)
    for edit in edits:
        session.apply(Edit(**edit))
    return drives(session.to_plan())


def legs_by_name(plan):
    """Each route's legs, with all their columns but the route's number."""
    names = plan.routes.set_index("route")["name"]
    legs = pd.DataFrame(plan.legs.to_wkb())
    return {
        names[number]: own.drop(columns="route").to_dict("records")
        for number, own in legs.groupby("route")
    }
