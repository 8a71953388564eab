"""A plan's exported tables of legs and roads, read back after Excel or QGIS."""

import logging
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from snowroute.common.phrases import counted, listed
from snowroute.errors import InputError, did_you_mean
from snowroute.existing_routes.routes import Claims, GivenPass, GivenRoute, arcs_by_direction
from snowroute.existing_routes.ways import RoadWay, likeliest, ways_by_road
from snowroute.files.gis import Features
from snowroute.files.gis.features import as_code
from snowroute.files.gis.layers import read_columns
from snowroute.files.tables import Table, column_key, is_table, read_table
from snowroute.files.tables.grids import read_grids
from snowroute.network.model import Network
from snowroute.reports.workbook import HEADINGS
from snowroute.scenario import Scenario, rules_of, units_of
from snowroute.tasks.itinerary import Step

log = logging.getLogger(__name__)

# The columns by which each exported table is known.
_MARKS = {
    "legs": ("route", "seq", "action", "road_id", "distance"),
    "roads": ("route", "road_id", "route_names"),
}
_COLUMN_HEADED = {heading: column for column, heading in HEADINGS.items()}
_ACTIONS = ("service", "deadhead", "reload", "wait")
_NUMBERS = ("seq", "distance", "piece", "lane", "window", "start_min", "end_min")
_TEXTS = ("route_name", "depot", "truck", "site")


def rows_of_table(table: Table) -> Features:
    """A table's cells as text, indexed by the numbers of their rows."""
    cells = [[row.get(key) for key in table.headings] for row in table.rows]
    frame = pd.DataFrame(cells, [row.line for row in table.rows], list(table.headings.values()))
    if table.decimal_mark == ",":
        frame = frame.replace(r"^(-?\d+),(\d+)$", r"\1.\2", regex=True)
    return Features(table.name, frame, np.full(len(frame), None), crs="")


def exported_tables(
    path: Path, key: str, layer: str | None = None, most_rows: float = math.inf
) -> dict[str, Features]:
    """The exported tables that a file holds, by their kinds: `legs`, `roads`, both or neither.

    `key` is what an error calls the setting that names the file.
    """
    if not is_table(path):
        # Without their lines, since those of reloads have no length.
        frame = read_columns(path, key, layer, usual="legs")
        if len(frame) > most_rows:
            raise InputError(f"{path} is over the limit of {most_rows:,} rows. Export it again.")
        found = [Features(str(path), frame, np.full(len(frame), None), crs="")]
    else:
        grids = [grid for grid in read_grids(path, layer) if any(map(_heads_an_export, grid.top))]
        sheets = sorted({grid.sheet for grid in grids})
        # A copy of a sheet, kept beside it, is not read in its place.
        sheets = [name for name in sheets if name.casefold() in _MARKS] or sheets[:1]
        found = [
            rows_of_table(read_table(path, sheet=sheet or None, most_rows=most_rows))
            for sheet in sheets
        ]
        for rows in found:
            rows.table.columns = [_COLUMN_HEADED.get(name, name) for name in rows.table.columns]
    return {kind: rows for rows in found if (kind := _kind(rows))}


def _heads_an_export(cells: list[str]) -> bool:
    keys = {column_key(_COLUMN_HEADED.get(cell, cell)) for cell in cells}
    keys |= {"route_names"} if "route_name" in keys and "status" in keys else set()  # cut short
    return any(keys.issuperset(marks) for marks in _MARKS.values())


def _kind(rows: Features) -> str:
    """The first kind of table whose marks the rows have, or "" for none."""
    return next((kind for kind, marks in _MARKS.items() if all(map(rows.find, marks))), "")


