"""Inputs of a given size. Each function writes one into a folder, and returns its command."""

import zipfile
from collections.abc import Iterable
from itertools import chain, repeat
from pathlib import Path

import geopandas as gpd
import numpy as np
import osmium
import shapely

from benchmarks.measuring import ROOT
from benchmarks.routing.generated import write_county
from benchmarks.transit_timetables import generate
from snowroute.files.tables import format_clock, write_csv

Command = list[object]

_TOWN = ROOT / "scenarios" / "town.toml"
_FEED = {
    "trips.txt": "trip_id,route_id,service_id\nt,r,s\n",
    "stops.txt": "stop_id\na\nb\n",
    "calendar_dates.txt": "service_id,date,exception_type\ns,20250101,1\n",
}
_STOP_TIMES = b"trip_id,stop_sequence,stop_id,arrival_time\nt,1,a,6:00:00\nt,2,b,6:30:00\n"


def passes(folder: Path, count: int) -> Command:
    # The far corners of so large a grid need a longer limit.
    return ["plan", write_county(folder, count), "--set=max_route_minutes=480"]


def depots(folder: Path, count: int) -> Command:
    spots = np.random.default_rng(0).uniform((-76.1, 42.9), (-75.9, 43.1), (count, 2))
    yards = folder / "yards.csv"
    write_csv(yards, ["name", "lon", "lat"], ([n, *at] for n, at in enumerate(spots.tolist())))
    changes = [f"--set=depots_from.file={yards.as_posix()}", "--set=remove=depots.centre"]
    return ["plan", write_county(folder, 45_000), *changes]


def lines(folder: Path, count: int, vertices: int = 2) -> Command:
    """Blocks of a square grid, each drawn with so many vertices."""
    side = int(np.sqrt(count / 2)) + 1
    starts = np.indices((side, side)).reshape(2, -1).T.repeat(2, axis=0)[:count, None]
    along = np.linspace(0, 1, vertices)[:, None] * np.eye(2)[np.arange(count) % 2, None]
    shapes = shapely.linestrings((-76, 43) + 0.002 * (starts + along))
    gpd.GeoDataFrame(geometry=shapes, crs=4326).to_file(folder / "roads.fgb", spatial_index=False)
    return ["inspect", folder / "roads.fgb"]


def vertices(folder: Path, count: int) -> Command:
    return lines(folder, -(-count // 100), 100)


def ways(folder: Path, count: int) -> Command:
    with osmium.SimpleWriter(str(folder / "roads.pbf")) as writer:
        for number in range(1, count + 1):
            way = osmium.osm.mutable.Way(id=number, nodes=[1, 2], tags={"highway": "residential"})
            writer.add_way(way)
    return ["inspect", folder / "roads.pbf"]


def archive(folder: Path, size: int) -> Command:
    return ["inspect", _zipped(folder, "roads.shp", repeat(bytes(10**6), size // 10**6 + 1))]


def feed_bytes(folder: Path, size: int) -> Command:
    row = b"t,1,a,6:00:00," + b"x" * 985 + b"\n"
    rows = repeat(row * 1000, size // 10**6 + 1)
    return ["fleet", _zipped(folder, "stop_times.txt", chain([_STOP_TIMES], rows), _FEED)]


def feed_rows(folder: Path, count: int) -> Command:
    rows = repeat(b"t,2,b,6:30:00\n" * 1000, count // 1000)
    return ["fleet", _zipped(folder, "stop_times.txt", chain([_STOP_TIMES], rows), _FEED)]


def frequencies(folder: Path, count: int) -> Command:
    """A feed of a few hundred bytes that stands for so many trips."""
    periods = "t,00:00:00,24:00:00,1\n" * (count // 86_400 + 1)
    files = _FEED | {"frequencies.txt": f"trip_id,start_time,end_time,headway_secs\n{periods}"}
    return ["fleet", _zipped(folder, "stop_times.txt", [_STOP_TIMES], files)]


def trips(folder: Path, count: int) -> Command:
    rows = (
        [
            trip.id,
            trip.origin,
            format_clock(trip.depart),
            trip.destination,
            format_clock(trip.arrive),
        ]
        for trip in generate(count, 500, seed=0)[0]
    )
    write_csv(folder / "trips.csv", ["trip_id", "from", "depart", "to", "arrive"], rows)
    return ["fleet", folder / "trips.csv"]


def table_rows(folder: Path, count: int) -> Command:
    (folder / "trips.csv").write_bytes(b"from,depart,to,arrive\n" + b"a,6:00,b,7:00\n" * count)
    return ["fleet", folder / "trips.csv"]


def sweep(_: Path, count: int) -> Command:
    return ["compare", _TOWN, f"--sweep=max_route_minutes=1..{count}", "--seeds=1"]


def _zipped(
    folder: Path, name: str, chunks: Iterable[bytes], others: dict[str, str] | None = None
) -> Path:
    with zipfile.ZipFile(folder / "input.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zip_:
        for other, text in (others or {}).items():
            zip_.writestr(other, text)
        with zip_.open(name, "w", force_zip64=True) as member:
            member.writelines(chunks)
    return folder / "input.zip"
