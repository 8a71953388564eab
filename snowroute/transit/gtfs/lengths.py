"""How far a feed's trips drive, for a limit on distance."""

from dataclasses import replace

import numpy as np
import pandas as pd

from snowroute.common.phrases import counted, listed
from snowroute.errors import InputError
from snowroute.files.tables import parse_number
from snowroute.transit.gtfs.feed import Feed, Frame
from snowroute.transit.gtfs.stops import feed_position, stop_order
from snowroute.transit.terminals import metres_between
from snowroute.transit.timetable import Timetable


def measure_trips(timetable: Timetable) -> None:
    """Give each trip the length of its shape or, without one, of the lines from stop to stop."""
    feed, wanted = Feed(timetable.source), {run.listed for run in timetable.runs.values()}
    trips = feed.table("trips.txt", ["trip_id"], ["shape_id"])
    shapes = _shape_metres(feed)
    metres = {
        t: shapes.get(shape, 0) for t, shape in zip(trips.trip_id, trips.shape_id, strict=True)
    }
    if shapeless := {trip for trip in wanted if not metres[trip]}:
        metres |= _stop_to_stop(feed, shapeless)
        timetable.notes.append(
            f"The feed has no shape for {counted(len(shapeless), 'trip')}. They are measured in "
            "straight lines from stop to stop, which is too short: leave a margin in --max-km."
        )
    if unknown := sorted(trip for trip in wanted if not metres[trip]):
        raise InputError(
            f"--max-km needs each trip's length, but {feed.path} has no shape, and no two stops "
            f"with places, for {listed(unknown)}. Add them, or leave the limit out."
        )
    timetable.trips = [
        replace(trip, metres=metres[timetable.runs[trip.id].listed]) for trip in timetable.trips
    ]


def _shape_metres(feed: Feed) -> dict[str, float]:
    name, columns = "shapes.txt", ["shape_pt_sequence", "shape_pt_lon", "shape_pt_lat"]
    points = feed.table(name, ["shape_id", *columns])
    order, lon, lat = (
        feed.parsed(name, points[column], lambda text: parse_number(text, ",")).astype(float)
        for column in columns
    )
    frame = pd.DataFrame({"line": points.shape_id, "order": order, "lon": lon, "lat": lat})
    return _line_metres(frame.sort_values("order", kind="stable"))


def _stop_to_stop(feed: Feed, trips: set[str]) -> dict[str, float]:
    stops = feed.table("stops.txt", ["stop_id"], ["stop_lon", "stop_lat"]).itertuples()
    places = {s.stop_id: place for s in stops if (place := feed_position(s.stop_lon, s.stop_lat))}
    calls = feed.table("stop_times.txt", ["trip_id", "stop_sequence"], ["stop_id"])
    calls = stop_order(feed, calls[calls.trip_id.isin(trips) & calls.stop_id.isin(places)])
    lon, lat = np.reshape([places[stop] for stop in calls.stop_id], (-1, 2)).T
    return _line_metres(pd.DataFrame({"line": calls.trip_id, "lon": lon, "lat": lat}))


def _line_metres(points: Frame) -> dict[str, float]:
    """By line, from a table of each point's line, lon and lat, in driving order."""
    before = points.groupby("line")[["lon", "lat"]].shift()
    steps = metres_between(before.to_numpy(float), points[["lon", "lat"]].to_numpy(float))
    return pd.Series(steps).groupby(points.line.to_numpy()).sum().to_dict()
