"""Making a plan's routes those of its exported legs or roads, after those have been edited."""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from snowroute.common.phrases import counted, listed
from snowroute.errors import InputError
from snowroute.existing_routes.edits.actions import Change, one_of
from snowroute.existing_routes.edits.edit import Edit
from snowroute.existing_routes.edits.session import EditSession
from snowroute.existing_routes.edits.table import at
from snowroute.existing_routes.exports import LegsReader
from snowroute.existing_routes.routes import Claims, GivenRoute, rows_of
from snowroute.files.gis import Features
from snowroute.files.gis.features import as_code
from snowroute.reports.exports import tables
from snowroute.reports.handout import select


def apply_exports(session: EditSession, exported: dict[str, Features]) -> list[str]:
    """Make the changes that the tables of `exported_tables` hold, and return notes on them."""
    if "replan" in session.plan.summary:
        raise InputError(
            "The exports of a plan that was made in mid-storm lack what has been driven, and "
            "cannot be read back. Give a table of edits, with action, road and route."
        )
    change, routes = session.change(), session.plan.routes
    names = dict(zip(routes["route"].astype(str), routes["name"], strict=True))
    if "legs" in exported:
        _apply_legs(session, change, exported["legs"], names)
    if "roads" in exported:
        _apply_roads(session, change, exported["roads"], names)
    if change.routing.routes == session.routing.routes:
        change.notes.append("The table changes no route. The column `route` says who serves what.")
    session.commit(Edit(action="order"), change)
    return change.notes


def _apply_legs(
    session: EditSession, change: Change, rows: Features, names: dict[str, str]
) -> None:
    joiner, before = session.joiner, session.routing
    reader = LegsReader(session.plan.scenario, session.network, Claims(joiner.passes))
    routes = reader.routes(rows, names=names)
    taken, found = rows_of(routes), {before.find(route.name) for route in routes}
    # A route whose rows have all gone to others was in the table, and an export of one depot
    # leaves the other routes out.
    absent = [each.given for name, each in before.routes.items() if name not in found]
    rest = [route.only(rows_of([route]) - taken) for route in absent]
    with at(rows.source):
        for route in [*routes, *(each for each in rest if each not in absent)]:
            change.set_route(_crewed(session, change, route))
    if whole := [route.name for route in rest if route in absent]:
        change.notes.append(f"The table lacks route {listed(whole)}, so nothing changes there.")
    if left := before.owners.keys() - change.routing.owners.keys():
        change.leave_unserved(left)
        change.notes.append(f"The table lacks {counted(len(left), 'leg')} of service.")


def _crewed(session: EditSession, change: Change, route: GivenRoute) -> GivenRoute:
    """The route with the name, depot and truck that it has, where the table gives none."""
    rules, name = session.joiner.singles.rules, change.routing.find(route.name)
    if name:
        own = change.routing.routes[name].given
        depot, truck = route.depot or own.depot, route.truck or own.truck
    else:
        wish = Edit(action="new", depot=route.depot, truck=route.truck)
        depot, truck = change.best_crew(wish, route.stops)
        change.notes.append(f"Route {route.name} is new, and runs from the depot {depot}.")
    depot, truck = one_of(depot, rules.depots, "depot"), one_of(truck, rules.trucks, "truck type")
    return replace(route, name=name or route.name, depot=depot, truck=truck)


def _apply_roads(
    session: EditSession, change: Change, rows: Features, names: dict[str, str]
) -> None:
    """Each road whose `route` differs from the export's goes to that route, with all its passes."""
    saved = tables.roads(select(session.plan))
    saved.index = saved["road_id"].map(as_code)
    was = saved["route"].astype(str).map(names).fillna("").to_dict()
    roads = pd.DataFrame(
        {name: rows.text(rows.find(name)) for name in ("road_id", "route", "depot")},
        rows.table.index,
    )
    moves: dict[str, dict[int, list[int]]] = defaultdict(dict)  # by route and row: the pieces
    depots: dict[str, set[str]] = defaultdict(set)  # by route, of the rows that stay on it
    for road in roads[roads["road_id"] != ""].itertuples():
        name = names.get(as_code(road.route)) or change.routing.find(road.route) or road.route
        if name != was.get(as_code(road.road_id)):
            with at(f"{rows.source}, row {road.Index}"):
                moves[name][road.Index] = session.finder.of_road(road.road_id)
        elif name and road.depot:
            depots[name].add(road.depot)
    for name, wanted in depots.items():
        if len(wanted) > 1:
            change.notes.append(f"The roads of route {name} name several depots; it keeps its own.")
        elif wanted != {session.saved_figures[name].depot}:
            with at(rows.source):
                change.make(Edit(action="depot", route=name, depot=wanted.pop()))
    for name, by_row in moves.items():
        edit = Edit(action="drop")
        if name:
            edit = Edit(action="move" if change.routing.find(name) else "new", route=name)
        with at(f"{rows.source}, row {listed(by_row)}"):
            pieces = tuple(piece for own in by_row.values() for piece in own)
            change.make(edit.model_copy(update={"pieces": pieces}))
