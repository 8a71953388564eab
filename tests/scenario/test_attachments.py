"""Depots and banned turns from tables."""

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
