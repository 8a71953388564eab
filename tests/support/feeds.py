"""A made-up GTFS feed that is small enough to check by hand.

On weekdays `out` goes from platform P1 to NA, `back` returns to platform P2 of the same station,
and `night` leaves P1 after midnight. The tram `loop` leaves the far stop F at 07:00, 07:20 and
07:40, and takes 30 minutes. 2025-05-22 is a Thursday.
"""

import csv
import zipfile

FEED = {
    "agency.txt": "agency_id,agency_name\nA,Town Transit\n",
    "stops.txt": """stop_id,stop_name,stop_lat,stop_lon,parent_station
S,Central,46.0,7.0,
P1,Central 1,46.0,7.0,S
P2,Central 2,46.0005,7.0,S
NA,Nordallée,46.05,7.0,
007,Midway,46.02,7.0,
F,Far,46.1,7.0,
""",
    "routes.txt": "route_id,route_short_name,route_type\nr1,1,3\nr2,T,900\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    """start_date,end_date
week,1,1,1,1,1,0,0,20250519,20991231
end,0,0,0,0,0,1,1,20250519,20991231
""",
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20250519,2\nend,20250519,1\n",
    "trips.txt": """route_id,service_id,trip_id,block_id
r1,week,out,b1
r1,week,back,b2
r1,week,night,b1
r2,week,loop,
r1,week,empty,
r1,end,sunday,20250522-1
""",
    "stop_times.txt": """trip_id,arrival_time,departure_time,stop_id,stop_sequence
out,6:30:00,6:30:00,NA,10
out,5:59:00,6:00:00,P1,1
back,06:28:00,06:28:00,NA,1
out,,,007,2
back,07:00:00,07:00:00,P2,2
night,24:30:00,24:30:00,P1,1
night,25:10:00,25:10:00,NA,2
loop,00:00:00,00:00:00,F,1
loop,00:30:00,00:30:00,F,2
sunday,09:00:00,09:00:00,P1,1
sunday,09:30:00,09:30:00,NA,2
""",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nloop,07:00:00,08:00:00,1200\n",
}
_AGENCIES = "x,Town Bus,https://example.org,UTC\ny,Other Coach,https://example.org,UTC"
_STOPS = "A,Alder,45.00,-93.00\nB,Birch,45.05,-93.00\nC,Cedar,45.05,-93.05"


def write_feed(path, changes=None, *, form=lambda text: text.encode(), inside=""):
    """`changes` maps a file to its new text, to an (old, new) pair, or to None for no file."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, given in (FEED | (changes or {})).items():
            text = FEED[name].replace(*given) if isinstance(given, tuple) else given
            if text is not None:
                archive.writestr(inside + name, form(text))
    return path


def rows_of(path, member=None):
    """The rows of a CSV file, or of one in a zip."""
    source = zipfile.Path(path, member) if member else path
    return list(csv.DictReader(source.read_text(encoding="utf-8-sig").splitlines()))


def small_feed(folder, trips, **files):
    """A valid feed for the weekdays of January 2027, from 'A 8:00 B 8:30 r1 b1, ...'.

    The trips are t1, t2 and so on, each with its route and perhaps a block. A time such as
    8:30-8:36 is an arrival and a departure. B is 5,560 m north of A, and C 3,928 m west of B.
    `files` gives the rows of other files, or other rows for these.
    """
    listed, calls = [], []
    for number, trip in enumerate(trips.split(","), 1):
        origin, depart, destination, arrive, route, *block = trip.split()
        listed.append(f"{route},wk,t{number},{''.join(block)}")
        for order, (stop, times) in enumerate([(origin, depart), (destination, arrive)]):
            first, last = (f"{times.split('-')[k]}:00".zfill(8) for k in (0, -1))
            calls.append(f"t{number},{first},{last},{stop},{order}")
    days = FEED["calendar.txt"].splitlines()[0]
    tables = {
        "agency": ("agency_id,agency_name,agency_url,agency_timezone", _AGENCIES),
        "routes": ("route_id,agency_id,route_short_name,route_type", "r1,x,1,3\nr2,x,2,3"),
        "stops": ("stop_id,stop_name,stop_lat,stop_lon", _STOPS),
        "calendar": (days, "wk,1,1,1,1,1,0,0,20270104,20270131"),
        "trips": ("route_id,service_id,trip_id,block_id", "\n".join(listed)),
        "stop_times": (
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence",
            "\n".join(calls),
        ),
        "frequencies": ("trip_id,start_time,end_time,headway_secs", ""),
        "transfers": ("from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type", ""),
    }
    folder.mkdir(exist_ok=True)
    for name, (header, rows) in tables.items():
        (folder / f"{name}.txt").write_text(
            f"{header}\n{files.get(name, rows)}\n", encoding="utf-8"
        )
    return folder
