"""The routes that the rows of a user's table name."""

from snowroute.chains import Trip
from snowroute.errors import InputError, did_you_mean
from snowroute.files.tables import Row, Table, column_key
from snowroute.transit.timetable import RouteNames, Timetable


class RouteColumn:
    """The column `route` of a `table`, read against the routes of a `timetable`'s trips.

    As for `--route`, a cell is a short name, or else an id, or else a long name. Under the heading
    `route_id` the cells are ids, for route 12 is often not the one with the id 12.
    """

    def __init__(self, table: Table, timetable: Timetable) -> None:
        self._runs = timetable.runs
        self._routes = sorted({self.route_of(trip) for trip in timetable.trips})
        self._indexes: list[dict[str, list[RouteNames]]] = [{} for _ in RouteNames._fields]
        for route in self._routes:
            for index, name in zip(self._indexes, route, strict=True):
                index.setdefault(name.casefold(), []).append(route)
        if column_key(table.headings.get("route", "")) == "route_id":
            every, self._indexes = self._indexes, [self._indexes[RouteNames._fields.index("id")]]
            if not any(map(self.named, table.rows)):
                self._indexes = every

    def route_of(self, trip: Trip) -> RouteNames:
        """The trip's route. In a table of trips it has only the one name."""
        return self._runs[trip.id].route if self._runs else RouteNames(trip.line, "", "")

    def named(self, row: Row) -> list[RouteNames]:
        """The routes that the row names, of which several may share a name."""
        text = row.get("route").casefold()
        spellings = filter(None, (text, text.removesuffix(".0")))  # as data frames write numbers
        return next((own[name] for name in spellings for own in self._indexes if name in own), [])

    def unknown(self, row: Row) -> InputError:
        """The error for a row that names no route of any trip."""
        text = row.get("route")
        hint = did_you_mean(text, (name for route in self._routes for name in route if name))
        return row.error("route", f"no trip is of route '{text}'.{hint}")