class LegsReader:
    """Reads routes from a table of legs. Rows that were not touched come back exactly."""

    def __init__(self, scenario: Scenario, network: Network, claims: Claims) -> None:
        self._network, self._claims, self._rules = network, claims, rules_of(scenario)
        roads = network.roads
        self._ids = roads["road_id"].map(as_code).tolist()
        self._pieces = roads.groupby(np.array(self._ids)).indices
        self._lengths = roads["metres"].to_numpy() / units_of(scenario).metres
        self._arc_of, self._whole = arcs_by_direction(network), ways_by_road(network)
        self._places = network.nodes @ [1, 1j]

    def routes(
        self, rows: Features, column: str = "route", names: Mapping[str, str] | None = None
    ) -> list[GivenRoute]:
        """The routes that `column` gives the rows to.

        `names` gives the name of each number in that column; by default `route_name` does.
        """
        legs = self._legs(rows, column)
        names = _names(legs) if names is None else names
        legs["name"] = [names.get(as_code(cell), cell) for cell in legs["route"]]
        own = [part for _, part in legs.groupby(legs["name"].map(as_code), sort=False)]
        parts = [(part[~moved], part[moved]) for part in own for moved in [_moved_in(part)]]
        routes = [
            self._route(stayed, part["name"].iloc[0])
            for (stayed, _), part in zip(parts, own, strict=True)
        ]
        return [self._with_loose(r, moved) for r, (_, moved) in zip(routes, parts, strict=True)]

    def _legs(self, rows: Features, column: str) -> pd.DataFrame:
        """The rows that are on a route, each with the `ways` in which it may be meant."""
        legs = pd.DataFrame(
            {name: rows.numbers(rows.find(name)) for name in _NUMBERS}
            | {name: rows.text(rows.find(name)) for name in (*_TEXTS, "road_id")}
            | {name: rows.codes(rows.find(name)) for name in ("action", "forward")}
            | {"route": rows.text(column, "today.steps.route")},
            rows.table.index,
        )
        legs["lane"] -= bool(rows.find("time"))  # an export counts lanes from 1, and a plan from 0
        if rows.find("time"):
            legs["window"] -= 1
        legs = legs[legs["route"] != ""]
        legs["action"] = legs["action"].replace("", "service")
        # A spreadsheet may save only the two decimals that it shows.
        exact = (legs["distance"].dropna() != legs["distance"].dropna().round(2)).any()
        ways = []
        for leg in legs.itertuples():
            place = (
                f"{rows.source}, {'row' if is_table(Path(rows.source)) else 'feature'} {leg.Index}"
            )
            if leg.action not in _ACTIONS:
                hint = did_you_mean(leg.action, _ACTIONS)
                raise InputError(f"{place}: '{leg.action}' is not an action of a leg.{hint}")
            moves = leg.action in ("service", "deadhead")
            ways.append(self._ways(leg, 6e-5 if exact else 6e-3) if moves else [])
            if leg.action == "service" and not ways[-1]:
                raise InputError(
                    f"{place}: no road has the id '{leg.road_id}'. Mend the cell or delete the "
                    "row, and check that the table was exported from a plan of these roads."
                )
        return legs.assign(ways=pd.Series(ways, legs.index, object))

    def _ways(self, leg: Any, slack: float) -> list[RoadWay]:
        """The row's own piece; else its road's pieces of that length; else all of its road."""
        road = as_code(leg.road_id)
        pieces = np.asarray(self._pieces.get(road, []), dtype=int)
        pieces = pieces[np.abs(self._lengths[pieces] - leg.distance) <= slack].tolist()
        arcs = self._arc_of[pieces].ravel()
        if leg.piece in pieces:
            arcs = self._arc_of[int(leg.piece)]
            if leg.forward in ("0", "1") and arcs[int(leg.forward)] >= 0:
                arcs = arcs[[int(leg.forward)]]
        tail, head = self._network.arcs.tail, self._network.arcs.head
        ways = [
            RoadWay([arc], self._places[tail[arc]], self._places[head[arc]])
            for arc in arcs[arcs >= 0].tolist()
        ]
        return ways or self._whole.get(road, [])

    def _route(self, legs: pd.DataFrame, name: str) -> GivenRoute:
        legs = legs.sort_values("seq", kind="stable")
        depots = self._network.depots
        yards = [RoadWay([], *self._places[[site.node] * 2]) for site in depots.values()]
        _, *driven, _ = likeliest([yards, *filter(None, legs["ways"]), yards])
        arcs, steps, stops, site = iter(driven), list[Step](), list[GivenPass](), ""
        for leg in legs.itertuples():
            if leg.action == "reload":
                steps.append(Step("reload", site=(site := leg.site)))
            for arc in next(arcs) if leg.ways else ():
                row = self._claim(leg, arc) if leg.action == "service" else None
                steps.append(Step("deadhead" if row is None else "service", arc))
                if row is not None:
                    stops.append(GivenPass(row, arc, site if stops else ""))
                    site = ""
        start = self._network.arcs.tail[driven[0][:1]] if driven else ()
        home = next((depot for depot, site in depots.items() if site.node in start), "")
        depot, truck = (_agreed(legs[column], name) for column in ("depot", "truck"))
        if not depot and not (legs["seq"] == 1).any():
            home = ""
        return GivenRoute(name, tuple(stops), True, depot or home, truck, tuple(steps))

    def _with_loose(self, route: GivenRoute, legs: pd.DataFrame) -> GivenRoute:
        """The route with the passes of rows that came from other routes, at its end for now."""
        legs = legs[legs["action"] == "service"].sort_values(["route_name", "seq"], kind="stable")
        stops = []
        for leg, arcs in zip(legs.itertuples(), _likeliest_of(legs), strict=True):
            for way in (arcs, *(way.arcs for way in leg.ways)):
                claimed = [(self._claim(leg, arc), arc) for arc in way]
                if made := [GivenPass(row, arc) for row, arc in claimed if row is not None]:
                    stops += made
                    break
        loose = frozenset(stop.row for stop in stops)
        return GivenRoute(
            route.name, (*route.stops, *stops), True, route.depot, route.truck, route.steps, loose
        )

    def _claim(self, leg: Any, arc: int) -> int | None:
        window = leg.window
        if np.isnan(window):  # the first release exported none, but the leg's time tells
            kind = self._network.roads["class"].iat[self._network.arcs.piece[arc]]
            openings = [opens for opens, _ in self._rules.classes[kind].windows]
            window = sum(opens <= leg.end_min * 60 for opens in openings) - 1
        return self._claims.take(arc, window, leg.lane)


