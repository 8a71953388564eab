"""Depots, turnarounds and banned turns from tables."""

import json

import pytest

from snowroute.errors import InputError


@pytest.fixture
def west(load, write):
    def read(text, *overrides):
        write("yards.csv", text)
        return load("depots_from.file=yards.csv", *overrides).depots["West"]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "name,lon,lat\nWest,26.94 E,60.52 N",
        "name,lon,lat\nWest,26.94°,60.52°",
        'name,lon,lat\nWest,"26°56\'24""E","60°31\'12""N"',
        'name,coordinates\nWest,"60.52, 26.94"',
        'name,Location\nWest,"60.52, 26.94"',
        "Station,Lat deg,Lat min,Lat sec,Lon deg,Lon min,Lon sec\nWest,60,31,12,26,56,24",
        "Depot Name,POINT_X,POINT_Y\nWest,26.94,60.52",
        "name,lon,lat,trucks\nWest,26.94,60.52,3\nEast,26.95,60.525,2\nTotal,,,5",
    ],
)
def test_depots_as_people_list_them(west, text):
    depot = west(text)
    assert (depot.lon, depot.lat) == pytest.approx((26.94, 60.52))


def test_a_grid_needs_its_coordinate_system(west):
    text = "Name,X,Y\nWest,500000,6709300"
    with pytest.raises(InputError, match=r"row 2.*not degrees.*`depots_from\.crs`"):
        west(text)
    assert west(text, "depots_from.crs=EPSG:3067").lon == pytest.approx(27)  # its middle meridian
    in_km = west("Name,Easting (km),Northing (km)\nWest,500,6709.3", "depots_from.crs=EPSG:3067")
    assert (in_km.lon, in_km.lat) == pytest.approx((27, 60.52), abs=1e-3)


def test_a_column_of_trucks_is_read_or_named(west, caplog):
    text = "Name,Latitude,Longitude,Number of trucks\nWest,60.52,26.94,1"
    assert west(text, "depots_from.trucks=Number of trucks").trucks == 1
    assert not caplog.text
    assert west(text).trucks is None
    assert "'Number of trucks' is not used. Did you mean 'trucks'?" in caplog.text


def test_a_banned_turns_place_may_be_in_one_cell(load, write):
    write("bans.csv", "from,to,turn,at\n1,2,left,42 30 N 75 15 W\n3,4,,")
    placed, anywhere = load("turns.banned_file=bans.csv").turns.banned
    assert (placed.lon, placed.lat, anywhere.lon) == (-75.25, 42.5, None)


def test_a_hemisphere_in_a_column_of_its_own(west):
    depot = west("name,lat,N/S,lon,E/W\nWest,44.95,N,93.09,W")
    assert (depot.lon, depot.lat) == (-93.09, 44.95)


def points(shape, coordinates, **columns):
    geometry = {"type": shape, "coordinates": coordinates}
    feature = {"type": "Feature", "properties": columns, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


def test_depots_from_kml(load, write):
    mark = "<name>West</name><Point><coordinates>26.94,60.52,0</coordinates></Point>"
    write("y.kml", f"<kml><Document><Placemark>{mark}</Placemark></Document></kml>")
    depot = load("depots_from.file=y.kml").depots["West"]
    assert (depot.lon, depot.lat) == (26.94, 60.52)


def test_a_layers_depots_keep_the_numbers_by_which_a_scenario_knows_them(load, write, base):
    write("y.geojson", points("Point", [-75, 42], FACILITY="West"))
    assert "West" in load("depots_from.file=y.geojson").depots
    write(base.name, base.read_text(encoding="utf-8") + '[depots."depot 1"]\ntrucks = 3')
    depot = load("depots_from.file=y.geojson").depots["depot 1"]
    assert (depot.lon, depot.trucks) == (-75, 3)


def test_trucks_in_words_are_not_passed_over_in_silence(load, write, caplog):
    write("y.geojson", points("Point", [-75, 42], name="West", trucks="three"))
    assert load("depots_from.file=y.geojson").depots["West"].trucks is None
    assert "no number in 'trucks'" in caplog.text


@pytest.fixture
def turnarounds(load, write):
    def read(name, text):
        write(name, text)
        listed = load(f"turns.turnarounds_file={name}").turns.turnarounds
        return [(each.name, each.lon, each.lat) for each in listed]

    return read


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.csv", "Description;Latitude;Longitude\nChurch;42,5;-75,25"),
        ("t.csv", 'Name,Place\nChurch,"42.5, -75.25"'),
        (
            "t.gpx",
            '<gpx version="1.1"><wpt lat="42.5" lon="-75.25"><name>Church</name></wpt></gpx>',
        ),
        ("t.geojson", points("Point", [-75.25, 42.5], Label="Church")),
    ],
)
def test_turnarounds_as_people_save_them(turnarounds, name, text):
    assert turnarounds(name, text) == [("Church", -75.25, 42.5)]


def test_each_point_of_a_multipoint_is_a_turnaround(turnarounds):
    text = points("MultiPoint", [[-75, 42], [-76, 43]])
    assert turnarounds("t.geojson", text) == [("", -75, 42), ("", -76, 43)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("496700,6709300", r"t\.csv, row 2.*not degrees.*GeoPackage"),
        ("42,-175", r"t\.csv, row 2, column 'lat'.*at least -90"),
        ("-75,42\n" * 5001, r"t\.csv is over the limit of 5,000 rows"),
    ],
    ids=["grid", "swapped", "many"],
)
def test_turnarounds_that_are_refused(turnarounds, rows, message):
    with pytest.raises(InputError, match=message):
        turnarounds("t.csv", f"lon,lat\n{rows}")