def _likeliest_of(legs: pd.DataFrame) -> list[list[int]]:
    return likeliest(legs["ways"].tolist()) if len(legs) else []


def _names(legs: pd.DataFrame) -> dict[str, str]:
    """By code of the route column: the name that it stood for when the table was exported."""
    named = legs[legs["route_name"] != ""]
    if named.empty:
        return {}
    # Moved rows keep their old name, so codes and names are paired to agree on the most rows.
    counts = pd.crosstab(named["route"].map(as_code).to_numpy(), named["route_name"].to_numpy())
    same = counts.index.to_numpy()[:, None] == counts.columns.map(as_code).to_numpy()
    agreement = (counts.to_numpy() + same * len(named)) * (counts.to_numpy() > 0)
    pairs = zip(*linear_sum_assignment(agreement, maximize=True), strict=True)
    return {counts.index[i]: counts.columns[j] for i, j in pairs if agreement[i, j]}


def _moved_in(legs: pd.DataFrame) -> pd.Series:
    """Which of a route's rows came from another, and have a `seq` that means nothing here."""
    seq = legs["seq"]
    if sorted(seq) == list(range(1, len(legs) + 1)):  # as exported, or numbered afresh
        return seq.isna()
    foreign = ~legs["route_name"].map(as_code).isin(["", as_code(legs["name"].iloc[0])])
    if legs["route_name"].any():
        return seq.isna() | (foreign & (seq % 1 == 0) & ~foreign.all())
    return seq.isna() | legs.index.isin(list(_off_the_clock(legs)))


def _off_the_clock(legs: pd.DataFrame) -> Iterator[int]:
    """Of the rows that share a `seq`, those that do not start when the route's last one ends."""
    clock = legs["start_min"].min()
    for _, same in legs.groupby("seq"):
        own = same[(same["start_min"] == clock) | (len(same) == 1)].iloc[:1]
        yield from same.index.difference(own.index)
        clock = own["end_min"].max()


def _agreed(cells: pd.Series, route: str) -> str:
    """What most of a route's rows say in one column."""
    counts = Counter(cell for cell in cells if cell)
    if len(counts) > 1:
        log.warning(
            "The rows of route %s name %s (%s), so it gets that of most: %s.",
            route,
            counted(len(counts), str(cells.name)),
            listed(counts),
            counts.most_common(1)[0][0],
        )
    return counts.most_common(1)[0][0] if counts else ""


def routes_from_roads(
    rows: Features, column: str, network: Network, passes: pd.DataFrame
) -> list[GivenRoute]:
    """The routes of an exported table of roads, which holds no order."""
    roads = pd.DataFrame(
        {
            "route": rows.text(column, "today.steps.route"),
            "route_name": [names.split("; ")[0] for names in rows.text("route_names")],
            "depot": rows.text(rows.find("depot")),
        },
        rows.codes("road_id"),
    )
    roads, routes = roads[(roads["route"] != "") & ~roads.index.duplicated()], []
    names, ids = _names(roads), network.roads["road_id"].map(as_code).to_numpy()[passes["piece"]]
    roads["name"] = [names.get(as_code(cell), cell) for cell in roads["route"]]
    for _, own in roads.groupby(roads["name"].map(as_code), sort=False):
        name, made = own["name"].iloc[0], passes[np.isin(ids, own.index)]
        stayed = own[own["route_name"] == name]
        depot = _agreed((stayed if len(stayed) else own)["depot"], name)
        routes.append(
            GivenRoute(name, tuple(map(GivenPass, made.index, made["arc"])), False, depot)
        )
    return routes
